"""The report's account of the families, as they were read."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations_with_replacement

from gfreduce.algebra.polynomials import RationalFunction
from gfreduce.family.model import Family
from gfreduce.formats.report.latex import Latex, inline, symbol
from gfreduce.formats.report.markdown import code, table


def family_blocks(families: Sequence[Family]) -> Iterator[str]:
    """What several families share is said once."""
    first = families[0]
    if len(families) == 1:
        yield "## Family"
        yield _listed(_loops(first) | _kinematics(first) | _sectors(first))
        yield _denominators(first)
        return
    yield "## Families"
    yield _listed(_kinematics(first))
    for family in families:
        yield f"### Family {code(family.name)}"
        yield _listed(_loops(family) | _sectors(family))
        yield _denominators(family)


def _loops(family: Family) -> dict[str, Iterable[str]]:
    signs = {1: "+i0", -1: "-i0", 0: r"\text{phase space}"}
    pairs = zip(family.loop_momenta, family.prescriptions, strict=False)
    return {
        "Loop momenta": (inline(symbol(name)) for name in family.loop_momenta),
        "Prescriptions": (f"{inline(signs[sign])} for {inline(symbol(name))}" for name, sign in pairs),
    }


def _kinematics(family: Family) -> dict[str, Iterable[str]]:
    latex, external = Latex(family), family.external_momenta
    products = (
        rf"{symbol(external[a])} \cdot {symbol(external[b])} = {latex.function(family.gram[a][b])}"
        for a, b in combinations_with_replacement(range(len(external)), 2)
    )
    return {
        "Independent external momenta": (inline(symbol(name)) for name in external),
        "Dimension": [inline(symbol(family.dimension))],
        "Invariants": (inline(symbol(name)) for name in family.invariants),
        "Given values": (code(f"{name} = {value}") for name, value in family.assignments),
        "Scalar products": map(inline, products),
    }


def _sectors(family: Family) -> dict[str, Iterable[str]]:
    latex = Latex(family)
    return {
        "Assumed not to vanish": (inline(latex.function(RationalFunction.of(p))) for p in family.assumed_nonzero),
        "Top sectors": map(family.label, family.top_sectors),
    }


def _denominators(family: Family) -> str:
    latex, offsets = Latex(family), dict(family.power_offsets)

    def role(position: int) -> str:
        if not any(top.has(position) for top in family.top_sectors):
            return "ISP"
        kind = "cut propagator" if position in family.cuts else "propagator"
        if position not in offsets:
            return kind
        offset = latex.term(offsets[position], "")
        return f"{kind} with the power " + inline(rf"\nu_{{{position + 1}}} {offset}")

    rows = ([str(i + 1), code(denominator.text), role(i)] for i, denominator in enumerate(family.denominators))
    return table(["index", "denominator", "role"], rows)


def _listed(facts: Mapping[str, Iterable[str]]) -> str:
    return "\n".join(f"- {title}: {text}" for title, items in facts.items() if (text := ", ".join(items)))
