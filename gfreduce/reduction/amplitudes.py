"""Amplitudes. Each colour factor or function is a sum of its own in the plan, and is put back on the result."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from gfreduce.algebra.coefficient import Coefficient, Product
from gfreduce.algebra.polynomials import RationalFunction, Ring, polynomial_ring, polynomial_text, residue
from gfreduce.algebra.quotients import Quotients
from gfreduce.algebra.structures import ONE, Atom, Kind, Structure
from gfreduce.errors import InputError, SingularPointError
from gfreduce.family.model import Family
from gfreduce.lattice.integral import Integral
from gfreduce.messages import NAME, plain
from gfreduce.parsing import opaque
from gfreduce.parsing.sums import Amplitude, Term
from gfreduce.planning.substitution import projected
from gfreduce.planning.variables import EPS, Value
from gfreduce.reduction.bases import master_order
from gfreduce.reduction.homogeneity import Dimensions
from gfreduce.reduction.request import Master, ReduceOptions, Sum, Terms
from gfreduce.reduction.singular import check_families_are_defined, vanishes
from gfreduce.reduction.sums import answers, expanded, taken_apart
from gfreduce.reduction.task import Task
from gfreduce.reduction.validation import brings_in_eps, integral_label, named_symbols
from gfreduce.rules.model import RuleSet

_MOST_MERGED_CHARACTERS = 20_000
"""Putting longer coefficients over one denominator takes longer than finding them, and makes them longer still."""

_Multiplier = list[tuple[Structure, RationalFunction]]
"""A structure once the values are put in: a sum of structures times functions of the result's symbols."""


class Part(NamedTuple):
    """What one sum of the task is multiplied by, and the number of the amplitude that it then adds to."""

    amplitude: int
    multiplier: _Multiplier


