"""Whatever is found, however weak, each thing that could be said of it must be true."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lima_algorithms as lima

WAYS = {"values": {}, "counts": {"counts": True}, "dates": {"poisson": True}}
SETTINGS = itertools.product(WAYS, ["two-sided", "greater", "less"], [False, True])


def untidy(rng):
    """Clumped places with uneven levels, wild values, and a few changes of any sort."""
    points = rng.random((6, 2))[rng.integers(6, size=60)] + rng.normal(0, 0.05, (60, 2))
    periods = rng.integers(2, 14)
    risk = rng.lognormal(1, 1.2, (60, 1)) * rng.lognormal(0, 0.5, (60, periods))
    for centre in points[:3]:
        start, stop = np.sort(rng.choice(periods + 1, 2, replace=False))
        risk[np.hypot(*(points - centre).T) < 0.15, start:stop] *= rng.choice([0.1, 0.5, 2, 8])
    return points, rng.poisson(risk)


@pytest.mark.parametrize(("seed", "setting"), enumerate(SETTINGS))
def test_each_patch_agrees_with_its_own_figures(seed, setting):
    (way, alternative, ongoing), rng, seen = setting, np.random.default_rng(seed), 0
    options = {"alternative": alternative, "ongoing": ongoing, "alpha": 0.9, **WAYS[way]}
    combine = np.mean if way == "values" else np.sum
    for points, table in (untidy(rng) for _ in range(4)):
        found, end = lima.change_test(points, table, permutations=19, **options), len(table.T) - 1
        assert found.points.tolist() == np.bincount(found.patch)[1:].tolist()
        assert (np.diff(found.p) >= 0).all()
        for n, (side, status) in enumerate(zip(found.side, found.status)):
            inside, window = table[found.patch == n + 1], slice(found.first[n], found.last[n] + 1)
            assert_allclose(found.series[n], combine(inside, axis=0))
            assert_allclose(found.expected_series[n].sum(), found.series[n].sum())
            assert_allclose(found.observed[n], combine(inside[:, window]))
            assert_allclose(found.expected[n], combine(found.expected_series[n, window]))
            assert np.sign(found.observed[n] - found.expected[n]) == (1 if side == "upper" else -1)
            assert side != {"greater": "lower", "less": "upper"}.get(alternative)
            assert 0 < found.first[n] <= found.last[n] <= end
            assert (status == "past") == (found.last[n] < end)
            assert status not in (("fading", "falling") if side == "upper" else ("new", "growing"))
            assert not (ongoing and status == "past")
            assert inside.mean() > table.mean() or status not in ("growing", "fading")
            seen += 1
    assert seen
