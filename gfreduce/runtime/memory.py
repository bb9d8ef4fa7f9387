"""The memory that this process may use."""

import os
import resource
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_GROUPS = Path("/sys/fs/cgroup")
_MEMBERSHIPS = Path("/proc/self/cgroup")


def available_memory() -> int:
    """In bytes: the machine's, or less if `ulimit` or a control group says so, as in a batch job."""
    limits = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    machine = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return min(limit for limit in (machine, *limits, *_group_limits()) if limit > 0)


def _group_limits() -> Iterator[int]:
    with suppress(OSError):
        for line in _MEMBERSHIPS.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if controllers not in ("", "memory"):
                continue
            own, name = Path(path.lstrip("/")), "memory.limit_in_bytes" if controllers else "memory.max"
            for group in own, *own.parents:
                with suppress(OSError, ValueError):
                    yield int((_GROUPS / controllers / group / name).read_text())
