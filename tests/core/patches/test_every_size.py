"""Against chance alone, large clusters are those of a plain scan of every circle."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.special import xlogy

import lima_algorithms as lima
from lima_algorithms.curves import Stream, shuffles
from lima_algorithms.scores import model

OPTIONS = {"poisson": True, "alternative": "greater", "permutations": 99, "max_distance": 2}


def map_with_a_cluster(seed, size, risk, periods=1):
    """The cluster is in the last period."""
    rng = np.random.default_rng(seed)
    points, people = rng.random((400, 2)), rng.lognormal(7, 0.5, 400).round()
    means = np.outer(people / 100, np.ones(periods))
    means[np.argsort(np.hypot(*(points - points[0]).T))[:size], -1] *= risk
    return points, people, rng.poisson(means).squeeze()


def best_circle(points, cases, expected, load, total):
    """Its ratio and its places, among those with at most half of `load`."""
    order = np.argsort(np.linalg.norm(points[:, None] - points, axis=2), axis=1)[:, :-1]
    seen, usual, held = (column[order].cumsum(axis=1) for column in (cases, expected, load))
    ratios = xlogy(seen, seen / usual) + xlogy(total - seen, (total - seen) / (total - usual))
    ratios *= (seen > usual) & (held <= load.sum() / 2)
    centre, last = np.unravel_index(ratios.argmax(), ratios.shape)
    return ratios.max(), np.sort(order[centre, : last + 1])


@pytest.mark.parametrize(("seed", "size"), enumerate([60, 83, 101, 127, 150, 175]))
def test_a_large_cluster(seed, size):
    points, people, cases = map_with_a_cluster(seed, size, 1.4)
    expected = people * cases.sum() / people.sum()
    ratio, places = best_circle(points, cases, expected, people, cases.sum())
    found = lima.patch_test(points, cases, population=people, **OPTIONS)
    assert len(places) > 50
    assert_array_equal(np.flatnonzero(found.patch == 1), places)
    assert found.statistic[0] == pytest.approx(ratio, rel=1e-9)
    assert not any("every size" in warning for warning in found.warnings)


def test_the_p_value_allows_for_every_size():
    points, people, cases = map_with_a_cluster(1, 120, 1.02)
    total, shares = cases.sum(), people / people.sum()
    tables = [cases, *shuffles.generator(1, Stream.DRAWS).multinomial(total, shares, 99)]
    ratios = [best_circle(points, table, shares * total, people, total)[0] for table in tables]
    found = lima.patch_test(points, cases, population=people, alpha=0.99, **OPTIONS)
    assert found.p[0] == np.mean(np.array(ratios) >= ratios[0]) > 0.02


@pytest.mark.parametrize(("seed", "size"), enumerate([70, 115, 160]))
def test_a_large_outbreak(seed, size):
    points, _, table = map_with_a_cluster(seed, size, 1.8, periods=3)
    load, total = table.sum(axis=1), table.sum()
    ratio, places = best_circle(points, table[:, 2], load * table[:, 2].sum() / total, load, total)
    found = lima.change_test(points, table, ongoing=True, **OPTIONS)
    assert len(places) > 50
    assert_array_equal(np.flatnonzero(found.patch == 1), places)
    assert found.statistic[0] == pytest.approx(ratio, rel=1e-5)


@pytest.mark.parametrize(("reach", "warns"), [(2, True), (0.15, False)])
def test_a_run_says_if_sizes_within_reach_were_skipped(monkeypatch, reach, warns):
    monkeypatch.setattr(model, "MOST_CANDIDATES", 400 * 60)
    points, people, table = map_with_a_cluster(0, 100, 1.8, periods=3)
    options = {**OPTIONS, "max_distance": reach}
    for found in (
        lima.patch_test(points, table[:, 2], population=people, **options),
        lima.change_test(points, table, **options),
    ):
        assert any("Every size up to 60 places" in text for text in found.warnings) is warns
