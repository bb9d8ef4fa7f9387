"""How many cores the job was given."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

from gfreduce.errors import InputError

MAX_JOBS = 10_000

_OWN_GROUPS = Path("/proc/self/cgroup")
_GROUP_ROOT = Path("/sys/fs/cgroup")


def check_jobs(jobs: int | None) -> None:
    if jobs is not None and not 1 <= jobs <= MAX_JOBS:
        raise InputError(
            f"--jobs is {jobs}, but it must be at least 1 and at most {MAX_JOBS:,}. Leave it out to use every core."
        )


def available_cores() -> int:
    """The smallest of the process's affinity, its control groups' quotas and SLURM's CPUs per task."""
    limits = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1, *_quotas()]
    with suppress(ValueError):
        limits.append(int(os.environ.get("SLURM_CPUS_PER_TASK", "")))
    return min(limit for limit in limits if limit > 0)


def _quotas() -> Iterator[int]:
    """The CPU quota, rounded up to whole cores, of each control group that the process is in or under."""
    try:
        entries = [line.split(":", 2) for line in _OWN_GROUPS.read_text().splitlines()]
    except (OSError, ValueError):
        return
    for _, controllers, path in entries:
        if controllers and "cpu" not in controllers.split(","):
            continue
        # Version 1 of control groups names its controllers, and version 2 does not.
        files = ["cpu.cfs_quota_us", "cpu.cfs_period_us"] if controllers else ["cpu.max"]
        group = PurePosixPath(path.lstrip("/"))
        for level in (group, *group.parents):
            try:
                text = " ".join((_GROUP_ROOT / controllers / level / file).read_text() for file in files)
                quota, period = map(int, text.split())
            except (OSError, ValueError):
                continue
            yield -(-quota // period)
