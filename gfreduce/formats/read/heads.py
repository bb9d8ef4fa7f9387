"""The names under which integrals come in: `fam` in `fam[1,1,0]`, or FIRE's problem number in `G[1,{1,1,0}]`."""

from dataclasses import dataclass

from gfreduce.errors import InputError
from gfreduce.messages import quoted


@dataclass
class Heads:
    """Remembers what the input calls the family, and refuses input that mixes families."""

    name: str | None = None
    problem: int | None = None

    def add_name(self, name: str) -> None:
        if self.name not in (None, name):
            raise InputError(
                f"{quoted(name)} and {quoted(self.name)} are different families. Reduce each with its own rules."
            )
        self.name = name

    def add_problem(self, problem: int) -> None:
        if self.problem not in (None, problem):
            raise InputError(
                f"problems {problem} and {self.problem} are different families. Reduce each with its own rules."
            )
        self.problem = problem

    def is_spelling_of(self, family_name: str) -> bool:
        """Whether the input's name is the family's but for case and underscores, which not every program has."""
        return self.name is not None and _letters(self.name) == _letters(family_name)


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name.removeprefix("Global`"))).lower()
