"""Kulldorff's scan: the statistic of every ball of points, and the largest in each dealing."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..curves import neighbour_table
from ..scores import Dealing, Nest, Score, turned
from ..space import WITHIN, Surroundings

LINKS = 6  # nearest places, along which a patch's edge may move


@dataclass(frozen=True)
class Balls:
    """(centres × sizes), as observed. A ball that is no candidate has a statistic of 0, and so may
    one that repeats the ball before it."""

    statistic: np.ndarray
    points: np.ndarray  # more than its size where points tie, and fewer where the reach ends
    radius: np.ndarray
    column: np.ndarray  # that has the largest statistic
    sign: np.ndarray
    links: np.ndarray  # (centres × `LINKS`) the first point at each of the nearest places, or -1


@dataclass(frozen=True)
class ScanTask:
    around: Surroundings
    sizes: np.ndarray
    allowed: range  # the sizes of candidates, for ties can make a ball larger than was asked
    score: Score  # like the dealing, for the members alone
    dealing: Dealing
    largest: np.ndarray  # in each dealing, among blocks that are done. It only saves work
    is_first: np.ndarray  # whether each member is the first at its place


def scan_block(task: ScanTask) -> tuple[np.ndarray, Balls]:
    """The largest statistic in each dealing, the observed first, and the observed balls."""
    dense, focal = task.around.distances(), task.around.focal
    links = _links(dense, task)
    dense[np.arange(len(focal)), focal] = -1.0  # the centre comes first
    members, distances = neighbour_table(dense)
    order = np.argsort(distances, axis=1)
    members, distances = (np.take_along_axis(one, order, axis=1) for one in (members, distances))
    radius, sizes = _balls(np.maximum(distances, 0), task.sizes)
    is_candidate = (sizes >= task.allowed.start) & (sizes < task.allowed.stop)
    nests = list(_nests(members, sizes, is_candidate))
    score, largest = task.score.for_balls(members, sizes, is_candidate), task.largest.copy()
    balls = Balls(
        statistic=np.full(sizes.shape, -np.inf, dtype=np.float32),
        points=sizes.astype(np.int32),
        radius=radius,
        column=np.zeros(sizes.shape, dtype=np.int32),
        sign=np.ones(sizes.shape, dtype=np.int8),
        links=links,
    )
    for hand in task.dealing.hands():
        observed = np.zeros((*sizes.shape, len(hand.columns)), dtype=np.float32)
        for point, nest in enumerate(nests):
            observed[point, : len(nest.sizes)], found = score.weigh(nest, hand, largest)
            np.maximum(largest, found, out=largest)
        column = turned(observed.copy(), score.signs).argmax(axis=2)
        best = np.take_along_axis(observed, column[:, :, None], axis=2)[:, :, 0]
        sign, best = np.where(best < 0, -1, 1), turned(best, score.signs)
        better = best > balls.statistic
        balls.statistic[better], balls.sign[better] = best[better], sign[better]
        balls.column[better] = score.columns_at(hand.columns[column], focal, hand)[better]
    return largest, balls


def _nests(members: np.ndarray, sizes: np.ndarray, is_candidate: np.ndarray) -> Iterator[Nest]:
    """Each stops at its first ball that holds all the neighbours."""
    for centre, stop in enumerate(sizes.argmax(axis=1) + 1):
        near = members[centre, : sizes[centre, -1]]
        yield Nest(near, sizes[centre, :stop], is_candidate[centre, :stop], centre)


def _balls(distances: np.ndarray, ladder: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(points × sizes) radii, and the points within them. Equally far ones enter together."""
    last = np.minimum(ladder, np.isfinite(distances).sum(axis=1, keepdims=True)) - 1
    radius = np.take_along_axis(distances, last, axis=1) * WITHIN
    return radius, np.array([row.searchsorted(one, "right") for row, one in zip(distances, radius)])


def _links(dense: np.ndarray, task: ScanTask) -> np.ndarray:
    elsewhere = np.where(task.is_first & (dense > 0), dense, np.inf)
    elsewhere = np.pad(elsewhere, ((0, 0), (0, LINKS)), constant_values=np.inf)
    nearest = np.argpartition(elsewhere, LINKS - 1, axis=1)[:, :LINKS]
    linked = np.isfinite(np.take_along_axis(elsewhere, nearest, axis=1))
    return np.where(linked, task.around.members.take(nearest, mode="clip"), -1)
