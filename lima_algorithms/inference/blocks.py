"""All that is found for one block of points: envelopes, ranges, classes and strength."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

import numpy as np

from ..curves import CurveTask
from .envelope import Envelopes, Level, rank_envelopes
from .gauge import Gauge
from .ranges import DIFFERENCE_CLASSES, NOT_SIGNIFICANT, Ranges, find_ranges
from .strength import at_peaks, standard_scores

CURVE_NAMES = ("observed", "central", "lower", "upper")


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
    parts, by_batch = [], []
    for batch, curves in task:
        defined = curves.defined & task.deal.terms.defined[task.deal.own[batch.focal], None]
        z = standard_scores(curves.values, defined, curves.ties)
        parts.append(rank_envelopes(curves.values, defined, curves.ties, level))
        by_batch.append((batch.focal, curves.offset[:, None], batch.counts, z, *gauge.read(batch)))
    focal, offset, counts, z, near, expected = map(np.concatenate, zip(*by_batch))
    columns = ([getattr(part, one.name) for part in parts] for one in fields(Envelopes))
    tested, r = Envelopes(*map(np.concatenate, columns)), task.smoothing.r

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
