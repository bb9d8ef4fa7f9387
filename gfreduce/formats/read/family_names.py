"""Which family an integral of the input belongs to: by its name, by FIRE's number, or by default."""

from collections.abc import Iterable, Mapping, Sequence

from gfreduce.errors import InputError
from gfreduce.family.integrals import check_integral
from gfreduce.family.model import Family
from gfreduce.formats.read.written import Written, bare_name
from gfreduce.lattice.integral import Integral
from gfreduce.messages import plain, quoted, suggestion


class FamilyNames:
    """The names of a calculation's families, and what the input was seen to call them.

    A family is found by its name, by the name that `renames` gives it, or by either with other capitals and
    underscores. A lone family takes any one name but those of its `siblings`, which the rules were made without.
    """

    def __init__(
        self,
        families: Sequence[Family],
        siblings: Iterable[str] = (),
        default: str | None = None,
        renames: Mapping[str, str] | None = None,
    ) -> None:
        self.families, self.siblings, self.renames = tuple(families), tuple(siblings), dict(renames or {})
        self.written: dict[int, str] = {}
        self.problems: dict[int, int] = {}
        self.notices: list[str] = []
        self._exact = {family.name: number for number, family in enumerate(self.families)}
        self._exact |= {bare_name(new): self._exact[old] for old, new in self.renames.items() if old in self._exact}
        self._loose: dict[str, set[int | None]] = {}
        for name, number in [*self._exact.items(), *((sibling, None) for sibling in self.siblings)]:
            self._loose.setdefault(_letters(name), set()).add(number)
        self._default = 0 if len(self.families) == 1 else None
        if default is not None:
            if not self.knows(default):
                raise InputError(f"--family: {self._unknown(default)}")
            self._default = self._named(default)

    def knows(self, name: str) -> bool:
        """Whether the name is that of a family or of a sibling."""
        return _letters(plain(name)) in self._loose

    def is_exact(self, name: str) -> bool:
        return name in self._exact or name in self.siblings

    def is_spelling(self, family: int) -> bool:
        """Whether the input's name is the family's but for case and underscores, which not every program has."""
        return _letters(self.written.get(family, "")) == _letters(self.families[family].name)

    def notice(self, message: str) -> None:
        if message not in self.notices:
            self.notices.append(message)

    def integral(self, written: Written, *, check: bool = True) -> Integral:
        """Raises InputError, to which the caller adds the place."""
        if written.name is not None:
            family = self._seen_name(plain(written.name))
        elif written.problem is not None:
            family = self._seen_problem(written.problem)
        elif self._default is None:
            raise InputError(
                f"the rules have several families ({self._listed()}), so an integral must name its own, as in "
                f"{self.families[0].name}[...]. Or give the family with --family."
            )
        else:
            family = self._default
        if check:
            check_integral(self.families[family], written.indices)
        return Integral(family, written.indices)

    def placed(self, written: Written) -> Integral:
        """As `integral`, with the place in the message."""
        try:
            return self.integral(written)
        except InputError as error:
            raise InputError(f"{written.place}: {error}") from None

    def _seen_name(self, name: str) -> int:
        if self.knows(name):
            family = self._named(name)
        elif len(self.families) > 1:
            raise InputError(self._unknown(name))
        else:
            family, own = 0, self.families[0].name
            self.notice(
                f"Taking the integrals called {name} to be those of the family {own}. "
                f"To call them {name} in the result too, use --rename {own}={name}."
            )
        if (first := self.written.setdefault(family, name)) != name:
            raise InputError(
                f"{quoted(name)} and {quoted(first)} are different families, and cannot both be "
                f"{self.families[family].name}. Solve them together. If one is only a function, name the other with "
                f"--rename {self.families[family].name}=NAME."
            )
        return family

    def _named(self, name: str) -> int:
        if name in self._exact:
            return self._exact[name]
        found = self._loose[_letters(name)]
        if len(found) > 1 and name not in self.siblings:
            raise InputError(f"{quoted(name)} may mean several families. Spell it as the family file does.")
        if name in self.siblings or (family := next(iter(found))) is None:
            raise InputError(
                f"{quoted(name)} is another family, which these rules were made without: they hold "
                f"{self._listed()}. Solve again without --family, to have all families in one rules file."
            )
        return family

    def _seen_problem(self, problem: int) -> int:
        family = 0 if len(self.families) == 1 else problem - 1
        if not 0 <= family < len(self.families):
            raise InputError(
                f"there is no problem {problem}. FIRE's numbers count the families from 1, in this order: "
                f"{self._listed()}."
            )
        if (first := self.problems.setdefault(family, problem)) != problem:
            raise InputError(
                f"problems {problem} and {first} are different families. "
                "Solve them together, or reduce each with its own rules."
            )
        return family

    def _unknown(self, name: str) -> str:
        guess = suggestion(name, self._exact) or f" If it is one of them, say so with --rename FAMILY={name}."
        return f"{quoted(name)} is not one of the families ({self._listed()}).{guess}"

    def _listed(self) -> str:
        names = [family.name for family in self.families]
        return ", ".join(names if len(names) <= 12 else [*names[:10], "..."])


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name)).lower()
