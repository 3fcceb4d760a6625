"""Matrix products. Some builds of NumPy have no BLAS, but SciPy always brings one."""

from __future__ import annotations

import contextlib
import ctypes
import functools
import sys
from typing import Any, Callable

import numpy as np

from .errors import LimaError, require
from .text import tr

Multiply = Callable[[np.ndarray, np.ndarray, np.ndarray], object]

# SciPy's BLAS may take integers of 32 bits or of 64. With the low bytes first, this serves both.
_Integer = ctypes.c_int64


def multiply(left: np.ndarray, right: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
    """As `np.matmul`, for two-dimensional floats."""
    if out is None:
        out = np.empty((len(left), right.shape[1]), np.result_type(left, right))
    chosen_way()(left, right, out)
    return out


@functools.cache
def chosen_way() -> Multiply:
    """By how each rounds: a clock depends on what else runs, and NumPy can misreport its build."""
    if sys.byteorder == "little" and _adds_one_by_one(np.matmul):
        with contextlib.suppress(LimaError, AttributeError, KeyError):
            if not _adds_one_by_one(through_scipy):
                return through_scipy
    return np.matmul


def _adds_one_by_one(way: Multiply) -> bool:
    """A plain loop loses every 1 that it adds to 2⁵³. A fast BLAS sums in blocks and keeps most."""
    left, right, out = np.ones((16, 4096)), np.ones((4096, 32)), np.empty((16, 32))
    left[:, 0] = 2.0**53
    way(left, right, out)
    return bool((out == 2.0**53).all())


def through_scipy(left: np.ndarray, right: np.ndarray, out: np.ndarray) -> None:
    """`scipy.linalg.blas` would hold the GIL and copy slices, so call its routine directly."""
    if not (left.size and right.size):
        out[:] = 0
        return
    if not _has_plain_rows(out):
        out[:] = multiply(left, right)
        return
    left, right = (
        one
        if one.dtype == out.dtype and _has_plain_rows(one)
        else np.array(one, out.dtype, order="C")
        for one in (left, right)
    )
    number = ctypes.c_double if out.dtype == np.float64 else ctypes.c_float
    # BLAS reads by columns, so it is asked for outᵀ = rightᵀ leftᵀ.
    sizes = (out.shape[1], len(out), len(right))
    _routine("dgemm" if number is ctypes.c_double else "sgemm")(
        b"N", b"N", *(ctypes.byref(_Integer(size)) for size in sizes),
        ctypes.byref(number(1)), *_address_and_step(right), *_address_and_step(left),
        ctypes.byref(number(0)), *_address_and_step(out),
    )  # fmt: skip


def _has_plain_rows(array: np.ndarray) -> bool:
    row_step, column_step = array.strides
    return column_step == array.itemsize and row_step >= array.shape[1] * array.itemsize


def _address_and_step(array: np.ndarray) -> tuple[int, Any]:
    return array.ctypes.data, ctypes.byref(_Integer(array.strides[0] // array.itemsize))


@functools.cache
def _routine(name: str) -> Any:
    """From the table of function pointers that SciPy publishes for Cython."""
    capsule = require("scipy.linalg.cython_blas", tr("Multiplying")).__pyx_capi__[name]
    python, text = ctypes.pythonapi, ctypes.c_char_p
    label = ctypes.PYFUNCTYPE(text, ctypes.py_object)(("PyCapsule_GetName", python))(capsule)
    pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, text)(
        ("PyCapsule_GetPointer", python)
    )
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 13)(pointer(capsule, label))
