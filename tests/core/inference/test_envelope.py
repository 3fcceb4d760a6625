import json
from pathlib import Path

import numpy as np
import plain
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import rankdata

import lima_algorithms as lima
from lima_algorithms.curves.precision import Ties
from lima_algorithms.inference import envelope, ranking
from lima_algorithms.inference.ranking import doubled_ranks

CASES = json.loads((Path(__file__).parents[2] / "reference/erl_envelopes.json").read_text())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_matches_get_exactly(case):
    alternative = case["alternative"].replace(".", "-")
    result = lima.envelope_test(
        case["observed"], case["simulated"], alpha=case["alpha"], alternative=alternative
    )
    assert result.p == case["p"]
    assert_array_equal(result.lower, case["lower"] or -np.inf)
    assert_array_equal(result.upper, case["upper"] or np.inf)
    assert_allclose(result.central, np.mean(case["simulated"], axis=0), atol=1e-12)


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
@pytest.mark.parametrize("levels", [2, 5, 10**6])
def test_matches_plain_envelope_with_ties_and_gaps(alternative, levels):
    rng = np.random.default_rng(levels)
    for _ in range(25):
        curves = rng.integers(0, levels, (rng.integers(20, 150), rng.integers(2, 9))).astype(float)
        curves[:, 0] = np.nan
        result = lima.envelope_test(curves[0], curves[1:], alternative=alternative)
        p, lower, upper = plain.envelope(curves, alternative=alternative)
        assert result.p == p
        assert alternative == "greater" or np.array_equal(result.lower, lower, equal_nan=True)
        assert alternative == "less" or np.array_equal(result.upper, upper, equal_nan=True)


@pytest.mark.parametrize("count", [2, 512, 513, 2048, 10_000, 16_384, 40_000])
@pytest.mark.parametrize("scale", [1e-60, 1.0, 1e60])
@pytest.mark.parametrize("vector_sort", [False, True])
def test_ranks_are_exact_for_any_length_and_outlier(count, scale, vector_sort, monkeypatch):
    monkeypatch.setattr(ranking, "HAS_VECTOR_SORT", vector_sort)
    values = np.random.default_rng(count).normal(size=(4, count))
    values[1, 0] = 1e12
    values[2] = values[2].round(1)
    values[3] = 7.0
    ranks = doubled_ranks(values * scale, Ties(1e-15, np.zeros(4)), np.ones(4, dtype=bool))
    assert_array_equal(ranks, [2 * rankdata(row) for row in values])


def test_values_that_differ_by_rounding_are_ties():
    assert lima.envelope_test([0.1 + 0.2] * 3, np.full((99, 3), 0.3)).p == 1
    assert lima.envelope_test([0.3 + 1e-9] * 3, np.full((99, 3), 0.3)).p == 0.01


def test_the_callers_curves_are_left_alone():
    simulated = np.random.default_rng(0).normal(size=(99, 1))
    before = simulated.copy()
    lima.envelope_test([9.0], simulated)
    assert_array_equal(simulated, before)


@pytest.mark.parametrize(
    ("observed", "simulated", "message"),
    [
        ([1, 2], np.ones((18, 2)), "at least 19"),
        ([1, 2], np.ones((99, 3)), "same length"),
        ([1, np.inf], np.ones((99, 2)), "infinite"),
        ([np.nan], np.ones((99, 1)), "no r at which"),
    ],
)
def test_bad_curves_are_refused(observed, simulated, message):
    with pytest.raises(lima.LimaError, match=message):
        lima.envelope_test(observed, simulated)


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
@pytest.mark.parametrize(
    "values", ["smooth", "skewed", "counts", "zeros", "outlier", "near ties", "tiny"]
)
@pytest.mark.parametrize("count", [envelope.FEWEST_CURVES + 3, 1000])
def test_ranking_only_the_tails_changes_nothing(alternative, values, count):
    rng = np.random.default_rng(count)
    curves = rng.normal(size=(60, 12, count)).cumsum(axis=1)
    curves[:20, :, 0] *= 2
    curves = {
        "skewed": np.exp(curves),
        "counts": np.round(curves * 3),
        "zeros": np.maximum(curves, 0).round(1),
        "outlier": np.where(curves > 9, 1e14, curves),
        "near ties": np.round(curves * 9) + rng.choice([0, 1e-13, 1e-8], curves.shape),
        "tiny": curves * 1e-60,
    }.get(values, curves)
    defined = rng.random((60, 12)) < 0.9
    arguments = (
        defined,
        Ties(1e-11, np.full(720, np.median(np.abs(curves)))),
        envelope.Level(0.05, alternative),
    )
    quick = envelope.rank_envelopes(curves.copy(), *arguments, by_tails=True)
    for name, whole in vars(envelope.rank_envelopes(curves, *arguments)).items():
        assert_array_equal(getattr(quick, name), whole)
