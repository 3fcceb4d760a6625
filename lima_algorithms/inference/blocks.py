"""All that is found for one block of points: envelopes, ranges, classes and strength."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..curves import CurveTask
from .envelope import Envelopes, Level, rank_envelopes, shuffled_mean
from .gauge import Gauge
from .ranges import DIFFERENCE_CLASSES, NOT_SIGNIFICANT, Ranges, find_ranges
from .strength import at_peaks, standard_scores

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
    is_sure = ~np.concatenate([tested.in_doubt for _, tested in parts])
    columns = zip(*((*about, *vars(tested).values()) for about, tested in parts))
    focal, offset, counts, z, near, expected, *envelopes = (
        np.concatenate(column)[is_sure] for column in columns
    )
    tested, r = Envelopes(*envelopes), task.smoothing.r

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

    labels, shift = task.around.members[focal], offset[ranges.point, 0]
    ranges = replace(
        ranges,
        point=labels[ranges.point],
        observed=ranges.observed + shift,
        bound=ranges.bound + shift,
    )
    tested = replace(tested, **{name: getattr(tested, name) + offset for name in CURVE_NAMES})
    return BlockResult(labels, tested, counts, ranges, classes, np.stack(strength, axis=1))


def _rows_in_mixed_precision(task: CurveTask, level: Level, gauge: Gauge) -> list[_Rows]:
    """32 bits pay where most curves are extreme, as a sample shows. What they leave takes 64."""
    focal = task.around.focal
    parts = _rows(task.only(focal[::SAMPLE_STEP], is_coarse=False), level, gauge)
    left = np.setdiff1d(focal, focal[::SAMPLE_STEP])
    if len(left) and _mostly_extreme(np.concatenate([about[3] for about, _ in parts])):
        parts += _rows(task.only(left, is_coarse=True), level, gauge)
        left = np.concatenate([about[0][tested.in_doubt] for about, tested in parts])
    return parts + (_rows(task.only(left, is_coarse=False), level, gauge) if len(left) else [])


def _mostly_extreme(z: np.ndarray) -> bool:
    """An ordinary curve lies so deep among the shuffles that ranking them all is quicker."""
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
