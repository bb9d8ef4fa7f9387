"""The command that lists and clears the cache of rules, and the options that choose one."""

from typing import TYPE_CHECKING

import click

from gfreduce.cli import options
from gfreduce.cli.display import Display
from gfreduce.errors import InputError, MachineError

if TYPE_CHECKING:
    from gfreduce.solve.cache import Cache

_folder = click.option(
    "--cache", type=click.Path(file_okay=False), metavar="DIR", help="The folder of the cache.  [default: the user's]"
)
cache_options = options.together(
    _folder, click.option("--no-cache", is_flag=True, help="Neither read nor write the cache of rules.")
)


def chosen_cache(folder: str | None, no_cache: bool) -> "Cache | None":
    from gfreduce.solve.cache import Cache

    if no_cache and folder is not None:
        raise InputError("--cache and --no-cache exclude each other. Keep one of the two.")
    return None if no_cache else Cache.of(folder)


@click.command()
@click.argument("action", type=click.Choice(["list", "clear"]), default="list")
@_folder
@options.quiet
def cache(action: str, cache: str | None) -> None:
    """List or clear the cache of rules.

    It is filled by `kira`, and by the commands that are given a family in the place of its rules. The variables
    GFREDUCE_CACHE (a folder, or 'off') and GFREDUCE_CACHE_MB (its limit, by default 1000) change it.

    \b
    Example:
      gfreduce cache list
      gfreduce cache clear
    """
    from time import localtime, strftime

    display, chosen = Display(), chosen_cache(cache, no_cache=False)
    if chosen is None:
        display.notice("There is no cache: GFREDUCE_CACHE is 'off', or the user has no home. Name one with --cache.")
        return
    entries = chosen.entries()
    amount = f"{len(entries)} {'entry' if len(entries) == 1 else 'entries'}, {_size(sum(e.size for e in entries))}"
    if action == "clear":
        if left := chosen.clear():
            raise MachineError(f"{left[0].path}: cannot remove it. Check the folder's permissions.")
        display.notice(f"Removed {amount}, from {chosen.folder}.")
        return
    click.echo(f"{chosen.folder}: {amount}, of at most {_size(chosen.limit)}")
    for each in entries:
        click.echo(f"{strftime('%Y-%m-%d %H:%M', localtime(each.used))}  {_size(each.size):>10}  {each.label}")


def _size(count: int) -> str:
    return f"{count / 10**6:,.1f} MB" if count >= 10**6 else f"{count / 10**3:.1f} kB"
