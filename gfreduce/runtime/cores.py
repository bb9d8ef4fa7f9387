"""How many cores the job was given."""

import os
from collections.abc import Iterator
from contextlib import suppress

from gfreduce.errors import InputError
from gfreduce.runtime.control_groups import group_limits

MAX_JOBS = 10_000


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
    for numbers in group_limits("cpu", ["cpu.cfs_quota_us", "cpu.cfs_period_us"], ["cpu.max"]):
        with suppress(ValueError):
            quota, period = numbers
            yield -(-quota // period)
