"""How a family is solved."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from gfreduce.runtime.progress import SILENT, Progress


@dataclass(frozen=True, kw_only=True)
class SolveOptions:
    """Only those before `jobs` affect the rules."""

    symmetries: bool = True
    maps: bool = False
    """Map sectors even where rules of their own are cheap, and are the default; see `layout.has_cheap_rules`."""
    max_cutoff: int | None = None
    """Replaces the family's own."""
    expansion_budget: int | None = None
    """The terms that expanding one rule may compute. A rule that needs more stays a derivation.

    By default rules are expanded only in families where that is cheap.
    """
    dotless: bool = False
    """Whether each sector also gets rules that add no dots."""
    for_low_ranks: bool = False
    """Search a small family quickly, for rules whose plans are longer at a high rank."""
    jobs: int | None = None
    """Processes; by default one for each core that the process may use."""
    scheduler: str | None = None
    """The address of a Dask scheduler."""
    checkpoint: Path | None = None
    """A folder that keeps finished and paused sectors. `runtime.checkpoint.discard` removes it."""
    progress: Progress = SILENT
    trace: Callable[[str], None] | None = None
    """Receives, for each sector that is searched, a table of the faces, rows and time of its search."""
