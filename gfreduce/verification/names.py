"""What the messages of the checks call sectors and integrals. A family is named only where there are several."""

from collections.abc import Iterator
from contextlib import contextmanager

from gfreduce.errors import CheckError
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import comma_separated
from gfreduce.rules.model import FamilySector, RuleSet


def sector_name(rules: RuleSet, place: FamilySector) -> str:
    family = rules.families[place.family]
    return family.label(place.sector) + (f" of {family.name}" if len(rules.families) > 1 else "")


def integral_name(rules: RuleSet, integral: Integral) -> str:
    indices = comma_separated(integral.indices)
    return f"{rules.families[integral.family].name}[{indices}]" if len(rules.families) > 1 else indices


@contextmanager
def within(rules: RuleSet, family: int) -> Iterator[None]:
    """For a check that knows of one family only."""
    try:
        yield
    except CheckError as error:
        if len(rules.families) == 1:
            raise
        raise CheckError(f"{rules.families[family].name}: {error}") from None
