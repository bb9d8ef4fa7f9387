"""The faces of one sector on several threads, with the outcomes that one thread would give."""

from collections.abc import Iterable
from itertools import islice
from typing import TYPE_CHECKING

from gfreduce.finder.stages import Outcome, Task, rule_for
from gfreduce.finder.trace import Step
from gfreduce.finder.workspace import Workspace

if TYPE_CHECKING:
    from concurrent.futures import Future

_AHEAD = 4
"""Faces for each thread, so that one hard face does not leave the others idle."""


class Lookahead:
    """Searches the faces that are likely to come next. One that a new rule covers meanwhile is searched in vain."""

    def __init__(self, space: Workspace, threads: int) -> None:
        self._space, self._threads = space, threads
        self._started: dict[Task, Future[tuple[Outcome, list[Step]]]] = {}
        self._executor = None
        if threads > 1:
            from concurrent.futures import ThreadPoolExecutor

            self._executor = ThreadPoolExecutor(threads)

    def rule_for(self, task: Task, later: Iterable[Task]) -> tuple[Outcome, list[Step]]:
        if self._executor is None or task.with_criteria:
            return rule_for(self._space, task)
        wanted = [task, *islice((each for each in later if not each.with_criteria), _AHEAD * self._threads)]
        for stale in [each for each, future in self._started.items() if each not in wanted and future.cancel()]:
            del self._started[stale]
        for each in wanted:
            if each not in self._started:
                self._started[each] = self._executor.submit(rule_for, self._space.for_another_thread(), each)
        return self._started.pop(task).result()

    def close(self) -> None:
        if self._executor:
            self._executor.shutdown(wait=False, cancel_futures=True)
