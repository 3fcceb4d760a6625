"""Too many places and periods are refused before their table is made."""

import functools
import tracemalloc

import numpy as np
import pytest

import lima_algorithms as lima
from lima_algorithms.analyses import Study
from lima_algorithms.data import Observations, Options, Places
from lima_algorithms.time import check_dated_size, check_table_size, periods_of

POINTS = np.random.default_rng(1).random((69_000, 2))
TOO_LARGE = "69,000 places over 1,000 periods make 69,000,000 place-periods.*limit is 5,000,000"


def peak_of_refusal(text, test, *arguments, **options):
    tracemalloc.start()
    try:
        with pytest.raises(lima.LimaError, match=text):
            test(*arguments, **options)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_a_table_is_refused_before_it_is_copied():
    marks = np.broadcast_to(1.0, (69_000, 1_000))
    assert peak_of_refusal(f"{TOO_LARGE}.*fewer places", lima.change_test, POINTS, marks) < 69e6


def test_events_are_refused_before_they_are_counted():
    place = np.arange(69_000)
    rows = Observations.of_events(POINTS, periods=periods_of(place % 1_000, 1, events=True))
    study = functools.partial(Study, places=Places.at(POINTS, place, rows.reason))
    assert peak_of_refusal(f"{TOO_LARGE}.*longer `step`", study, rows, Options()) < 69e6


@pytest.mark.parametrize(
    ("check", "most", "over"),
    [
        (check_table_size, (5_000, 1_000), (5_001, 1_000)),
        (check_table_size, (3, 1_000), (3, 1_001)),
        (check_dated_size, (250_000, 20), (250_001, 20)),
        (check_dated_size, (100, 100, 199_900), (100, 100, 199_901)),
    ],
)
def test_the_limits_are_those_of_the_manual(check, most, over):
    check(*most)
    with pytest.raises(lima.LimaError, match="the limit is"):
        check(*over)
