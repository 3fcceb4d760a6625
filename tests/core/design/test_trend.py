"""The smooth surface, and patches that are sought beyond it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lima_algorithms as lima
from lima_algorithms.analyses import Study
from lima_algorithms.curves import Stream, shuffles
from lima_algorithms.data import Options
from lima_algorithms.design import set_aside
from lima_algorithms.design.set_aside import standing_out
from lima_algorithms.design.trend import Smoother
from lima_algorithms.scores import scores_within
from lima_algorithms.support import SILENT

RNG = np.random.default_rng(23)
POINTS = RNG.random((400, 2))
X, Y = POINTS.T
HILL = 3 * np.exp(-((POINTS - 0.5) ** 2).sum(axis=1) / 0.18)


@pytest.mark.parametrize(
    ("scale", "surface"), [(0.1, X - 2 * Y), (0.27, X * Y + X**2), (0.5, X**3 - X * Y**2)]
)
def test_the_more_points_under_the_kernel_the_more_it_bends(scale, surface):
    assert_allclose(
        Smoother(POINTS, scale).weighted(np.ones(400)).fitted(surface), surface, atol=0.03
    )


def test_a_far_plot_does_not_disturb_the_fit():
    near = Smoother(np.vstack([POINTS, POINTS + 1e2]), 0.5)
    far = Smoother(np.vstack([POINTS, POINTS + 1e6]), 0.5)
    values, weights = np.append(HILL, -HILL), np.ones(800)
    assert_allclose(
        far.weighted(weights).fitted(values), near.weighted(weights).fitted(values), atol=1e-6
    )


def test_a_hill_is_seldom_taken_for_a_patch():
    maps = HILL + RNG.normal(size=(8, 400))
    found = [lima.patch_test(POINTS, one, trend=True, permutations=39).patch.any() for one in maps]
    assert sum(found) <= 2


def test_a_strong_patch_digs_no_low_one_beside_it():
    planted = np.hypot(*(POINTS - 0.25).T) < 0.15
    found = lima.patch_test(
        POINTS, HILL + RNG.normal(size=400) + 5 * planted, trend=True, permutations=99
    )
    assert found.side.tolist() == ["upper"]
    assert found.patch[planted].mean() > 0.9


def test_patches_at_an_edge_are_found_more_often_for_being_set_aside(monkeypatch):
    edge = POINTS[np.argsort(np.minimum(POINTS, 1 - POINTS).min(axis=1))[:8]]
    planted = np.linalg.norm(POINTS - edge[:, None], axis=2).argsort(axis=1).argsort(axis=1) < 20
    maps = HILL + np.random.default_rng(1).normal(size=planted.shape) + 2.5 * planted
    options = {"trend": True, "max_distance": 0.1, "permutations": 39}

    def share_found():
        patches = np.array([lima.patch_test(POINTS, one, **options).patch for one in maps])
        return (patches[planted] > 0).mean()

    found = share_found()
    monkeypatch.setattr(set_aside, "BEYOND_CHANCE", np.inf)
    assert found > share_found() + 0.1


def test_noise_and_a_hill_are_seldom_set_aside():
    smoother = Smoother(POINTS, 0.15)
    trend = smoother.weighted(np.ones(400))
    maps = HILL[:, None] + np.random.default_rng(2).normal(size=(40, 400, 1))
    out = [standing_out(smoother, trend, one - trend.fitted(one), SILENT).any() for one in maps]
    assert sum(out) <= 6


def test_leverage_is_the_share_of_a_point_in_its_own_fit():
    trend = Smoother(POINTS, 0.27).weighted(1 + X)
    assert_allclose(trend.leverage(), trend.fitted(np.eye(400)).diagonal())


def test_a_small_p_of_the_pattern_test_is_cautioned_under_a_trend():
    marks = 9 + RNG.normal(size=400) + 4 * (np.hypot(*(POINTS - 0.5).T) < 0.1)
    for trend in (False, True):
        found = lima.pattern_test(POINTS, marks, trend=trend, max_distance=0.15, permutations=39)
        assert found.p <= 0.05
        assert any("a bend that the fit missed" in one for one in found.warnings) == trend


def test_a_trend_that_follows_single_values_is_warned_of():
    assert (
        "follows single values" in Study.of(POINTS, HILL + X, Options(trend=0.02)).messages[-1].text
    )
    assert not Study.of(POINTS, HILL + X, Options(trend=0.1)).sites.strata.messages


def test_the_best_p_is_that_of_a_plain_reading():
    points, marks = POINTS[:80], HILL[:80] + RNG.normal(size=80)
    options = Options(trend=0.3, max_distance=0.2, permutations=99, alpha=0.98)
    study = Study.of(points, marks, options)
    labels = shuffles.whole_labellings(study.sites.strata, 99, 1, Stream.PATCHES, SILENT)
    resampled = scores_within(marks[:, None], study.sites.strata)[0][labels]
    left = resampled - study.sites.strata.trend.fitted(resampled)
    distances, largest = np.linalg.norm(points[:, None] - points, axis=2), np.zeros(100)
    for row in distances:
        for size in np.minimum([3, 4, 5, 6, 7, 9, 11, 13, 15, 19, 22], (row <= 0.2).sum()):
            sums = left[np.argsort(row)[:size]].sum(axis=0) * (size >= 3)
            spread = max(np.mean(sums**2), 0.05 * size) ** 0.5
            largest = np.maximum(largest, np.abs(sums) / spread)
    assert study.patches().p[0] == np.mean(largest >= largest[0])
