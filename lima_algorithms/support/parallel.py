"""Runs independent tasks on threads or on a given executor, and yields results in order."""

from __future__ import annotations

import functools
import os
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any, Callable, TypeVar

import numpy as np

from . import blas, checks
from .errors import LimaError
from .progress import Progress
from .text import tr

Task = TypeVar("Task")
Result = TypeVar("Result")

SECONDS_BETWEEN_REPORTS = 0.1
TASKS_AHEAD_PER_WORKER = 4
ASSUMED_EXECUTOR_WORKERS = 16


@dataclass(frozen=True)
class Runner:
    workers: int | None = None
    executor: Executor | None = None

    def __post_init__(self) -> None:
        if self.workers is not None:
            checks.whole_number("workers", self.workers, 1)
        if of_client := getattr(self.executor, "get_executor", None):  # Dask's own futures differ
            object.__setattr__(self, "executor", of_client(pure=False))
        if self.executor is not None and not hasattr(self.executor, "submit"):
            raise LimaError(
                tr("`executor` must be a concurrent.futures.Executor or a Dask client.")
            )

    def on_threads(self) -> Runner:
        """For small steps whose data would cost more to send than to process."""
        return Runner(self.workers)

    def map(
        self,
        work: Callable[[Task], Result],
        tasks: Iterable[Task],
        costs: Sequence[float],
        progress: Progress,
    ) -> Iterator[Result]:
        """Results come in the tasks' order, so that sums do not depend on who finished first.

        Only a few tasks exist at a time, which bounds memory.
        """
        workers = self.workers or (ASSUMED_EXECUTOR_WORKERS if self.executor else _cores())
        executor = self.executor or ThreadPoolExecutor(workers, thread_name_prefix="lima")
        waiting: deque[Future] = deque()
        upcoming = iter(tasks)
        done, total = 0.0, float(sum(costs))
        try:
            with blas.single_threaded():
                for cost in costs:
                    for task in upcoming:
                        waiting.append(executor.submit(_run, work, task))
                        progress(done / total)
                        if len(waiting) >= TASKS_AHEAD_PER_WORKER * workers:
                            break
                    while not wait([waiting[0]], SECONDS_BETWEEN_REPORTS).done:
                        progress(done / total)
                    yield waiting.popleft().result()
                    done += cost
                    progress(done / total)
        finally:
            for future in waiting:
                future.cancel()
            if self.executor is None:
                executor.shutdown(wait=False)  # a cancelled run need not wait for running tasks


def _run(work: Callable[[Any], Result], task: Any) -> Result:
    _keep_freed_memory()
    with blas.single_threaded():  # the task may be in another process
        return work(task)


@functools.cache
def _keep_freed_memory() -> None:
    """Stop glibc from handing each batch's arrays back to the system, only to fault them in again.

    It keeps freed memory up to twice the largest block that it has seen freed. This block is never
    touched, so it costs nothing, here or on other systems.
    """
    np.empty(30 * 2**20, dtype=np.uint8)


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
