"""The compiled kernel. The headers in src/ document it, and each file of bindings has a stub of its own."""

from gfreduce.kernel._core_critical import *  # noqa: F403
from gfreduce.kernel._core_finding import *  # noqa: F403
from gfreduce.kernel._core_planning import *  # noqa: F403
from gfreduce.kernel._core_sampling import *  # noqa: F403
