"""Running tasks in this process, in a pool of processes or on a Dask cluster, all in the same way."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Protocol, TypeVar

from gfreduce.errors import InputError
from gfreduce.runtime.cores import available_cores, check_jobs
from gfreduce.runtime.progress import SILENT, Progress

T = TypeVar("T")
R = TypeVar("R")


class Workers(Protocol):
    @property
    def count(self) -> int:
        """How many tasks run at once."""

    def run(self, function: Callable[[bytes, T], R], shared: bytes, tasks: Sequence[T]) -> Iterator[tuple[T, R]]:
        """Each task with `function(shared, task)`, in order of completion. Tasks start in the order given.

        The function must be importable, and tasks and results must pickle. `shared` goes to each worker once, unless
        Dask drops an idle copy. A task runs again if its worker dies; an exception that it raises is raised here.
        """


class _ThisProcess:
    count = 1

    def run(self, function: Callable[[bytes, T], R], shared: bytes, tasks: Sequence[T]) -> Iterator[tuple[T, R]]:
        return ((task, function(shared, task)) for task in tasks)


@contextmanager
def workers(jobs: int | None, scheduler: str | None, progress: Progress = SILENT) -> Iterator[Workers]:
    """The workers of the Dask scheduler at that address, or else `jobs` processes, by default one for each core."""
    check_jobs(jobs)
    # The imports are here because a short run cannot afford them.
    if scheduler is not None:
        try:
            from gfreduce.runtime.cluster import Cluster
        except ImportError as error:
            raise InputError(
                f"--scheduler needs Dask, which cannot be imported ({error}). Install gfreduce's extra 'cluster', "
                "or Dask itself with: pip install distributed"
            ) from error
        with closing(Cluster(scheduler, progress)) as cluster:
            yield cluster
    elif (count := jobs or available_cores()) == 1:
        yield _ThisProcess()
    else:
        from gfreduce.runtime.pool import Pool

        with closing(Pool(count, progress)) as pool:
            yield pool
