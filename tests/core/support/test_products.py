"""The path that a NumPy with no BLAS takes."""

import threading
import time

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import lima_algorithms as lima
from lima_algorithms.support import blas, products


@pytest.fixture
def no_blas(monkeypatch):
    def loop(left, right, out):
        time.sleep(0.005)
        out[:] = np.einsum("ij,jk->ik", left, right)

    products.chosen_way.cache_clear()
    with monkeypatch.context() as patch:
        patch.setattr(np, "matmul", loop)
        assert products.chosen_way() is products.through_scipy
    yield
    products.chosen_way.cache_clear()


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("inner", [0, 1, 7])
def test_slices_and_transposes_are_multiplied_rightly(no_blas, dtype, inner):
    rng = np.random.default_rng(1)
    left, right = rng.random((2, 20, 20)).astype(dtype)
    for a in (left[2:9, 3 : 3 + inner], left.T[:7, :inner], left[:14:2, :inner]):
        out = np.full((9, 12), 5, dtype)
        products.multiply(a, right[1 : 1 + inner, 4:9], out[1:8, 2:7])
        assert_allclose(out[1:8, 2:7], a @ right[1 : 1 + inner, 4:9], rtol=1e-6)
        assert (out == 5).sum() == out.size - 35


@pytest.mark.parametrize(
    "test", [lima.local_test, lima.global_test, lima.pattern_test, lima.patch_test]
)
def test_results_are_the_same_without_blas(test, request):
    made = lima.simulate("II", intensity=150, times=2)
    usual = test(made.points, made.marks, permutations=99).p
    request.getfixturevalue("no_blas")
    assert_array_equal(test(made.points, made.marks, permutations=99).p, usual)


def test_other_threads_run_during_a_product():
    square, out, turns = np.ones((1500, 1500)), np.empty((1500, 1500)), 0
    out[[0, -1], [0, -1]] = 0
    thread = threading.Thread(target=products.through_scipy, args=(square, square, out))
    with blas.single_threaded():
        thread.start()
        while thread.is_alive():
            turns += 0 < out[0, 0] + out[-1, -1] < 3000  # begun, and not yet finished
    assert turns
