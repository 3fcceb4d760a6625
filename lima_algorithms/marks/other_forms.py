"""The test functions for encoded marks, and for two variables.

Encoded columns are summed first and divided after, unlike a curve's times. The engine averages over
columns, so their scores are multiplied by the number of columns.
"""

from __future__ import annotations

import functools
from dataclasses import replace
from typing import Callable, NamedTuple

import numpy as np

from ..support import MarkError, Setting, tr
from .functions import (
    FUNCTIONS,
    GlobalForm,
    LocalForm,
    MarkFunction,
    Term,
    against_others,
    squared_difference,
)
from .table import Marks


class Forms(NamedTuple):
    """The two test functions that need no plain numbers: by distance, and by inner product."""

    local_distance: Callable[[Marks, bool], LocalForm]
    global_distance: Callable[[Marks], GlobalForm]
    local_inner: Callable[[Marks, bool], LocalForm]
    global_inner: Callable[[Marks], GlobalForm]


def for_encoded(function: MarkFunction, forms: Forms) -> MarkFunction:
    if function.name in ("stoyan", "variogram"):  # the default stands for the variogram
        return replace(
            FUNCTIONS["variogram"],
            local_form=forms.local_distance,
            global_form=forms.global_distance,
        )
    if function.name != "shimatani":
        raise MarkError(
            tr(
                "The {name} function compares plain numbers, so it cannot take this `kind`. Set "
                "`function` to `variogram` or `shimatani`.",
                name=Setting(function.name),
            )
        )
    return replace(
        function,
        local_form=forms.local_inner,
        global_form=forms.global_inner,
        similar_side="upper",
        own_factor=False,
    )


def for_two_variables(function: MarkFunction) -> MarkFunction:
    if function.name not in ("stoyan", "beisbart", "rmark", "isham", "shimatani"):
        raise MarkError(
            tr(
                "The {name} function compares a variable with itself, so it cannot take "
                "`other_marks`. Set `function` to `stoyan` or `shimatani`.",
                name=Setting(function.name),
            )
        )
    return replace(
        function,
        local_form=functools.partial(_local_cross, function.name),
        global_form=functools.partial(_global_cross, function.name),
    )


def _local_distance(marks: Marks, normalise: bool) -> LocalForm:
    count, columns = marks.values.shape
    squares = ((marks.values - marks.mean) ** 2).sum(axis=1, keepdims=True)
    expected = (squares * count / (count - 1) + marks.total_variance) / 2
    return LocalForm(marks.values, expected, slope=columns / 2, pair=squared_difference)


def _global_distance(marks: Marks) -> GlobalForm:
    scaled = marks.values * np.sqrt(marks.values.shape[1] / 2)
    return GlobalForm(scaled, marks.total_variance, pair=squared_difference)


def _local_inner(marks: Marks, normalise: bool) -> LocalForm:
    centred = marks.values - marks.mean
    slope, typical = centred * centred.shape[1], np.sqrt(marks.variance)
    return LocalForm(centred, marks.total_variance, slope=slope, typical=typical)


def _global_inner(marks: Marks) -> GlobalForm:
    scaled = (marks.values - marks.mean) * np.sqrt(marks.values.shape[1])
    return GlobalForm(scaled, marks.total_variance, pair=np.multiply, typical=marks.total_variance)


ENCODED_FORMS = Forms(_local_distance, _global_distance, _local_inner, _global_inner)


def _local_cross(name: str, marks: Marks, normalise: bool) -> LocalForm:
    """The one-variable forms, with A for the point's own mark and B for its neighbours'."""
    own, other = marks.values, marks.of_neighbours
    if name in ("isham", "shimatani"):
        return against_others(other, own, 0.0, np.sqrt(marks.variance * other.variance))
    expected = other.others_mean + (own if name == "beisbart" else 0.0)
    slope: Term = own if name == "stoyan" and not normalise else 1.0
    return against_others(other, slope, slope * expected, expected)


def _global_cross(name: str, marks: Marks) -> GlobalForm:
    other = marks.of_neighbours
    a, b = (one.deviations - one.mean_deviation for one in (marks, other))
    spread, product = np.sqrt(marks.variance * other.variance), marks.mean * other.mean
    linear = other.mean * a + marks.mean * b
    level, normaliser, single = {
        "stoyan": (product, product, linear),
        "beisbart": (marks.mean + other.mean, marks.mean + other.mean, a + b),
        "rmark": (other.mean, other.mean, b),
        "isham": (0.0, spread, linear),
        "shimatani": (0.0, spread, 0 * a),
    }[name]
    pair = None if name in ("beisbart", "rmark") else _cross_product
    typical = single.std(axis=0) + (spread if pair else 0.0)
    return GlobalForm(a + 1j * b, normaliser, level, pair=pair, typical=typical, single=single)


def _cross_product(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """(A₁B₂ + A₂B₁) / 2. A mark travels as A + iB, so that a shuffle moves whole rows."""
    return (first * second).imag / 2
