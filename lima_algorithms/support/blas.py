"""Keep BLAS to one thread while our own threads run, so that the two do not fight for cores."""

from __future__ import annotations

import contextlib
import ctypes
import ctypes.util
import functools
import importlib.util
import itertools
import sys
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Callable

LINKED_TO_BLAS = ("numpy.linalg._umath_linalg", "scipy.linalg.cython_blas")
ON_WINDOWS = sys.platform == "win32"

_lock = threading.Lock()
_users = 0
_restore = contextlib.ExitStack()


@contextlib.contextmanager
def single_threaded() -> Iterator[None]:
    """The setting is process-wide, so the first caller makes it and the last one undoes it."""
    global _users
    with _lock:
        if _users == 0:
            for limiter in _limiters():
                _restore.enter_context(limiter())
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if _users == 0:
                _restore.close()


@functools.cache
def _limiters() -> list[Callable[[], contextlib.AbstractContextManager]]:
    """QGIS does not ship threadpoolctl, so first ask the OpenBLAS of NumPy, and that of SciPy."""
    found: list[Callable[[], contextlib.AbstractContextManager]] = []
    for file, prefix, suffix in itertools.product(_libraries(), ("", "scipy_"), ("", "64_")):
        with contextlib.suppress(AttributeError, OSError):
            library = ctypes.CDLL(file)
            read = getattr(library, f"{prefix}openblas_get_num_threads{suffix}")
            write = getattr(library, f"{prefix}openblas_set_num_threads{suffix}")
            found.append(functools.partial(_limit_openblas, read, write))
    if found or importlib.util.find_spec("threadpoolctl") is None:
        return found
    import threadpoolctl

    return [functools.partial(threadpoolctl.threadpool_limits, limits=1, user_api="blas")]


def _libraries() -> Iterator[str]:
    """A module answers for the BLAS behind it, but on Windows that must be asked itself."""
    for name in LINKED_TO_BLAS:
        with contextlib.suppress(ImportError):
            module = Path(str(importlib.import_module(name).__file__))
            yield from map(str, _bundled_with(module.parents[1]) if ON_WINDOWS else [module])
    if ON_WINDOWS:  # OSGeo4W and conda keep theirs on the PATH
        with contextlib.suppress(OSError):
            yield from filter(None, map(ctypes.util.find_library, ("openblas", "libopenblas")))


def _bundled_with(package: Path) -> Iterator[Path]:
    for folder in (package.with_suffix(".libs"), package / ".libs"):
        yield from folder.glob("*openblas*")


@contextlib.contextmanager
def _limit_openblas(read: Any, write: Any) -> Iterator[None]:
    before = read()
    write(1)
    try:
        yield
    finally:
        write(before)
