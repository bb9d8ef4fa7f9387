"""The memory that this process may use."""

import os
import resource
from itertools import chain

from gfreduce.runtime.control_groups import group_limits


def available_memory() -> int:
    """In bytes: the machine's, or less if `ulimit` or a control group says so, as in a batch job."""
    own = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    machine = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    groups = chain.from_iterable(group_limits("memory", ["memory.limit_in_bytes"], ["memory.max"]))
    return min(limit for limit in (machine, *own, *groups) if limit > 0)
