"""The path that a NumPy with no BLAS takes."""

import ctypes
import threading

import numpy as np
import pytest
import threadpoolctl
from numpy.testing import assert_allclose, assert_array_equal

import lima_algorithms as lima
from lima_algorithms.support import blas, products


def plain_loop(left, right, out):
    """What NumPy does when it has no BLAS."""
    out[:] = 0
    for column, row in zip(left.T, right):
        out += column[:, None] * row


@pytest.fixture
def no_blas(monkeypatch):
    products.chosen_way.cache_clear()
    with monkeypatch.context() as patch:
        patch.setattr(np, "matmul", plain_loop)
        assert products.chosen_way() is products.through_scipy
    yield
    products.chosen_way.cache_clear()


def test_a_numpy_with_a_blas_keeps_its_own_product():
    assert products.chosen_way.__wrapped__() is np.matmul


def test_numpys_own_loop_adds_one_by_one():
    """Long doubles have no BLAS in any build, so they show the order in which that loop adds."""
    big = np.longdouble(2) ** (np.finfo(np.longdouble).nmant + 1)
    left = np.ones((2, 4096), np.longdouble)
    left[:, 0] = big
    assert (left @ np.ones((4096, 2), np.longdouble) == big).all()


def test_scipy_is_no_better_where_its_blas_is_a_plain_loop_too(monkeypatch):
    monkeypatch.setattr(np, "matmul", plain_loop)
    monkeypatch.setattr(products, "through_scipy", lambda *arrays: plain_loop(*arrays))
    assert products.chosen_way.__wrapped__() is plain_loop


@pytest.mark.parametrize("integer", [ctypes.c_int32, ctypes.c_int64])
def test_a_blas_reads_the_same_sizes_whatever_its_integers(integer, monkeypatch):
    seen = []

    @ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 13)
    def gemm(*addresses):
        seen.extend(integer.from_address(addresses[place]).value for place in (2, 3, 4, 7, 9, 12))

    monkeypatch.setattr(products, "_routine", lambda _: gemm)
    products.through_scipy(np.ones((2, 3)), np.ones((3, 5)), np.empty((2, 5)))
    assert seen == [5, 2, 3, 5, 3, 5]


def test_blas_is_limited_without_asking_through_a_module_as_on_windows(monkeypatch):
    def threads():
        pools = threadpoolctl.threadpool_info()
        return {pool["num_threads"] for pool in pools if pool["internal_api"] == "openblas"}

    monkeypatch.setattr(blas, "ON_WINDOWS", True)
    monkeypatch.setattr(blas, "_limiters", blas._limiters.__wrapped__)
    monkeypatch.setattr(blas.importlib.util, "find_spec", lambda *_: None)  # QGIS has no other way
    if not blas._limiters() and not threads():
        pytest.skip("this NumPy has another BLAS than OpenBLAS")
    with threadpoolctl.threadpool_limits(2):
        with blas.single_threaded():
            assert threads() == {1}
        assert threads() == {2}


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
