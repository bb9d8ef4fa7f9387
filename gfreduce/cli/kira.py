"""The command that stands in for Kira, with Kira's options, its use of standard output and its exit status."""

import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, NoReturn

import click

from gfreduce import __version__
from gfreduce.cli import process
from gfreduce.cli.cache import chosen_cache
from gfreduce.cli.display import Display
from gfreduce.errors import GfreduceError, InputError
from gfreduce.messages import quoted

VERSION = f"This is gfreduce {__version__}. It reads the job files of Kira version: 3.1"
"""Some callers look for the words 'Kira version'."""

_SHORT = {
    "help": "h",
    "version": "v",
    "log_time_stamp": "l",
    "parallel=": "p",
    "set_value=": "s",
    "integral_ordering=": "i",
    "set_sector=": "S",
    "trim=": "t",
    "bunch_size=": "b",
    "prime=": "P",
    "pyred_config=": "c",
    "force_database_format=": "d",
    "dir_num=": "w",
    "auxiliary_name=": "a",
}
_LONG = (*_SHORT, "silent", "prime_user=", "cache=", "no-cache", "max-terms=")
_NAMES = {f"--{long.rstrip('=')}": long.rstrip("=") for long in _LONG}
_NAMES |= {f"-{short}": long.rstrip("=") for long, short in _SHORT.items()}
_REFUSED = {
    "set_sector": "name the sector in the job file, under 'reduce'.",
    "trim": "it sets masters to zero. Remove it, and drop those masters from the results.",
}


class _Arguments(NamedTuple):
    files: list[str]
    values: dict[str, str]
    others: dict[str, str]
    """By their long names."""


class _Log(Display):
    """Notices go to standard output and `kira.log`. Some callers take any text on standard error for a failure."""

    def __init__(self, silent: bool) -> None:
        super().__init__()
        self.quiet, self.shows_bars = self.quiet or silent, self.shows_bars and not silent
        self.lines: list[str] = []

    def notice(self, text: str) -> None:
        self.lines.append(text)
        if self.bars and sys.stdout.isatty():
            super().notice(text)
        elif not self.quiet:
            click.echo(text)


@click.command(add_help_option=False, context_settings={"ignore_unknown_options": True})
@click.argument("words", nargs=-1, type=click.UNPROCESSED, metavar="[OPTIONS] JOBFILE")
@click.pass_context
def kira(context: click.Context, words: tuple[str, ...]) -> None:
    """Run a job file of Kira's, in the project's folder.

    The results have Kira's masters, names and layout. The script gfreduce-kira is the same command. As in Kira, any
    error gives the exit status 1.

    \b
    Options:
      -s, --set_value=NAME=VALUE  A value for d or an invariant. Repeatable.
      -p, --parallel[=N]          Cores to use: N, or all.  [default: 1]
      -i, --integral_ordering=N   Kira's order of integrals, from 1 to 8.
      --silent                    Print only errors.
      -l, --log_time_stamp        Put the time into the name of kira.log.
      --cache=DIR, --no-cache     Another cache of rules, or none.
      --max-terms=N               The limit on the size of a plan.
      -v, --version               Show the version.
      -h, --help                  Show this message.

    Options that only tune Kira, such as --bunch_size, are accepted.

    \b
    Example:
      gfreduce kira --parallel=4 jobs.yaml
    """
    try:
        arguments = _parsed(words)
        if "help" in arguments.others or "version" in arguments.others:
            click.echo(context.get_help() if "help" in arguments.others else VERSION)
        else:
            _run(arguments, _Log("silent" in arguments.others))
    except GfreduceError as error:
        raise GfreduceError(str(error)) from None


kira.options_metavar = ""


def main() -> NoReturn:
    """The script `gfreduce-kira`."""
    sys.argv.insert(1, "kira")
    process.main()


def _run(arguments: _Arguments, log: _Log) -> None:
    from time import gmtime, strftime

    from gfreduce.formats.kira.run import Run, run_jobs
    from gfreduce.solve.options import SolveOptions

    given = arguments.others
    if len(arguments.files) != 1:
        raise InputError(f"give one job file, not {len(arguments.files)}, as in: gfreduce kira jobs.yaml")
    cores = given.pop("parallel", "1")
    jobs = None if cores in ("physical", "logical") else _whole_number("parallel", cores, 1 << 16)
    ordering, max_terms = (
        _whole_number(name, given.pop(name), highest) if name in given else None
        for name, highest in (("integral_ordering", 8), ("max-terms", 10**15))
    )
    cache = chosen_cache(given.pop("cache", None), given.pop("no-cache", None) is not None)
    log_file = Path("kira.log" if given.pop("log_time_stamp", None) is None else strftime("kira_%F_%T.log", gmtime()))
    log.notice(VERSION)
    if tuning := [f"--{name}" for name in given if name != "silent"]:
        log.notice(f"These options only tune Kira's own method, and have no effect here: {', '.join(tuning)}.")
    try:
        run_jobs(
            Path(arguments.files[0]),
            Run(arguments.values, ordering, SolveOptions(jobs=jobs, progress=log), cache, max_terms),
        )
    except GfreduceError as error:
        log.lines.append(f"Error: {error}")
        raise
    finally:
        # Outside a project there is nothing to log.
        if Path("config").is_dir():
            with suppress(OSError):
                log_file.write_text("\n".join([*log.lines, ""]), encoding="utf-8")


def _parsed(words: Sequence[str]) -> _Arguments:
    """As GNU's getopt_long_only would: a long option may have one dash, and the value of -p must be attached."""
    import getopt

    spelled = [f"-{word}" if word[:1] == "-" and f"-{word.partition('=')[0]}" in _NAMES else word for word in words]
    spelled = ["--parallel=physical" if word in ("-p", "--parallel") else word for word in spelled]
    letters = "".join(short + ":" * long.endswith("=") for long, short in _SHORT.items())
    try:
        pairs, files = getopt.gnu_getopt(spelled, letters, [*_LONG])
    except getopt.GetoptError as error:
        raise InputError(f"{error}. See 'gfreduce kira --help'.") from None
    arguments = _Arguments(files, {}, {})
    for option, text in pairs:
        name = _NAMES[option]
        if name in _REFUSED:
            raise InputError(f"--{name} is not supported: {_REFUSED[name]}")
        if name != "set_value":
            arguments.others[name] = text
            continue
        symbol, equals, value = (part.strip() for part in text.partition("="))
        if not (symbol and equals and value):
            raise InputError(f"-s: {quoted(text)} is not NAME=VALUE. Write, for example, -sd=4-2*eps.")
        if arguments.values.setdefault(symbol, value) != value:
            raise InputError(f"-s: {symbol} is given twice. Keep one value.")
    return arguments


def _whole_number(option: str, text: str, highest: int) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 20 and 1 <= int(text) <= highest):
        raise InputError(f"--{option} needs a whole number from 1 to {highest}, not {quoted(text)}.")
    return int(text)
