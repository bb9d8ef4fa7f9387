"""The coefficients of a batch of numerators modulo one prime after another: computed here, on a cluster, or before."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from random import Random

from gfreduce.kernel import _core
from gfreduce.reconstruction.outlines import Bounds
from gfreduce.reconstruction.processor import Machine, sample_prime
from gfreduce.runtime.checkpoint import Checkpoint, digest
from gfreduce.runtime.progress import SILENT, Progress
from gfreduce.runtime.workers import Workers

CHECKPOINTED_PRODUCTS = 2_000_000_000
"""An image that takes fewer products is quicker to compute again than to save."""

_MOST_PRIMES_AT_ONCE = 8
_GROWTH = 5


@dataclass(frozen=True)
class Batch:
    """A program whose outputs are polynomials in the variables at `positions`."""

    program: _core.Program
    bounds: Sequence[Bounds]
    positions: tuple[int, ...]

    def grid(self, prime: int) -> _core.Grid:
        random = Random(prime)
        start = [random.randrange(prime) for _ in self.positions]
        return _core.Grid([_core.Shape(*bounds) for bounds in self.bounds], start, prime)

    @cached_property
    def name(self) -> str:
        """All that its images depend on, but for the prime and the other variables."""
        return f"{digest(self.program.to_bytes()).hex()} {self.bounds} {self.positions}"

    @cached_property
    def pickled(self) -> bytes:
        import pickle

        return pickle.dumps((self.program.to_bytes(), [tuple(bounds) for bounds in self.bounds], self.positions))


@dataclass(frozen=True)
class ImageSource:
    machine: Machine
    base: Callable[[int], list[int]]
    """The variables modulo a prime. Only those that are not interpolated matter."""
    cluster: Workers | None
    checkpoint: Checkpoint
    progress: Progress

    def images(self, batch: Batch, first: int, label: str) -> Iterator[tuple[int, bytes]]:
        """Some primes from the number `first` on, each with its image, which is empty if a pivot vanished on the way.

        A cluster takes a prime for each worker. Lifting costs more the more primes there are, so they come in
        growing groups.
        """
        step = max(min(self.cluster.count, _MOST_PRIMES_AT_ONCE) if self.cluster else 1, first // _GROWTH)
        primes = [sample_prime(number) for number in range(first, first + step)]
        points = batch.grid(primes[0]).points
        lasting = self.checkpoint.folder and points * batch.program.products >= CHECKPOINTED_PRODUCTS
        names = {prime: f"{batch.name} {prime} {self.base(prime)}" for prime in primes} if lasting else {}
        found = {prime: image for prime, name in names.items() if (image := self.checkpoint.load(name))}
        missing = [(prime, self.base(prime)) for prime in primes if prime not in found]
        self.progress.start(f"{label}, prime {first + 1}", points * len(missing))
        for prime, image in self._computed(batch, points, missing):
            found[prime] = image
            if lasting:
                self.checkpoint.save(names[prime], image)
        return ((prime, found.pop(prime)) for prime in primes)

    def _computed(self, batch: Batch, points: int, tasks: list[tuple[int, list[int]]]) -> Iterator[tuple[int, bytes]]:
        if self.cluster:
            for (prime, _), image in self.cluster.run(_remote_image, batch.pickled, tasks):
                self.progress.advance(points)
                yield prime, image
            return
        for prime, base in tasks:
            yield prime, _image(batch, prime, base, self.machine, self.progress)


def _image(batch: Batch, prime: int, base: list[int], machine: Machine, progress: Progress) -> bytes:
    try:
        return batch.grid(prime).image(machine.sampler(batch.program, prime), batch.positions, base, progress.advance)
    except _core.UnluckyPoint:
        return b""


def _remote_image(shared: bytes, task: tuple[int, list[int]]) -> bytes:
    import pickle

    code, bounds, positions = pickle.loads(shared)
    return _image(Batch(_core.Program.from_bytes(code), bounds, positions), *task, Machine.of(1), SILENT)
