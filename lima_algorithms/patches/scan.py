"""Kulldorff's scan: the statistic of every ball of points, and the largest in each shuffle."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..curves import neighbour_table
from ..space import WITHIN, Surroundings
from ..support import multiply
from .scores import Scores

FEWEST_IN_A_PATCH = 3
LADDER = 1.2  # each size of ball is this many times the last
LINKS = 6  # nearest places, along which a patch's edge may move


@dataclass(frozen=True)
class Balls:
    """(centres × sizes), as observed. A ball that does not exist has a statistic of 0."""

    statistic: np.ndarray
    radius: np.ndarray
    column: np.ndarray  # that has the largest statistic
    sign: np.ndarray
    links: np.ndarray  # (centres × `LINKS`) the first point at each of the nearest places, or -1


@dataclass(frozen=True)
class ScanTask:
    around: Surroundings
    table: np.ndarray  # (members × shuffles) labels
    scores: Scores  # with `stratum` for the members alone
    sizes: np.ndarray
    count: int
    is_first: np.ndarray  # whether each member is the first at its place

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process is sent only the scores that it needs."""
        used, labels = np.unique(self.table, return_inverse=True)
        table = labels.reshape(self.table.shape).astype(np.int32)
        scores = replace(self.scores, values=self.scores.values[:, used])
        return ScanTask, (self.around, table, scores, self.sizes, self.count, self.is_first)


def ladder(largest: int) -> np.ndarray:
    steps = np.arange(np.log(max(largest, FEWEST_IN_A_PATCH)) / np.log(LADDER) + 1)
    sizes = np.minimum(np.round(FEWEST_IN_A_PATCH * LADDER**steps), max(largest, FEWEST_IN_A_PATCH))
    return np.unique(sizes).astype(np.intp)


def scan_block(task: ScanTask) -> tuple[np.ndarray, Balls]:
    """The largest statistic in each shuffle, the observed first, and the observed balls."""
    dense, focal = task.around.distances(), task.around.focal
    links = _links(dense, task)
    dense[np.arange(len(focal)), focal] = -1.0  # the centre comes first
    members, distances = neighbour_table(dense)
    order = np.argsort(distances, axis=1)
    members, distances = (np.take_along_axis(one, order, axis=1) for one in (members, distances))
    radius, sizes = _balls(np.maximum(distances, 0), task.sizes)

    scores, shuffles = task.scores, task.table.shape[1]
    valid = (sizes >= FEWEST_IN_A_PATCH) & (sizes < task.count)
    spread = np.sqrt(np.maximum(sizes * (task.count - sizes), 1) / (task.count - 1))
    factors = (valid / spread).astype(np.float32)
    dealt = scores.values.take(task.table, axis=1)
    largest = np.zeros(shuffles, dtype=np.float32)
    observed = np.zeros((*sizes.shape, len(dealt)), dtype=np.float32)
    for point, (near, size) in enumerate(zip(members, sizes)):
        levels = int(size.argmax()) + 1
        near, inside = near[: size[-1]], np.arange(size[-1]) < size[:levels, None]
        if scores.shares is not None:
            found = _likelihoods(inside, dealt[0].take(near, axis=0), scores, near)
            found *= valid[point, :levels, None]
            observed[point, :levels, 0] = found[:, 0]
            np.maximum(largest, found.max(axis=0), out=largest)
            continue
        weights = inside * factors[point, :levels, None]
        for column, values in enumerate(dealt):
            found = multiply(weights, values.take(near, axis=0))
            observed[point, :levels, column] = found[:, 0]
            np.maximum(largest, _turned(found, scores.signs).max(axis=0), out=largest)

    column = _turned(observed.copy(), scores.signs).argmax(axis=2)
    best = np.take_along_axis(observed, column[:, :, None], axis=2)[:, :, 0]
    sign = np.where(best < 0, -1, 1).astype(np.int8)
    if scores.shares is not None:
        column[:] = dealt[0, focal, :1]
    return largest, Balls(_turned(best, scores.signs), radius, column.astype(np.int32), sign, links)


def _turned(sums: np.ndarray, signs: tuple[int, ...]) -> np.ndarray:
    """In place, so that large is unusual."""
    return np.abs(sums, out=sums) if len(signs) == 2 else np.multiply(sums, signs[0], out=sums)


def _balls(distances: np.ndarray, ladder: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(points × sizes) radii, and the points within them. Equally far ones enter together."""
    last = np.minimum(ladder, np.isfinite(distances).sum(axis=1, keepdims=True)) - 1
    radius = np.take_along_axis(distances, last, axis=1) * WITHIN
    return radius, np.array([row.searchsorted(one, "right") for row, one in zip(distances, radius)])


def _likelihoods(
    inside: np.ndarray, codes: np.ndarray, scores: Scores, near: np.ndarray
) -> np.ndarray:
    """The binomial log-likelihood ratio of the centre's category, where it is in excess.

    A standard score would let a rare category's chance pairs set the bar for all.
    """
    weights, shares = inside.astype(np.float32), np.asarray(scores.shares, dtype=np.float32)
    sizes, tiny = weights.sum(axis=1, keepdims=True), np.float32(1e-6)
    found = multiply(weights, (codes == codes[0]).astype(np.float32))
    by_stratum = (
        sizes * shares if len(shares) == 1 else multiply(weights, shares[scores.stratum[near]])
    )
    expected = np.minimum(by_stratum.take(codes[0], axis=1), found)
    rest = (sizes - found + tiny) / (sizes - expected + tiny)
    return found * np.log(found / expected) + (sizes - found) * np.log(rest)


def _links(dense: np.ndarray, task: ScanTask) -> np.ndarray:
    elsewhere = np.where(task.is_first & (dense > 0), dense, np.inf)
    elsewhere = np.pad(elsewhere, ((0, 0), (0, LINKS)), constant_values=np.inf)
    nearest = np.argpartition(elsewhere, LINKS - 1, axis=1)[:, :LINKS]
    linked = np.isfinite(np.take_along_axis(elsewhere, nearest, axis=1))
    return np.where(linked, task.around.members.take(nearest, mode="clip"), -1)
