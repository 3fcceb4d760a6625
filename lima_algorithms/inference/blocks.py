"""The results for one block of points: envelopes, ranges, classes and standard scores."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..curves import CurveTask, Ties
from .envelope import Envelopes, Level, rank_envelopes, shuffled_mean
from .gauge import Gauge
from .ranges import DIFFERENCE_CLASSES, NOT_SIGNIFICANT, Ranges, find_ranges

STRENGTH_NAMES = ("z", "r_peak", "near", "expected")
CURVE_NAMES = ("observed", "central", "lower", "upper")
SAMPLE_STEP, EXTREME_Z, MOSTLY = 24, 2.7, 0.5

_Rows = tuple[tuple[np.ndarray, ...], Envelopes]  # a row for each point of a batch


@dataclass(frozen=True)
class BlockResult:
    labels: np.ndarray
    envelopes: Envelopes
    neighbours: np.ndarray
    ranges: Ranges
    classes: np.ndarray  # if the point is significant
    strength: np.ndarray  # (points × 2 × `STRENGTH_NAMES`): if it is not, and if it is


def assess_block(job: tuple[CurveTask, Level, Gauge, str]) -> BlockResult:
    task, level, gauge, similar_side = job
    parts = (_rows_in_mixed_precision if task.is_coarse else _rows)(task, level, gauge)
    return block_result(parts, task.around.members, task.smoothing.r, gauge, similar_side)


def block_result(
    parts: list[_Rows], members: np.ndarray, r: np.ndarray, gauge: Gauge, similar_side: str
) -> BlockResult:
    is_sure = ~np.concatenate([tested.in_doubt for _, tested in parts])
    columns = zip(*((*about, *vars(tested).values()) for about, tested in parts))
    focal, offset, counts, z, near, expected, *envelopes = (
        np.concatenate(column)[is_sure] for column in columns
    )
    tested = Envelopes(*envelopes)

    # Peaks are found before the offset is added, which could round their differences away.
    ranges = find_ranges(tested, r, np.arange(len(focal)), near)
    nearest = ranges[np.unique(ranges.point, return_index=True)[1]]
    classes = np.full(len(focal), NOT_SIGNIFICANT, dtype=object)
    if similar_side:
        classes[nearest.point] = np.where(nearest.side == similar_side, *DIFFERENCE_CLASSES)
    else:
        peak = nearest.point, np.searchsorted(r, nearest.r_peak)
        classes[nearest.point] = gauge.classes(focal[nearest.point], near[peak], expected[peak])
    outside = tested.outside != 0
    strength = [at_peaks(z, within, r, near, expected) for within in (outside & False, outside)]

    labels, shift = members[focal], offset[ranges.point, 0]
    ranges = replace(
        ranges,
        point=labels[ranges.point],
        observed=ranges.observed + shift,
        bound=ranges.bound + shift,
    )
    tested = replace(tested, **{name: getattr(tested, name) + offset for name in CURVE_NAMES})
    return BlockResult(labels, tested, counts, ranges, classes, np.stack(strength, axis=1))


def _rows_in_mixed_precision(task: CurveTask, level: Level, gauge: Gauge) -> list[_Rows]:
    """As `_rows`, in 32 bits if a sample is mostly extreme. Doubtful points take 64."""
    focal = task.around.focal
    parts = _rows(task.only(focal[::SAMPLE_STEP], is_coarse=False), level, gauge)
    left = np.setdiff1d(focal, focal[::SAMPLE_STEP])
    if len(left) and _mostly_extreme(np.concatenate([about[3] for about, _ in parts])):
        parts += _rows(task.only(left, is_coarse=True), level, gauge)
        left = np.concatenate([about[0][tested.in_doubt] for about, tested in parts])
    return parts + (_rows(task.only(left, is_coarse=False), level, gauge) if len(left) else [])


def _mostly_extreme(z: np.ndarray) -> bool:
    """Whether most curves are extreme. If not, full ranking is quicker than ranking tails."""
    return bool((np.abs(z) >= EXTREME_Z).any(axis=1).mean() >= MOSTLY)


def _rows(task: CurveTask, level: Level, gauge: Gauge) -> list[_Rows]:
    parts: list[_Rows] = []
    for batch, curves in task:
        defined = (
            curves.defined & task.resamples.terms.defined[task.resamples.own[batch.focal], None]
        )
        central = shuffled_mean(curves.values)
        z = standard_scores(curves.values, central, defined, curves.ties)
        by_tails = curves.exact is not None or _mostly_extreme(z)
        tested = rank_envelopes(
            curves.values,
            defined,
            curves.ties,
            level,
            central=central,
            by_tails=by_tails,
            exact=curves.exact,
        )
        about = batch.focal, curves.offset[:, None], batch.counts, z, *gauge.read(batch)
        parts.append((about, tested))
    return parts


def standard_scores(
    curves: np.ndarray, mean: np.ndarray, defined: np.ndarray, ties: Ties
) -> np.ndarray:
    """(sets × r) for the first of (sets × r × curves); NaN where the shuffles do not vary."""
    shuffled, count = curves[:, :, 1:], curves.shape[2] - 1
    if count < 2:
        return np.full(defined.shape, np.nan)
    squares = (shuffled[:, :, None] @ shuffled[:, :, :, None])[:, :, 0, 0] - count * mean**2
    lost_digits = 1e-6 if curves.dtype == np.float64 else 0.1  # one pass keeps too few below this
    cancelled = defined & (squares < lost_digits * count * mean**2)
    squares[cancelled] = ((shuffled[cancelled] - mean[cancelled, None]) ** 2).sum(axis=1)
    spread = np.sqrt(np.maximum(squares, 0) / (count - 1))
    varies = defined & (spread > ties.margin(mean.ravel()).reshape(mean.shape))
    return np.divide(curves[:, :, 0] - mean, spread, out=np.full(mean.shape, np.nan), where=varies)


def at_peaks(z: np.ndarray, within: np.ndarray, *tables: np.ndarray) -> np.ndarray:
    """(sets × tables): z and the others where |z| is largest, `within` these r if it has any."""
    size = np.nan_to_num(np.abs(z), nan=-1.0)
    within = within & (size >= 0)
    size[within.any(axis=1, keepdims=True) & ~within] = -1.0
    top = size.max(axis=1, keepdims=True)
    # A lone neighbour gives a plateau, on which rounding must not decide.
    peak = np.arange(len(z)), (size >= top - 1e-9 * np.abs(top)).argmax(axis=1)
    peaks = np.column_stack([np.broadcast_to(table, z.shape)[peak] for table in (z, *tables)])
    return np.where(top >= 0, peaks, np.nan)
