"""What a sector's search did, for `solve --trace`."""

from collections.abc import Sequence
from typing import NamedTuple

from gfreduce.kernel.finding import Work
from gfreduce.lattice.face import Face


class Step(NamedTuple):
    """One stage of the search on one face."""

    face: Face
    stage: str
    work: Work
    seconds: float
    used: int
    """The rows in the best derivation so far, or 0 if there is none."""


def trace_text(title: str, rounds: Sequence[tuple[int, Step]]) -> str:
    """A table of the steps, each given with its round, and their sums.

    >>> print(trace_text("Sector 11", [(2, Step(Face((None, 0)), "first", Work(6, 40), 0.002, 3))]))
    Sector 11: 1 faces, 6 rows, 40 products, 0.002 s
    round  stage          rows     products  seconds   used  face
        2  first             6           40    0.002      3  (n1,0)
    """
    steps = [step for _, step in rounds]
    lines = [
        f"{title}: {len({step.face for step in steps})} faces, {sum(step.work.rows for step in steps)} rows, "
        f"{sum(step.work.products for step in steps)} products, {sum(step.seconds for step in steps):.3f} s",
        "round  stage          rows     products  seconds   used  face",
    ]
    lines += (
        f"{number:5}  {stage:9} {work.rows:9} {work.products:12} {seconds:8.3f} {used or '-':>6}  {face}"
        for number, (face, stage, work, seconds, used) in rounds
    )
    return "\n".join(lines)
