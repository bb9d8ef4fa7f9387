"""The report's account of the masters, and of the relations that leave them."""

from base64 import b64encode
from collections.abc import Iterator, Sequence
from urllib.parse import quote

from gfreduce.formats.report.latex import inline
from gfreduce.formats.report.markdown import code, table
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import comma_separated
from gfreduce.rules.model import Relation, RuleSet, SeedIdentity

_DRAWINGS = "The graphs of the masters"
_LEGS = "A leg such as p₁₂ carries p1 + p2."


def linked(file_name: str) -> str:
    """The drawings as a file beside the report, which every viewer shows."""
    return f"![{_DRAWINGS}]({quote(file_name, errors='surrogateescape')})"


def embedded(svg: str) -> str:
    """The drawings within the report. GitHub leaves these out, and shows the alternative text."""
    source = f"data:image/svg+xml;base64,{b64encode(svg.encode()).decode()}"
    return f'<img alt="{_DRAWINGS}. If they do not show, write the report with -o FILE." src="{source}">'


def master_blocks(rules: RuleSet, drawings: str | None) -> Iterator[str]:
    yield "## Masters"
    if drawings:
        yield drawings
        yield "Each line is marked with the number of its denominator." + f" {_LEGS}" * (
            len(rules.family.external_momenta) > 1
        )
    rows = (
        [
            str(number),
            _integral(rules, master),
            rules.families[master.family].label(master.sector),
            point_text(master.sector.point(master.indices)),
        ]
        for number, master in enumerate(rules.basis, 1)
    )
    yield table(["", "integral", "sector", "lattice point"], rows) if rules.basis else "Every integral is zero."
    if rules.relations:
        yield "### Relations among the irreducible integrals"
        yield "Reduced by the rules, each of these identities removes an integral that no rule reduces."
        rows = ([_integral(rules, relation.removed), _identity(rules, relation)] for relation in rules.relations)
        yield table(["removed", "identity"], rows)


def point_text(point: Sequence[int]) -> str:
    return inline(f"({comma_separated(point)})")


def _identity(rules: RuleSet, relation: Relation) -> str:
    identity = relation.identity
    integral = _integral(rules, Integral(identity.family, identity.indices))
    if isinstance(identity, SeedIdentity):
        equation = rules.families[identity.family].seed_equations[identity.equation]
        return f"seed equation {code(equation.label)} at {integral}"
    factor = {"1": "", "-1": "-"}.get(str(identity.factor), rf"{identity.factor}\, ")
    image = f"{factor}I({comma_separated(identity.image)})"
    if len(rules.families) == 1:
        return "symmetry " + inline(f"I({comma_separated(identity.indices)}) = {image}")
    return f"symmetry: {integral} is {inline(image)} of {code(rules.families[identity.image_family].name)}"


def _integral(rules: RuleSet, integral: Integral) -> str:
    name = f" of {code(rules.families[integral.family].name)}" * (len(rules.families) > 1)
    return inline(f"I({comma_separated(integral.indices)})") + name