class Amplitudes:
    """Amplitudes as a task.

    For exact results the plan holds only the family's symbols. Modulo a prime, foreign symbols that have a value, or
    one of the `columns` of a list of points, are variables of the program too. In a plan for points that are not yet
    known, which has columns but no modulus, so are all foreign symbols but the `factors`.
    """

    def __init__(
        self,
        rules: RuleSet,
        amplitudes: Sequence[Amplitude],
        options: ReduceOptions,
        columns: Sequence[str] | None = None,
        factors: Collection[str] = (),
    ) -> None:
        family, self._options, self._count = rules.family, options, len(amplitudes)
        self._given, numeric = amplitudes, options.modulus is not None or columns is not None
        amplitudes, at, others = _with_foreign_values(family, amplitudes, options, columns, factors)
        # A divisor such as eps + nc has a series of its own, so the expansion must then wait for the whole coefficient.
        divisors = {atom.text for each in amplitudes for term in each.terms for atom in term.structure.atoms}
        self._expands_last = options.series is not None and not divisors.isdisjoint({EPS, family.dimension})
        if self._expands_last:
            options = replace(options, series=None, eps=brings_in_eps(family, options))
        splits = not numeric and at.keys().isdisjoint(family.invariants)
        sums = _sums(amplitudes, Dimensions.of(rules.families) if splits else None)
        self._sums = list(sums.values())
        self.task = Task.of(rules, self._sums, replace(options, at=at, apart=()))
        foreign = {plain(atom.text) for each in amplitudes for atom in each.atoms}
        checked = replace(self._options, at=at, apart=tuple(name for name in options.apart if name not in foreign))
        self.variables = replace(self.task, options=checked).variables(others, columns)
        check_families_are_defined(rules.families, self.variables, self.task.options)
        multipliers = self._multipliers(amplitudes)
        self.parts = [Part(number, multipliers[structure]) for number, structure, _ in sums]
        # Scripts rely on one quotient for a plain amplitude. And only a sum shows what cancels between divisors.
        is_plain = options.basis is None and options.series is None and not options.apart and len(rules.families) == 1
        self._always_merges = any(structure.divisors for structure in multipliers) or (
            is_plain and all(atom.kind != Kind.OPAQUE for each in amplitudes for atom in each.atoms)
        )
        self._name_atoms(family, [structure for each in multipliers.values() for structure, _ in each])

    def reduced(self) -> Iterator[Terms]:
        """The terms of each amplitude. In their coefficients the keys of `atoms` stand for the foreign factors."""
        try:
            rows = answers(self.task, self.variables)
        except SingularPointError:
            self._check_own_denominators()
            raise
        parts: list[list[_Multiplier]] = [[] for _ in range(self._count)]
        for number, multiplier in self.parts:
            parts[number].append(multiplier)
        return (self._combined(zip(own, islice(rows, len(own)), strict=True)) for own in parts)

    def _values(self) -> tuple[Ring, dict[str, RationalFunction]]:
        """The ring of the results, and what the other symbols of the task become in it."""
        variables = self.variables
        values = {name: variables.fixed(variables.image(name)) for name in (*variables.at, *variables.images)}
        return polynomial_ring([*dict.fromkeys([*variables.shown, EPS])]), values

    def _check_own_denominators(self) -> None:
        """If it is an amplitude that divides by zero, other rules will not help, and the error says so."""
        ring, values = self._values()
        values = {name: _function(value) for name, value in self._options.at.items()} | values
        for amplitude in self._given:
            amplitude.substituted(ring, values)
        if modulus := self._options.modulus:
            for integral, prefactor in (term for each in self._sums for term in each.items()):
                for factor, _ in prefactor.denominator.factor()[1]:
                    if vanishes(self.variables, factor, modulus):
                        raise SingularPointError(
                            f"The coefficient of {integral_label(self.task.rules.families, integral)} divides by "
                            f"{polynomial_text(factor)}, which vanishes at these values modulo the prime. Try others."
                        )

    def _multipliers(self, amplitudes: Sequence[Amplitude]) -> dict[Structure, _Multiplier]:
        """The values reach into functions and divisors too."""
        places = {term.structure: term.integral for each in amplitudes for term in each.terms}
        if not places:
            return {}
        old, (ring, values) = amplitudes[0].ring, self._values()
        # The number of each structure stands in the place of a shift, which keeps them apart.
        one = RationalFunction.of(old.constant(1))
        tagged = (Term(integral, structure, one, number) for number, (structure, integral) in enumerate(places.items()))
        found: list[_Multiplier] = [[] for _ in places]
        for _, structure, factor, number in Amplitude(None, old, tuple(tagged)).substituted(ring, values).terms:
            found[number].append((structure, factor))
        return dict(zip(places, found, strict=True))

    def _name_atoms(self, family: Family, structures: Iterable[Structure]) -> None:
        atoms = sorted({atom for structure in structures for atom in structure.atoms})
        named = named_symbols(family, self._options)
        own = [*self.variables.shown, *(atom.text for atom in atoms if not atom.dialect)]
        taken = {*own, *(atom.text for atom in atoms)}
        self._names: dict[Atom, str] = {}
        for number, atom in enumerate(atoms):
            name = atom.text
            if atom.dialect and (atom.kind == Kind.OPAQUE or name in own or not NAME.fullmatch(name)):
                name = f"factor_{number:06}"
                while name in taken:
                    name += "_"
            self._names[atom] = name
        self.atoms: Mapping[str, Atom] = {name: atom for atom, name in self._names.items() if atom.dialect}
        self._first = [name for name in self.variables.shown if name in named]
        self._others = {*own} - {*self._first}
        self.symbols = (*self._first, *sorted({*self._others, *self.atoms}))

    def _combined(self, parts: Iterable[tuple[_Multiplier, Terms]]) -> Terms:
        """Symbols go over one denominator with the rest. Each product of functions stays a summand."""
        modulus = self._options.modulus
        groups: defaultdict[Structure, list[tuple[Structure, RationalFunction, Terms]]] = defaultdict(list)
        for multiplier, terms in parts:
            for structure, factor in multiplier:
                groups[structure if modulus else _functions_in(structure)].append((structure, factor, terms))
        summands: defaultdict[Master, list[Product]] = defaultdict(list)
        for _, group in sorted(groups.items(), key=lambda item: item[0]):
            for master, coefficient in self._residues(group, modulus) if modulus else self._total(group):
                summands[master] += coefficient.summands
        ordered = sorted(summands, key=master_order)
        return tuple((master, Coefficient(tuple(summands[master]), self.symbols)) for master in ordered)

    def _total(self, group: Sequence[tuple[Structure, RationalFunction, Terms]]) -> Terms:
        options, ring = self._options, self._ring(structure for structure, _, _ in group)
        by_master: defaultdict[Master, list[tuple[RationalFunction, Coefficient]]] = defaultdict(list)
        for structure, factor, terms in group:
            prefactor = structure.function(ring, self._names) * projected(factor, ring)
            for master, coefficient in terms:
                by_master[master].append((prefactor, coefficient))
        quotients, series = Quotients(ring), EPS if self.task.options.series is not None else None

        def total(parts: list[tuple[RationalFunction, Coefficient]]) -> Coefficient:
            size = sum(len(factor.text) for _, c in parts for product in c.summands for factor, _ in product.powers)
            if self._always_merges or size <= _MOST_MERGED_CHARACTERS:
                return quotients.combination(parts, series_in=series)
            products = (
                Coefficient.of(prefactor).summands[0] * product for prefactor, c in parts for product in c.summands
            )
            return Coefficient(tuple(products), tuple(ring.names()))

        totals = ((master, total(parts)) for master, parts in by_master.items())
        terms = tuple((master, coefficient) for master, coefficient in totals if coefficient)
        return taken_apart(expanded(terms, options.series) if self._expands_last else terms, options.apart)

    def _residues(self, group: Sequence[tuple[Structure, RationalFunction, Terms]], modulus: int) -> Terms:
        structure, totals = group[0][0], defaultdict[Master, int](int)
        for _, factor, terms in group:
            try:
                scale = residue(factor.numerator.leading_coefficient(), modulus)
            except ValueError:
                raise SingularPointError(f"The amplitude divides by a multiple of {modulus} at these values.") from None
            for master, coefficient in terms:
                totals[master] = (totals[master] + scale * int(coefficient.summands[0].constant)) % modulus
        (product,) = Coefficient.of(structure.function(self._ring([structure]), self._names)).summands
        return tuple((m, Coefficient((Product(Fraction(n)) * product,), self.symbols)) for m, n in totals.items() if n)

    def _ring(self, structures: Iterable[Structure]) -> Ring:
        names = {self._names[atom] for structure in structures for atom in structure.atoms}
        return polynomial_ring([*self._first, *sorted((names | self._others) - {*self._first})])


