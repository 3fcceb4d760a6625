"""Both scans against every circle and window worked out one by one, with the same resamples."""

import numpy as np
import pytest
from scipy.special import xlogy
from scipy.stats import median_abs_deviation

from lima_algorithms import change_test, outbreak_test
from lima_algorithms.changes import Events, Windows
from lima_algorithms.curves import Stream, shuffles
from lima_algorithms.grouping import Strata
from lima_algorithms.support import SILENT

SIDES = {"two-sided": (1, -1), "greater": (1,), "less": (-1,)}
OPTIONS = {"permutations": 99, "max_distance": 2.0, "alpha": 0.05}


def circles(points, sizes):
    order = np.argsort(np.linalg.norm(points[:, None] - points, axis=2), axis=1)
    return [nearest[:size] for nearest in order for size in sizes]


def runs(periods, ongoing):
    windows = Windows.scanned(periods, ongoing)
    return list(zip(windows.start, windows.stop))


@pytest.mark.parametrize("periods", [2, 3, 7, 24, 53, 100])
def test_windows_are_brief_and_leave_no_change_far_from_one(periods):
    start, stop = np.array(runs(periods, False)).T
    assert 0 < (stop - start).min() <= (stop - start).max() <= periods / 2
    every = Windows.every(periods)
    shared = np.minimum(every.stop[:, None], stop) - np.maximum(every.start[:, None], start)
    joint = np.maximum(every.stop[:, None], stop) - np.minimum(every.start[:, None], start)
    assert (shared / joint).max(axis=1).min() >= 0.6
    assert runs(periods, True) == [(periods - n, periods) for n in range(1, periods // 2 + 1)]


@pytest.mark.parametrize("ongoing", [False, True])
@pytest.mark.parametrize(
    ("alternative", "count"), [*((side, 150) for side in SIDES), ("less", 900)]
)
def test_shuffled_dates(alternative, count, ongoing):
    rng = np.random.default_rng(count)
    points = np.unique(rng.random((14, 2)), axis=0)
    place, day = rng.choice(14, count, p=np.arange(4, 18) / 147), rng.integers(7, size=count)
    table = np.histogram2d(place, day, [np.arange(15), np.arange(8)])[0]
    assert table.any(axis=1).all()
    resampled = Events.of(place, day, [], (14, 7)).shuffled(99, shuffles.generator(1, Stream.DRAWS))
    tables = np.concatenate([table[None], *resampled])
    assert (tables.sum(axis=1) == table.sum(axis=0)).all()
    assert (tables.sum(axis=2) == table.sum(axis=1)).all()

    largest = np.zeros(100)
    for circle in (one for one in circles(points, range(1, 14)) if table[one].sum() <= count / 2):
        for start, stop in runs(7, ongoing):
            seen = tables[:, circle, start:stop].sum(axis=(1, 2))
            mean = table[circle].sum() * table[:, start:stop].sum() / count
            ratio = xlogy(seen, seen / mean) + xlogy(count - seen, (count - seen) / (count - mean))
            told = np.sign(seen - mean) * (1 if start else -1)
            largest = np.maximum(largest, ratio * np.isin(told, SIDES[alternative]))

    options = {**OPTIONS, "alpha": 0.99, "alternative": alternative, "ongoing": ongoing}
    found = outbreak_test(points[place], day, poisson=True, **options)
    assert found.statistic[0] == pytest.approx(largest[0], rel=1e-5)
    assert found.p.tolist() == [np.mean(largest >= one * (1 - 2e-5)) for one in found.statistic]


@pytest.mark.parametrize("alternative", SIDES)
def test_whole_curves(alternative):
    rng = np.random.default_rng(4)
    points, marks = rng.random((30, 2)), rng.normal(0, 1, (30, 8)) + rng.normal(0, 3, (30, 1))
    excess = marks - marks.mean(axis=1, keepdims=True) - marks.mean(axis=0) + marks.mean()
    variance = excess.var(axis=1, ddof=1)
    excess /= np.sqrt(0.7 * variance + 0.3 * np.median(variance))[:, None]
    labels = shuffles.whole_labellings(Strata(np.zeros(30, int)), 99, 1, Stream.PATCHES, SILENT)

    told = [excess[:, start:stop] if start else excess[:, stop:] for start, stop in runs(8, False)]
    own = np.array([run.sum(axis=1) / np.sqrt(len(run.T) * (1 - len(run.T) / 8)) for run in told])
    own /= np.maximum(median_abs_deviation(own, axis=1) / 0.6745, 1)[:, None]
    own *= np.minimum(3 / abs(own).max(axis=0), 1)
    largest = np.zeros(100)
    for scores in own:
        resampled = (scores - scores.mean())[labels]
        for circle in circles(points, [3, 4, 5, 6, 7, 9, 11, 13, 15]):
            z = resampled[circle].sum(axis=0) / np.sqrt(len(circle) * (30 - len(circle)) / 29)
            largest = np.max([largest, *(side * z for side in SIDES[alternative])], axis=0)

    found = change_test(points, marks, **{**OPTIONS, "alpha": 0.99}, alternative=alternative)
    if alternative == "two-sided":  # on one side, the best may be the shadow of the other's
        assert found.statistic[0] == pytest.approx(largest[0], rel=1e-5)
    assert found.least_p == np.mean(largest >= largest[0] * (1 - 2e-5))
