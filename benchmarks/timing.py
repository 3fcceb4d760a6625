"""How the benchmarks time things."""

from __future__ import annotations

import multiprocessing
import resource
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from typing import Any, Callable

import numpy as np

Rows = Iterator[tuple[str, str, str]]  # the work, the figure, the target


def best_times(*works: Callable[[], Any], rounds: int) -> list[float]:
    """The best of several rounds, taken in turn so that all meet the same conditions."""
    times = np.empty((rounds, len(works)))
    for turn, which in np.ndindex(times.shape):
        start = time.perf_counter()
        works[which]()
        times[turn, which] = time.perf_counter() - start
    return times.min(axis=0).tolist()


def ratio(slow: float, fast: float) -> str:
    return f"{slow / fast:.2f} ({slow:.3g} s / {fast:.3g} s)"


def peak_gigabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9


def in_fresh_process(work: Callable[..., Any], *arguments: Any) -> tuple[float, float]:
    """So that the peak memory is this work's alone."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        return pool.submit(work, *arguments).result()
