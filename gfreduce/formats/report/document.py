"""The Markdown report, which is meant to be read beside the paper."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations_with_replacement

from gfreduce.algebra.polynomials import RationalFunction
from gfreduce.family.model import Family
from gfreduce.formats.report.latex import Latex, inline, symbol
from gfreduce.formats.report.rule_report import rule_blocks, union
from gfreduce.formats.report.sector_picture import sector_picture
from gfreduce.formats.report.summary import COLUMNS, counted, figures
from gfreduce.lattice.sector import Indices, Sector, comma_separated
from gfreduce.rules.model import Relation, RuleSet, SectorRules, SeedIdentity

MANY_RULES = 300
TERMS_SHOWN, TERMS_SHOWN_OF_MANY = 15, 4

_NOTATION = r"""The notation follows Feng, Li, Liu, Ma and Zhang, *An Algorithm for the Symbolic Reduction of Multi-loop
Feynman Integrals via Generating Functions*, with $`s_0 = 1`$.

- In a sector, $`I[n]`$ is the integral with $`\nu_i = n_i + 1`$ on the sector's lines and $`\nu_i = -n_i`$ elsewhere.
  The generating function $`G`$ is the sum of $`I[n]\, \eta^n`$, divided by $`n_i!`$ for each $`i`$ that is not a line.
- A rule's recurrence gives $`I[n]`$ at each point $`n`$ of its domain; $`e_i`$ is a unit vector. A term that is
  negative on a line lies in a subsector, and in the operator form such terms make up $`B`$.
- The operator form of a rule for $`\partial^o`$ holds at each order $`\eta^{n-o}`$ with $`n`$ in the domain.
- Guards are the parts that a domain leaves out. They are *proved* from the factors of the expanded rule, or *sampled*
  modulo a prime. A rule that is kept as a derivation has no expanded equation to show.
- Angle brackets stand for what is too long to print. The rules file holds it in full."""


def report(rules: RuleSet) -> Iterator[str]:
    return (f"\n{block}\n" if count else f"{block}\n" for count, block in enumerate(_blocks(rules)))


def _blocks(rules: RuleSet) -> Iterator[str]:
    family, total = rules.family, sum(len(sector.rules) for sector in rules.sectors)
    yield f"# Reduction rules for {_code(family.name)}"
    yield (
        f"{counted(total, 'rule')} in {counted(len(rules.sectors), 'non-zero sector')}, and "
        f"{counted(len(rules.masters), 'master')} {'with' if rules.symmetries else 'without'} symmetries."
    )
    if rules.problems:
        yield "## Problems"
        yield "\n".join(f"- {_code(problem)}" for problem in rules.problems)
    yield from _family(family)
    yield from _masters(rules)
    if rules.sectors:
        yield "## Sectors"
        yield from sector_picture(rules)
        rows = (
            [f"[{(label := family.label(s.sector))}](#sector-{label})", *figures(rules, [s])]
            for s in rules.sectors[::-1]
        )
        yield _table(["sector", *COLUMNS], rows)
        yield "## Notation"
        yield _NOTATION
    for sector in reversed(rules.sectors):
        yield from _sector(sector, family, TERMS_SHOWN if total <= MANY_RULES else TERMS_SHOWN_OF_MANY)


def _family(family: Family) -> Iterator[str]:
    latex, external = Latex(family), family.external_momenta
    products = (
        rf"{symbol(external[a])} \cdot {symbol(external[b])} = {latex.function(family.gram[a][b])}"
        for a, b in combinations_with_replacement(range(len(external)), 2)
    )
    facts = {
        "Loop momenta": (inline(symbol(name)) for name in family.loop_momenta),
        "Independent external momenta": (inline(symbol(name)) for name in external),
        "Dimension": [inline(symbol(family.dimension))],
        "Invariants": (inline(symbol(name)) for name in family.invariants),
        "Given values": (_code(f"{name} = {value}") for name, value in family.assignments),
        "Scalar products": map(inline, products),
        "Assumed not to vanish": (inline(latex.function(RationalFunction.of(p))) for p in family.assumed_nonzero),
        "Top sectors": map(family.label, family.top_sectors),
    }
    yield "## Family"
    yield "\n".join(f"- {title}: {text}" for title, items in facts.items() if (text := ", ".join(items)))

    def role(position: int) -> str:
        if position in family.cuts:
            return "cut propagator"
        return "propagator" if any(top.has(position) for top in family.top_sectors) else "ISP"

    rows = ([str(i + 1), _code(denominator.text), role(i)] for i, denominator in enumerate(family.denominators))
    yield _table(["index", "denominator", "role"], rows)


def _masters(rules: RuleSet) -> Iterator[str]:
    family = rules.family
    yield "## Masters"
    rows = (
        [str(number), _integral(master), family.label(sector := Sector.of(master)), _point(sector.point(master))]
        for number, master in enumerate(rules.masters, 1)
    )
    yield _table(["", "integral", "sector", "lattice point"], rows) if rules.masters else "Every integral is zero."
    if rules.relations:
        yield "### Relations among the irreducible integrals"
        yield "Reduced by the rules, each of these identities removes an integral that no rule reduces."
        yield _table(["removed", "identity"], ([_integral(r.removes), _identity(r, family)] for r in rules.relations))


def _identity(relation: Relation, family: Family) -> str:
    identity = relation.identity
    if isinstance(identity, SeedIdentity):
        return f"seed equation {_code(family.seeds[identity.seed].label)} at {_integral(identity.indices)}"
    factor = {"1": "", "-1": "-"}.get(str(identity.factor), rf"{identity.factor}\, ")
    return "symmetry " + inline(
        f"I({comma_separated(identity.indices)}) = {factor}I({comma_separated(identity.image)})"
    )


def _sector(rules: SectorRules, family: Family, max_terms: int) -> Iterator[str]:
    yield f"## Sector {family.label(rules.sector)}"
    if rules.unsolved:
        yield f"**Incomplete.** The search reached its limit, and left {union(rules.unsolved)}."
    yield f"Irreducible points: {', '.join(map(_point, rules.points)) or 'none'}."
    for number, round_ in enumerate(rules.rounds, 1):
        found = [(count, rule) for count, rule in enumerate(rules.rules, 1) if rule.round == number]
        yield f"### Round {number}"
        yield f"With the cutoff {inline(f'M_0 = {round_.cutoff}')}, this round found {counted(len(found), 'rule')}."
        for count, rule in found:
            yield from rule_blocks(rule, count, rules.sector, family, max_terms)
        yield f"**Irreducible set after round {number}:** {union(round_.irreducible)}"


def _integral(indices: Indices) -> str:
    return inline(f"I({comma_separated(indices)})")


def _point(point: Sequence[int]) -> str:
    return inline(f"({comma_separated(point)})")


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = (header, ["---"] * len(header), *rows)
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


def _code(text: str) -> str:
    """A user's text as a code span, in which nothing is markup."""
    text = " ".join("".join(sign if sign.isprintable() else " " for sign in text).split())
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence} {text} {fence}" if "`" in text or not text else f"`{text}`"
