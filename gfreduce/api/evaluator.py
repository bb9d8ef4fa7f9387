"""The evaluator of the public API: arrays of points in, arrays of coefficients out."""

from collections.abc import Sequence
from operator import index
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from gfreduce.errors import InputError, SingularPointError
from gfreduce.lattice.integral import Integral
from gfreduce.lattice.sector import Indices
from gfreduce.reduction.request import Entry, Master

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

    from gfreduce.kernel import evaluation
    from gfreduce.reduction.compiled import CompiledPlan, Derivative

PublicIntegral = Indices | tuple[str, Indices]
PublicMaster = PublicIntegral | int
_Target = PublicIntegral | str | tuple[str, PublicMaster]


@overload
def public(families: Sequence[str], master: Integral) -> PublicIntegral: ...
@overload
def public(families: Sequence[str], master: Master) -> PublicMaster: ...
def public(families: Sequence[str], master: Master) -> PublicMaster:
    """How the API names an integral, or an entry of a basis."""
    if isinstance(master, Entry):
        return master.number
    return (families[master.family], master.indices) if len(families) > 1 else master.indices


class Evaluator:
    """The coefficients of a request as a function of a point modulo a prime.

    It needs no rules and does no planning. It pickles, so Dask's workers can run it, and threads may share it.
    """

    def __init__(self, plan: "CompiledPlan") -> None:
        self._plan = plan
        self._idle: dict[tuple[int, int | None], evaluation.Evaluator] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Evaluator, (self._plan,)

    @property
    def symbols(self) -> tuple[str, ...]:
        """What the columns of the points stand for."""
        return self._plan.symbols

    @property
    def labels(self) -> tuple[tuple[_Target, PublicMaster, str], ...]:
        """For each column of the results: the target, the master, and a factor.

        A target is an integral, an amplitude's name, or a variable with the master that is differentiated. The factor
        is empty unless an amplitude holds what has no value. Each product of such things has a column of its own.
        """
        plan = self._plan

        def target(each: "Integral | str | Derivative") -> _Target:
            if isinstance(each, str):
                return each
            if isinstance(each, Integral):
                return public(plan.families, each)
            return each.variable, public(plan.families, each.master)

        targets = [*map(target, plan.targets)]
        return tuple((targets[k], public(plan.families, master), factor) for k, master, factor in plan.labels)

    def __call__(
        self, points: "ArrayLike", modulus: int, *, singular: int | None = None, jobs: int | None = None
    ) -> "NDArray[np.uint64]":
        """A row of residues for each row of integers in `points`.

        Where the plan divides by zero, the row is filled with `singular`. Without that, SingularPointError is raised.
        """
        import numpy as np

        from gfreduce.kernel import evaluation
        from gfreduce.reduction.validation import check_modulus
        from gfreduce.runtime.cores import check_jobs

        plan, key = self._plan, (modulus := index(modulus), jobs)
        if singular is not None and not 0 <= singular < 1 << 64:
            raise InputError(f"`singular` must fit 64 bits without a sign, and {singular} does not. Try the modulus.")
        # Whoever takes the kernel's evaluator out has it alone, and another thread meanwhile makes its own.
        if (evaluator := self._idle.pop(key, None)) is None:
            check_modulus(modulus)
            check_jobs(jobs)
            evaluator = evaluation.Evaluator(plan.program, modulus, evaluation.Processor.of(jobs))
        given = _residues(points, self.symbols, modulus)
        rows = np.tile(np.array(plan.residues(modulus), np.uint64), (len(given), 1))
        rows[:, [plan.variables.index(name) for name in self.symbols]] = given
        if not len(rows):
            return np.zeros((0, len(plan.labels)), np.uint64)
        probes = evaluator.evaluate(rows, outputs=len(plan.labels))
        self._idle = {key: evaluator}
        values = np.asarray(probes.values, np.uint64).reshape(len(rows), len(plan.labels))
        if probes.vanished and singular is None:
            raise SingularPointError(
                f"The plan divides by zero at {len(probes.vanished)} of the points, first in row "
                f"{min(probes.vanished)}. Choose other points, or pass `singular` for a number to fill such rows with."
            )
        values[list(probes.vanished)] = singular or 0
        return values

    def save(self, target: str | Path) -> None:
        """For `load_evaluator`, or `gfreduce reduce FILE --points`. The file is replaced only once it is whole."""
        from gfreduce.formats.plan_file import plan_bytes
        from gfreduce.runtime.files import atomic_writer

        with atomic_writer(target) as stream:
            stream.buffer.writelines(plan_bytes(self._plan))


def _residues(points: "ArrayLike", symbols: Sequence[str], modulus: int) -> "NDArray[np.uint64]":
    import numpy as np

    # NumPy would make floats of a list that mixes large and negative integers.
    array = points if isinstance(points, np.ndarray) else np.array(points, dtype=object)
    if array.shape == (0,):
        array = array.reshape(0, len(symbols))
    if array.ndim != 2 or array.shape[1] != len(symbols):
        raise InputError(f"The points have the shape {array.shape}. Give a row of {', '.join(symbols)} for each.")
    prime = np.uint64(modulus)
    if array.dtype.kind == "u":
        return array.astype(np.uint64) % prime
    if array.dtype.kind == "i":
        sizes = np.abs(array.astype(np.int64)).astype(np.uint64) % prime
        return np.where(array < 0, (prime - sizes) % prime, sizes)
    try:
        return np.array([index(value) % modulus for value in array.flat], np.uint64).reshape(array.shape)
    except TypeError:
        raise InputError("The points must be integers. Give a fraction as its residue modulo the prime.") from None
