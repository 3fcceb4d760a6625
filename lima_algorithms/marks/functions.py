"""The test functions. Each is one entry of `FUNCTIONS`, with a local and a global form.

In the forms, an array is (points × times) or broadcasts to it, and z is a mark's deviation from
the median.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable, Union

import numpy as np

from ..support import MarkError, Setting, sentences, tr, translatable
from .table import Marks

Pair = Callable[[np.ndarray, np.ndarray], np.ndarray]
Term = Union[np.ndarray, float]


@dataclass(frozen=True)
class LocalForm:
    """t(i, j) = level_i + slope_i × pair(values_i, values_j), to be divided by normaliser_i."""

    values: np.ndarray
    normaliser: Term
    level: Term = 0.0
    slope: Term = 1.0
    pair: Pair | None = None  # None stands for values_j alone
    typical: Term = 0.0  # the size of pair values that may cancel; it scales the test for ties


@dataclass(frozen=True)
class GlobalForm:
    """c(r) = level + slope × mean(values) + mean(pair(values_1, values_2)), over pairs at r."""

    values: np.ndarray
    normaliser: Term
    level: Term = 0.0
    slope: Term = 0.0
    pair: Pair | None = None  # None stands for 0; otherwise it must be symmetric
    typical: Term = 0.0
    single: np.ndarray | None = None  # stands for slope × values


@dataclass(frozen=True)
class MarkFunction:
    name: str
    title: str
    question: str  # as the dialog asks it
    local_form: Callable[[Marks, bool], LocalForm]  # of the marks and whether to normalise
    global_form: Callable[[Marks], GlobalForm]
    compares: str = "mean"  # of the marks; or their "product", "likeness", "difference"
    reference: float = 1.0  # the normalised value under independence
    own_factor: bool = False  # even normalised, the local curve is a multiple of the point's mark
    similar_side: str = ""  # "lower" or "upper" if the classes are Similar and Dissimilar
    centred_by_distance: bool = False  # marks are taken relative to mu(r)
    negative_marks: str = "allowed"  # or "unnormalised" or "never"

    def check_signs(self, marks: Marks, normalise: bool, transform: str) -> None:
        refused = ("never", "unnormalised") if normalise else ("never",)
        lowest = min(marks.values.min(), marks.of_neighbours.values.min())
        if self.negative_marks in refused and lowest < 0:
            cause = tr(
                "The {function} function needs marks of 0 or more, but the lowest is {lowest:g}.",
                function=Setting(self.name),
                lowest=lowest,
            )
            remedy = tr("Set `function` to `variogram` or `shimatani`, which take negative marks.")
            if marks.other:
                remedy = tr("Set `function` to `shimatani`, which takes negative marks.")
            source = tr("If that value is a no-data code, make it empty instead.")
            if transform == "log":
                source = tr("That is the logarithm of a value below 1.")
            raise MarkError(sentences(cause, remedy, source))


def against_others(marks: Marks, slope: Term, level: Term, normaliser: Term) -> LocalForm:
    """t = level + slope × (m_j − mu′)."""
    level = level - slope * marks.others_deviation
    return LocalForm(marks.deviations, normaliser, level, slope, typical=marks.typical_deviation)


def _local_stoyan(marks: Marks, normalise: bool) -> LocalForm:
    # m_i cancels against the normaliser. Cancelling it first gives a mark of 0 a curve, not 0/0.
    own: Term = 1.0 if normalise else marks.values
    return against_others(marks, own, own * marks.others_mean, marks.others_mean)


def _local_beisbart(marks: Marks, normalise: bool) -> LocalForm:
    expected = marks.values + marks.others_mean
    return against_others(marks, 1.0, expected, expected)


def _local_rmark(marks: Marks, normalise: bool) -> LocalForm:
    return against_others(marks, 1.0, marks.others_mean, marks.others_mean)


def _local_covariance(marks: Marks, normalise: bool) -> LocalForm:
    return against_others(marks, marks.values, 0.0, marks.variance)


def _local_schlather(marks: Marks, normalise: bool) -> LocalForm:
    return replace(_local_covariance(marks, normalise), level=0.0)


def _local_variogram(marks: Marks, normalise: bool) -> LocalForm:
    squares = (marks.deviations - marks.mean_deviation) ** 2
    expected = (squares * marks.count / (marks.count - 1) + marks.variance) / 2
    return LocalForm(marks.deviations, expected, slope=0.5, pair=squared_difference)


def _local_differentiation(marks: Marks, normalise: bool) -> LocalForm:
    expected = np.column_stack([_mean_relative_difference(column) for column in marks.values.T])
    return LocalForm(marks.values, expected, pair=_relative_difference)


def squared_difference(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    difference = second - first
    return np.square(difference, out=difference)


def _relative_difference(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """1 − min/max, and 0 for two zeros."""
    difference = second - first
    np.abs(difference, out=difference)
    difference /= np.maximum(np.maximum(first, 1e-300), second)
    return difference


def _mean_relative_difference(column: np.ndarray) -> np.ndarray:
    """Each mark's mean against all others, from running sums over the sorted marks."""
    value, which, count = np.unique(column, return_inverse=True, return_counts=True)
    inverse = np.divide(1.0, value, out=np.zeros_like(value), where=value > 1e-300)
    sum_below = np.append(0.0, np.cumsum(count * value)[:-1])
    inverse_above = np.append(np.cumsum((count * inverse)[::-1])[::-1][1:], 0.0)
    total = len(column) - count - sum_below * inverse - value * inverse_above
    return total[which] / (len(column) - 1)


