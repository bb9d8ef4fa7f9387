"""How a reconstruction runs."""

from dataclasses import dataclass
from pathlib import Path

from gfreduce.runtime.progress import SILENT, Progress


@dataclass(frozen=True, kw_only=True)
class Settings:
    max_terms: int
    """The most terms that the coefficients of one row may have."""
    series: int | None = None
    """Expand each coefficient about zero in the first variable, through this power."""
    jobs: int | None = None
    scheduler: str | None = None
    checkpoint: Path | None = None
    progress: Progress = SILENT
