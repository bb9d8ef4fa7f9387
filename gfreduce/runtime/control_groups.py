"""The limits that Linux's control groups set, as batch systems and containers use them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath

_OWN_GROUPS = Path("/proc/self/cgroup")
_GROUP_ROOT = Path("/sys/fs/cgroup")


def group_limits(controller: str, version_1: Sequence[str], version_2: Sequence[str]) -> Iterator[list[int]]:
    """The numbers in a controller's files, for each group that the process is in or under and that sets them."""
    try:
        entries = [line.split(":", 2) for line in _OWN_GROUPS.read_text().splitlines()]
    except (OSError, ValueError):
        return
    for _, controllers, path in entries:
        # Version 1 of control groups names its controllers, and version 2 does not.
        if controllers and controller not in controllers.split(","):
            continue
        files, group = version_1 if controllers else version_2, PurePosixPath(path.lstrip("/"))
        for level in (group, *group.parents):
            with suppress(OSError, ValueError):
                texts = [(_GROUP_ROOT / controllers / level / file).read_text() for file in files]
                yield [int(word) for text in texts for word in text.split()]