def _with_foreign_values(
    family: Family,
    amplitudes: Sequence[Amplitude],
    options: ReduceOptions,
    columns: Sequence[str] | None,
    factors: Collection[str],
) -> tuple[list[Amplitude], dict[str, Value], list[str]]:
    """The amplitudes over one ring with foreign symbols replaced, the other values, and the ring's foreign symbols."""
    own = [*dict.fromkeys([*family.symbols, *named_symbols(family, options), EPS])]
    at, result, others = dict(options.at), list(amplitudes), list[str]()
    for kind in RationalFunction, (Fraction, int):
        atoms = {atom for each in result for atom in each.atoms}
        held = {name for atom in atoms for name in _names_in(atom)} - {*own}
        if kind is not RationalFunction and (options.modulus is not None or columns is not None):
            if unknown := sorted({*factors} - held):
                raise InputError(f"{unknown[0]!r} is not one of the amplitudes' own symbols, so it cannot be a factor.")
            later = {atom.text for atom in atoms if atom.kind == Kind.SYMBOL and options.modulus is None} - {*factors}
            others = sorted(filter(NAME.fullmatch, later | held & {*at, *(columns or ())}))
        values = {name: _function(at[name]) for name in sorted(held - {*others}) if isinstance(at.get(name), kind)}
        result = [_substituted(each, own, values) for each in result]
        at = {name: value for name, value in at.items() if name not in values}
    others += [EPS] * (EPS in at and any(EPS in each.mentioned for each in result))
    return [_substituted(each, [*dict.fromkeys([*own, *others])], {}) for each in result], at, others


def _substituted(amplitude: Amplitude, symbols: Sequence[str], values: Mapping[str, RationalFunction]) -> Amplitude:
    if not values and list(amplitude.ring.names()) == list(symbols):
        return amplitude
    return amplitude.substituted(polynomial_ring(symbols), values)


def _names_in(atom: Atom) -> set[str]:
    return {*map(plain, opaque.symbols(atom) if atom.kind == Kind.OPAQUE else [atom.text])}


def _function(value: Value) -> RationalFunction:
    if isinstance(value, RationalFunction):
        return value
    return RationalFunction.of(polynomial_ring(()).constant(value.numerator) / value.denominator)


def _sums(amplitudes: Sequence[Amplitude], dimensions: Dimensions | None) -> dict[tuple[int, Structure, int], Sum]:
    """By amplitude, structure and mass dimension. Homogeneous sums are reconstructed in one variable less."""
    denominators = (term.coefficient.denominator for each in amplitudes for term in each.terms)
    if dimensions and any(not each.is_one() and len(dimensions.parts(each)) > 1 for each in denominators):
        dimensions = None
    sums: defaultdict[tuple[int, Structure, int], dict[Integral, RationalFunction]] = defaultdict(dict)
    for number, amplitude in enumerate(amplitudes):
        for integral, structure, prefactor, _ in amplitude.terms:
            if dimensions is None:
                sums[number, structure, 0][integral] = prefactor
                continue
            offset = dimensions.of_indices(integral) - min(dimensions.parts(prefactor.denominator))
            parts = dimensions.parts(prefactor.numerator)
            for grade, part in parts.items():
                own = prefactor if len(parts) == 1 else RationalFunction.of(part, prefactor.denominator)
                sums[number, structure, grade + offset][integral] = own
    return dict(sums)


def _functions_in(structure: Structure) -> Structure:
    """The part of a structure that holds opaque factors."""
    if all(atom.kind != Kind.OPAQUE for atom in structure.atoms):
        return ONE
    divisors = (each for each in structure.divisors if any(a.kind == Kind.OPAQUE for a in Structure((), (each,)).atoms))
    return Structure(tuple(pair for pair in structure.powers if pair[0].kind == Kind.OPAQUE), tuple(divisors))
