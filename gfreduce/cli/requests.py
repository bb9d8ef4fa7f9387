"""From the words of a command line to a request: its rules, its integrals, its options and its names."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from gfreduce.cli.display import Display
from gfreduce.cli.output import check_files, checkpoint_folder, write
from gfreduce.cli.sources import Source, kind_of
from gfreduce.cli.values import assignments, blaming, listed, prime
from gfreduce.errors import InputError
from gfreduce.family.integrals import check_integral, read_sector
from gfreduce.formats.read.family_names import FamilyNames
from gfreduce.formats.read.lists import read_integral, read_list
from gfreduce.formats.sources import read_at, read_source
from gfreduce.formats.write.names import LANGUAGES, Spelling
from gfreduce.lattice.integral import Integral
from gfreduce.messages import quoted
from gfreduce.planning.variables import EPS
from gfreduce.reduction.request import Entry, ReduceOptions, plain_integral, with_preferred
from gfreduce.reduction.validation import named_symbols
from gfreduce.rules.model import RuleSet
from gfreduce.rules.storage.file import load_rules
from gfreduce.runtime.checkpoint import discard
from gfreduce.runtime.files import read_text, source_name

if TYPE_CHECKING:
    from gfreduce.algebra.structures import Atom
    from gfreduce.parsing.sums import Amplitude

_OTHER_PROGRAMS_SUFFIXES = {".json", ".m", ".wl", ".frm", ".h", ".inc", ".kira", ".tables"}


class Request:
    """Rules, or the families to find them for, with the options that the commands which use them have in common."""

    def __init__(
        self,
        source: str,
        output: str,
        *,
        other_inputs: Sequence[str | None] = (),
        family: str | None = None,
        dialect: str | None = None,
        rename: Sequence[str] = (),
        at: Sequence[str] = (),
        modulus: str | None = None,
        eps: bool = False,
        series: int | None = None,
        apart: Sequence[str] = (),
        basis: str | None = None,
        preferred_masters: str | None = None,
        prefer: Sequence[str] = (),
        max_terms: int | None = None,
        jobs: int | None = None,
        scheduler: str | None = None,
        checkpoint: str | None = None,
        cache: str | None = None,
        no_cache: bool | None = None,
    ) -> None:
        """`no_cache` is None for a command that takes only a rules file."""
        check_files([source, basis, preferred_masters, *other_inputs], [output])
        if basis is not None and (preferred_masters is not None or prefer):
            raise InputError("--basis goes without --preferred-masters and --prefer. Put all masters in one file.")
        self.output, self.display, self.renames = output, Display(), assignments("--rename", rename)
        self._source, self._default, self._dialect, self._cache = source, family, dialect, (cache, bool(no_cache))
        values, number = assignments("--at", at), prime(modulus)
        self._open(solves=no_cache is not None)
        self.names, originals = self._new_names(), self._originals()
        with blaming("--at"):
            self.options = ReduceOptions(
                at=read_at(values, originals),
                modulus=number,
                eps=eps,
                series=series,
                apart=tuple(originals.get(name, name) for name in listed(apart)),
                max_terms=max_terms,
                jobs=jobs,
                scheduler=scheduler,
                checkpoint=checkpoint_folder(checkpoint, output),
                progress=self.display,
            )
        if basis is not None:
            self.options = replace(self.options, basis=tuple(self._entries(basis)))
        elif preferred_masters is not None or prefer:
            self._prefer(preferred_masters, prefer)
        self._pass_on_notices()
        self.names = self._new_names()

    @cached_property
    def rules(self) -> RuleSet:
        """Of all sectors."""
        return self.rules_for(None)

    def rules_for(self, integrals: Iterable[Integral] | None) -> RuleSet:
        """Rules that reduce these integrals, in the basis that the options ask for."""
        rules, options = self._stored, self.options
        if rules is None:
            from gfreduce.cli.cache import chosen_cache
            from gfreduce.solve.one_step import rules_for
            from gfreduce.solve.options import SolveOptions

            # A basis is counted against all masters.
            wanted = None if integrals is None or options.basis else [*integrals, *(options.preferred or ())]
            solving = SolveOptions(
                jobs=options.jobs, scheduler=options.scheduler, checkpoint=options.checkpoint, progress=self.display
            )
            rules = rules_for(self.families, wanted, solving, chosen_cache(*self._cache), self._siblings)
        for problem in rules.problems:
            options.notice(f"Warning: {source_name(self._source)}: {problem}")
        return rules

    def original(self, name: str) -> str:
        """The symbol that a name on the command line stands for, which it may be renamed from."""
        return self._originals().get(name, name)

    def integrals(self, words: Iterable[tuple[str, str]], sector: str | None) -> list[Integral]:
        """The integrals that options name, given as pairs of the option and its value."""
        integrals: list[Integral] = []
        for option, text in words:
            if option == "input":
                found = read_list(read_text(text), source_name(text), self.names, self._dialect)
                if not found:
                    self.display.notice(f"Warning: {source_name(text)} lists no integrals.")
                integrals += found
                continue
            with blaming(f"--{option} {quoted(text)}"):
                integral = read_integral(text, self.names, check=option != "point")
                integrals.append(self._at_lattice_point(integral, sector) if option == "point" else integral)
        self._pass_on_notices()
        return integrals

    def amplitudes(self, source: str) -> "list[Amplitude]":
        from gfreduce.cli.foreign import foreign_notices
        from gfreduce.formats.read.sums import read_amplitudes

        amplitudes = read_amplitudes(read_text(source), source_name(source), self.names, self._dialect)
        self._pass_on_notices()
        for text in foreign_notices(self.families[0], amplitudes, self.options):
            self.options.notice(text)
        return amplitudes

    def format(self, name: str | None) -> str:
        """The default is text, of which Mathematica would silently read a part."""
        if name is None and Path(self.output).suffix.lower() in _OTHER_PROGRAMS_SUFFIXES:
            self.display.notice(f"Warning: writing {self.output} as plain text. For another program, give --format.")
        return name or "text"

    def spelling(
        self, format_name: str, others: Sequence[str] = (), atoms: "Mapping[str, Atom] | None" = None
    ) -> Spelling:
        """`others` are symbols that the family does not have, and `atoms` tells what some of those stand for."""
        language, family, atoms = LANGUAGES[format_name], self.families[0], atoms or {}
        factors = {name: atom for name, atom in atoms.items() if not atom.is_symbol(name)}
        named = named_symbols(family, self.options)
        symbols = [*named, *sorted({*others, *self.options.at} - {*named, *factors})]
        # The result must match the user's own expressions, so what the input spelled its own way stays so.
        renames = {name: name for name in atoms.keys() - factors if language.keeps(name, atoms[name].dialect)}
        for number, written in self.names.written.items():
            if self.names.is_spelling(number) and language.spells(written):
                renames[self.families[number].name] = written
        # These two can be renamed for the input alone.
        renames |= {
            old: new for old, new in self.renames.items() if old in symbols or old not in (family.dimension, EPS)
        }
        entries = [Entry(k, each.name, plain_integral(each)) for k, each in enumerate(self.options.basis or (), 1)]
        spelling = Spelling.of(language, [each.name for each in self.families], symbols, renames, entries)
        if spelling.note:
            self.display.notice(f"{spelling.note} Choose other names with --rename.")
        return spelling.with_factors(factors, self.renames) if factors else spelling

    def problems(self, first: int | None) -> list[int]:
        """FIRE's number for each family: counted from the one that is given, or as the input has them."""
        seen = self.names.problems if first is None else {}
        return [seen.get(number, number + (1 if first is None else first)) for number in range(len(self.families))]

    def write(self, pieces: Iterable[str] | Iterable[bytes]) -> None:
        """The checkpoint outlives a failure to write."""
        write(self.output, pieces, self.display)
        discard(self.options.checkpoint)

    def _open(self, solves: bool) -> None:
        kind, source = kind_of(self._source), self._source
        self._stored: RuleSet | None = None
        if kind is Source.PLAN:
            raise InputError(f"{source}: this is a saved plan, which only `reduce --points` takes. Give the rules.")
        if kind is Source.FAMILY and solves:
            self.families, self._siblings = read_source(source, {}, self.display)
        else:
            self._stored = load_rules(source)
            self.families, self._siblings = self._stored.families, self._stored.siblings

    def _new_names(self) -> FamilyNames:
        return FamilyNames(self.families, self._siblings, self._default, self.renames)

    def _originals(self) -> dict[str, str]:
        own = {*self.families[0].symbols, EPS}
        return {new: old for old, new in self.renames.items() if old in own and new not in self.families[0].symbols}

    def _entries(self, source: str) -> "list[Amplitude]":
        from gfreduce.formats.read.sums import read_basis

        symbols = named_symbols(self.families[0], self.options)
        entries = read_basis(read_text(source), source_name(source), self.names, self._dialect, symbols=symbols)
        if not entries:
            self.display.notice(f"Warning: {source_name(source)} lists no integrals.")
        return entries

    def _prefer(self, source: str | None, words: Sequence[str]) -> None:
        options = with_preferred(self.options, [] if source is None else self._entries(source))
        more = self.integrals([("prefer", text) for text in words], None)
        if more and options.basis is not None:
            raise InputError(f"--prefer cannot add to the sums of {source}. Put all masters in that file.")
        self.options = replace(options, preferred=(*(options.preferred or ()), *more)) if more else options

    def _at_lattice_point(self, given: Integral, label: str | None) -> Integral:
        family, point = self.families[given.family], given.indices
        tops = family.top_sectors
        if label is None and len(tops) > 1:
            labels = ", ".join(map(family.label, tops))
            raise InputError(f"the family has several top sectors: {labels}. Choose one with --sector.")
        if min(point) < 0:
            raise InputError("a lattice point has no negative entries. For the indices themselves, use --integral.")
        if len(point) != family.size:
            raise InputError(f"a lattice point of this family has {family.size} entries, not {len(point)}.")
        with blaming("--sector"):
            sector = tops[0] if label is None else read_sector(label, len(family.label(tops[0])), family.size)
        check_integral(family, sector.indices(point))
        return Integral(given.family, sector.indices(point))

    def _pass_on_notices(self) -> None:
        for text in self.names.notices:
            self.options.notice(text)
