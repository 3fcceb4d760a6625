"""Sizes that would exhaust memory are refused before any large array is made."""

import tracemalloc

import numpy as np
import pytest

import lima_algorithms as lima
from lima_algorithms.scores import resamples

RNG = np.random.default_rng(2)


def peak_of_refusal(message, test, *arguments, **options):
    tracemalloc.start()
    try:
        with pytest.raises(lima.LimaError, match=message):
            test(*arguments, **options)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_patches_of_thousands_of_measures():
    data = RNG.random((500, 2)), RNG.random((500, 3000))
    message = "fields × .* the limit is 200,000,000. Choose fewer fields"
    assert peak_of_refusal(message, lima.patch_test, *data, kind="measures") < 3e8


def test_dealing_a_few_columns_at_a_time_changes_nothing(monkeypatch):
    points = RNG.random((150, 2))
    table = RNG.normal(size=(150, 7)) + np.outer(points[:, 0] < 0.3, [0, 0, 0, 0, 0, -3, 0])
    together = lima.patch_test(points, table, kind="measures", permutations=99)
    monkeypatch.setattr(resamples, "VALUES_PER_BATCH", 1)
    apart = lima.patch_test(points, table, kind="measures", permutations=99)
    assert (apart.name[0], apart.side[0]) == ("column 6", "lower")
    assert (apart.patch.tolist(), apart.p.tolist()) == (
        together.patch.tolist(),
        together.p.tolist(),
    )