def _about_mean(
    marks: Marks, normaliser: Term, level: Term, slope: Term, paired: bool
) -> GlobalForm:
    """A function of m − mu: its mean, and if `paired` the mean of its products."""
    typical = marks.typical_deviation * (np.abs(slope) + paired * marks.typical_deviation)
    centred = marks.deviations - marks.mean_deviation
    return GlobalForm(centred, normaliser, level, slope, np.multiply if paired else None, typical)


def _global_stoyan(marks: Marks) -> GlobalForm:
    return _about_mean(marks, marks.mean**2, marks.mean**2, 2 * marks.mean, paired=True)


def _global_beisbart(marks: Marks) -> GlobalForm:
    return _about_mean(marks, 2 * marks.mean, 2 * marks.mean, 2.0, paired=False)


def _global_rmark(marks: Marks) -> GlobalForm:
    return _about_mean(marks, marks.mean, marks.mean, 1.0, paired=False)


def _global_isham(marks: Marks) -> GlobalForm:
    return _about_mean(marks, marks.variance, 0.0, 2 * marks.mean, paired=True)


def _global_covariance(marks: Marks) -> GlobalForm:
    return _about_mean(marks, marks.variance, 0.0, 0.0, paired=True)


def _global_variogram(marks: Marks) -> GlobalForm:
    return GlobalForm(marks.deviations / np.sqrt(2), marks.variance, pair=squared_difference)


def _global_differentiation(marks: Marks) -> GlobalForm:
    expected = np.mean(_local_differentiation(marks, True).normaliser, axis=0)
    return GlobalForm(marks.values, expected, pair=_relative_difference)


FUNCTIONS = {
    function.name: function
    for function in (
        MarkFunction(
            "stoyan",
            translatable("Stoyan's mark correlation"),
            translatable("Do large values sit near large values?"),
            _local_stoyan,
            _global_stoyan,
            compares="product",
            negative_marks="unnormalised",
        ),
        MarkFunction(
            "variogram",
            translatable("Mark variogram"),
            translatable("Are nearby values alike?"),
            _local_variogram,
            _global_variogram,
            compares="difference",
            similar_side="lower",
        ),
        MarkFunction(
            "differentiation",
            translatable("Mark differentiation"),
            translatable("Are values alike by ratio?"),
            _local_differentiation,
            _global_differentiation,
            compares="difference",
            similar_side="lower",
            negative_marks="never",
        ),
        MarkFunction(
            "beisbart",
            translatable("Beisbart and Kerscher's function"),
            translatable("Do nearby values sum high?"),
            _local_beisbart,
            _global_beisbart,
            negative_marks="unnormalised",
        ),
        MarkFunction(
            "rmark",
            translatable("r-mark function"),
            translatable("Is the neighbours' mean large?"),
            _local_rmark,
            _global_rmark,
            negative_marks="unnormalised",
        ),
        MarkFunction(
            "isham",
            translatable("Isham's function"),
            translatable("Do nearby values vary together?"),
            _local_covariance,
            _global_isham,
            compares="product",
            reference=0.0,
            own_factor=True,
        ),
        MarkFunction(
            "shimatani",
            translatable("Shimatani's I"),
            translatable("Are pairs both high or both low?"),
            _local_covariance,
            _global_covariance,
            compares="likeness",
            reference=0.0,
            own_factor=True,
        ),
        MarkFunction(
            "schlather",
            translatable("Schlather's I"),
            translatable("Do pairs agree at each distance?"),
            _local_schlather,
            _global_covariance,
            compares="likeness",
            reference=0.0,
            own_factor=True,
            centred_by_distance=True,
        ),
    )
}
