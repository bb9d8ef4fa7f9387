"""Running programs on this machine."""

import os
from dataclasses import dataclass

from gfreduce.algebra.primes import random_prime
from gfreduce.errors import InputError
from gfreduce.kernel import _core
from gfreduce.runtime.cores import available_cores

PATH_VARIABLE = "GFREDUCE_VECTOR_PATH"


def sample_prime(number: int) -> int:
    """The primes of reconstruction. They have 50 bits, which every vector path can take."""
    return random_prime(f"sample {number}", 50)


@dataclass(frozen=True)
class Machine:
    threads: int
    path: str

    @classmethod
    def of(cls, jobs: int | None) -> "Machine":
        """With the fastest vector path of the processor, unless the environment names another."""
        paths = _core.available_paths()
        path = os.environ.get(PATH_VARIABLE) or paths[0]
        if path not in paths:
            raise InputError(f"{PATH_VARIABLE} is {path!r}, but this processor has only: {', '.join(paths)}.")
        return cls(jobs or available_cores(), path)

    def sampler(self, program: _core.Program, prime: int) -> _core.Sampler:
        return _core.Sampler(program, prime, self.threads, self.path)
