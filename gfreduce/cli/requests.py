"""From the words of a command line to a request on a rules file, and from there to the text of its result."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path

from gfreduce import api
from gfreduce.cli.display import Display
from gfreduce.cli.output import check_files, checkpoint_folder, write
from gfreduce.cli.values import assignments, blaming
from gfreduce.errors import InputError
from gfreduce.family.integrals import check_integral, read_sector
from gfreduce.formats.read.heads import Heads
from gfreduce.formats.read.integral_lists import read_integrals, read_vector
from gfreduce.formats.read.values import read_number
from gfreduce.formats.write.names import LANGUAGES, Spelling
from gfreduce.formats.write.tables import table
from gfreduce.lattice.sector import Indices
from gfreduce.messages import quoted
from gfreduce.planning.variables import EPS
from gfreduce.reduction.amplitude import other_symbols, reduce_amplitudes, result_symbols
from gfreduce.reduction.request import DEFAULT_MAX_TERMS, ReduceOptions
from gfreduce.runtime.files import read_text, source_name

_OTHER_PROGRAMS_SUFFIXES = {".json", ".m", ".wl", ".frm", ".h", ".inc", ".kira", ".tables"}


class Request:
    """A rules file, with the options that the commands which use one have in common."""

    def __init__(
        self,
        source: str,
        output: str,
        *,
        other_inputs: Sequence[str | None] = (),
        rename: Sequence[str] = (),
        at: Sequence[str] = (),
        modulus: str | None = None,
        eps: bool = False,
        preferred_masters: str | None = None,
        prefer: Sequence[str] = (),
        max_terms: int | None = None,
        jobs: int | None = None,
        scheduler: str | None = None,
        checkpoint: str | None = None,
    ) -> None:
        check_files([source, preferred_masters, *other_inputs], [output])
        self.output, self.display, self.heads = output, Display(), Heads()
        self.renames = assignments("--rename", rename)
        values = assignments("--at", at)
        with blaming("--at"):
            numbers = {name: read_number(value) for name, value in values.items()}
        with blaming("--modulus"):
            prime = None if modulus is None else read_number(modulus)
            if prime is not None and prime.denominator != 1:
                raise InputError(f"{prime} is not a whole number. Give a prime, such as 2^61-1.")
        self.rules = api.load_rules(source)
        self.family = self.rules.family
        for problem in self.rules.problems:
            self.display.notice(f"Warning: {source_name(source)}: {problem}")
        preferred = [("input", preferred_masters)] if preferred_masters is not None else []
        preferred += [("prefer", text) for text in prefer]
        self.options = ReduceOptions(
            at=numbers,
            modulus=None if prime is None else prime.numerator,
            eps=eps,
            preferred_masters=tuple(self.integrals(preferred, None)) if preferred else None,
            max_terms=max_terms or DEFAULT_MAX_TERMS,
            jobs=jobs,
            scheduler=scheduler,
            checkpoint=checkpoint_folder(checkpoint, output),
            progress=self.display,
        )

    def integrals(self, words: Iterable[tuple[str, str]], sector: str | None) -> list[Indices]:
        """The integrals that options name, given as pairs of the option and its value."""
        integrals: list[Indices] = []
        self.heads = Heads()
        for option, text in words:
            if option == "input":
                listed = read_integrals(read_text(text), source_name(text), self.family, self.heads)
                if not listed:
                    self.display.notice(f"Warning: {source_name(text)} lists no integrals.")
                integrals += listed
                continue
            with blaming(f"--{option} {quoted(text)}"):
                vector = read_vector(text, self.heads)
                integrals.append(self._at_lattice_point(vector, sector) if option == "point" else vector)
                check_integral(self.family, integrals[-1])
        self._notice_other_head()
        return integrals

    def format(self, name: str | None) -> str:
        """The default is text, of which Mathematica would silently read a part."""
        if name is None and Path(self.output).suffix.lower() in _OTHER_PROGRAMS_SUFFIXES:
            self.display.notice(f"Warning: writing {self.output} as plain text. For another program, give --format.")
        return name or "text"

    def spelling(self, format_name: str, others: Sequence[str] = ()) -> Spelling:
        """`others` are symbols that the family does not have."""
        language, name = LANGUAGES[format_name], self.family.name
        # The result must match the user's own expressions, so what the input spelled its own way stays so.
        renames = {symbol: symbol for symbol in others if symbol in language.constants}
        if self.heads.name and self.heads.is_spelling_of(name) and language.spells(self.heads.name):
            renames[name] = self.heads.name
        symbols = result_symbols(self.family, self.options, others)
        spelling = Spelling.of(language, name, symbols, renames | self.renames)
        if spelling.note:
            self.display.notice(f"{spelling.note} Choose other names with --rename.")
        return spelling

    def table(self, integrals: Sequence[Indices], format_name: str, problem: int | None) -> Iterator[str]:
        spelling = self.spelling(format_name)
        reductions = api.reduce_integrals(self.rules, integrals, **vars(self.options))
        # A request that fails at once leaves no beginning of a table behind.
        started = chain(list(islice(reductions, 1)), reductions)
        number = next(n for n in (problem, self.heads.problem, 1) if n is not None)
        return table(format_name, started, spelling, number)

    def amplitude(self, source: str, format_name: str) -> Iterator[str]:
        from gfreduce.formats.read.amplitudes import read_amplitude
        from gfreduce.formats.write.results import amplitude_text

        self.heads = Heads()
        amplitude = read_amplitude(read_text(source), source_name(source), self.family, self.heads, self.renames)
        self._notice_other_head()
        others = other_symbols(self.family, [amplitude])
        if strangers := [name for name in others if not (name == EPS and self.options.eps)]:
            hint = f" Use --eps if {self.family.dimension} = 4 - 2*eps." if EPS in strangers else ""
            self.display.notice(f"Symbols taken to be independent of the family's: {', '.join(strangers)}.{hint}")
        spelling = self.spelling(format_name, others)
        yield amplitude_text(format_name, reduce_amplitudes(self.rules, [amplitude], self.options)[0], spelling)

    def at_points(self, integrals: Sequence[Indices], source: str) -> Iterator[bytes]:
        from gfreduce.formats.read.points import read_points
        from gfreduce.reduction.points import reduce_at_points

        return reduce_at_points(self.rules, integrals, *read_points(source), self.options)

    def write(self, pieces: Iterable[str] | Iterable[bytes]) -> None:
        write(self.output, pieces, self.display)

    def _at_lattice_point(self, point: Sequence[int], label: str | None) -> Indices:
        tops = self.family.top_sectors
        if label is None and len(tops) > 1:
            labels = ", ".join(map(self.family.label, tops))
            raise InputError(f"the family has several top sectors: {labels}. Choose one with --sector.")
        if min(point) < 0:
            raise InputError("a lattice point has no negative entries. For the indices themselves, use --integral.")
        if len(point) != self.family.size:
            raise InputError(f"a lattice point of this family has {self.family.size} entries, not {len(point)}.")
        if label is None:
            return tops[0].indices(point)
        with blaming("--sector"):
            return read_sector(label, len(self.family.label(tops[0])), self.family.size).indices(point)

    def _notice_other_head(self) -> None:
        name, own = self.heads.name, self.family.name
        if name and not self.heads.is_spelling_of(own) and name != self.renames.get(own):
            self.display.notice(
                f"Taking the integrals called {name} to be those of the family {own}. "
                f"To call them {name} in the result too, use --rename {own}={name}."
            )
