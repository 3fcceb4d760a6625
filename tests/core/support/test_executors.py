import pickle
import threading
from concurrent.futures import Executor, Future

import numpy as np
import pytest
import streets
import threadpoolctl
from numpy.testing import assert_array_equal

import lima_algorithms as lima


class Wire(Executor):
    """Sends every task through pickle, and notes its size."""

    def __init__(self):
        self.sizes = []

    def submit(self, work, *arguments):
        message = pickle.dumps((work, arguments))
        self.sizes.append(len(message))
        work, arguments = pickle.loads(message)
        future = Future()
        future.set_result(work(*arguments))
        return future


def assert_identical(first, second):
    for name in {"p", "observed", "central", "lower", "upper", "statistic"} & set(vars(first)):
        assert_array_equal(getattr(first, name), getattr(second, name))


@pytest.mark.parametrize("test", [lima.local_test, lima.global_test, lima.pattern_test])
@pytest.mark.parametrize("function", ["schlather", lambda a, b: abs(a - b)])
def test_a_dask_cluster_gives_the_identical_result(dask_client, test, function):
    network = lima.Network.from_lines(streets.grid(8))
    made = lima.simulate("II", intensity=120, network=network, times=3)
    options = {"network": network, "function": function, "permutations": 99}
    remote = test(made.points, made.marks, executor=dask_client.get_executor(), **options)
    assert_identical(remote, test(made.points, made.marks, **options))


@pytest.mark.parametrize("test", [lima.local_test, lima.global_test, lima.pattern_test])
@pytest.mark.parametrize("function", ["stoyan", "schlather"])
def test_a_task_does_not_grow_with_the_pattern(test, function):
    largest = []
    for count in (10_000, 40_000):
        rng = np.random.default_rng(count)
        points, marks = rng.random((count, 2)) * count**0.5, rng.random((count, 2)) + 1
        options = {"function": function, "max_distance": 1, "steps": 2, "permutations": 3}
        options |= {} if test is lima.pattern_test else {"alpha": 0.25}
        wire = Wire()
        assert_identical(
            test(points, marks, executor=wire, **options), test(points, marks, **options)
        )
        largest.append(max(wire.sizes))
    assert largest[1] < 1.5 * largest[0]


def test_blas_has_one_thread_during_a_run_and_is_restored():
    def threads():
        return [
            i["num_threads"] for i in threadpoolctl.threadpool_info() if i["user_api"] == "blas"
        ]

    if not threads():
        pytest.skip("NumPy is not linked to a threaded BLAS")
    made, seen = lima.simulate(intensity=20), []

    def spy(a, b):
        if threading.current_thread() is not threading.main_thread():
            seen.append(min(threads()))
        return a * b

    with threadpoolctl.threadpool_limits(2, "blas"):
        lima.local_test(made.points, made.marks, function=spy, permutations=19)
        assert set(threads()) == {2}
    assert set(seen) == {1}
