"""An integral before its family is known."""

from typing import NamedTuple

from gfreduce.lattice.sector import Indices

EXAMPLES = "Write 1,1,-2 or fam[1,1,-2], fam(1,1,-2), GLI[fam,{1,1,-2}] or G[1,{1,1,-2}], with whole numbers."


class Written(NamedTuple):
    """An integral as a text has it: with a family's name, with FIRE's number for the family, or with neither."""

    name: str | None
    problem: int | None
    indices: Indices
    place: str = ""
    wrapper: str | None = None
    """The head, if it is not the family's name."""


def bare_name(name: str) -> str:
    """A name without quotes, FORM's brackets or Mathematica's context."""
    return name[1:-1] if name[0] in "[\"'" else name.rpartition("`")[2]
