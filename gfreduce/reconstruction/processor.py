"""Kept until its callers use gfreduce.kernel.evaluation."""

from gfreduce.algebra.primes import sample_prime
from gfreduce.kernel import _core
from gfreduce.kernel.evaluation import Processor

__all__ = ["Machine", "sample_prime"]


class Machine(Processor):  # MIGRATION
    def sampler(self, program: _core.Program, prime: int) -> _core.Sampler:
        return _core.Sampler(program, prime, self.threads, self.path)
