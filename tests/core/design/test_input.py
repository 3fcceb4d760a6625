"""Incomplete and bad input to the Python functions."""

import sys
import threading
import time

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from shapely.geometry import MultiPoint, Point

import lima_algorithms as lima
from lima_algorithms.support.errors import require

RNG = np.random.default_rng(5)
POINTS, MARKS, CURVES = RNG.random((60, 2)), RNG.random(60), RNG.random((60, 4))
TESTS = (lima.local_test, lima.global_test, lima.pattern_test)


def test_empty_marks_and_places_are_exactly_deleted_rows():
    points, marks = POINTS.copy(), MARKS.copy()
    marks[[3, 8, 9]], points[20] = [np.nan, np.inf, -np.inf], np.nan
    kept = np.setdiff1d(np.arange(60), [3, 8, 9, 20])
    messy, clean = (
        lima.local_test(*pair, alpha=0.3) for pair in ((points, marks), (points[kept], marks[kept]))
    )
    for name in ("p", "q", "observed", "upper", "classes"):
        assert_array_equal(getattr(messy, name)[kept], getattr(clean, name))
    assert_array_equal(messy.ranges.point, kept[clean.ranges.point])
    assert list(messy.reason[[3, 20, 21]]) == ["Empty mark", "No geometry", ""]
    assert set(messy.classes[[3, 8, 9, 20]]) == {"Not tested"}


def test_gaps_are_left_out_or_interpolated_in_time():
    curves, filled = CURVES.copy(), CURVES.copy()
    curves[0], filled[0] = [1, np.nan, 4, np.nan], [1, 2, 4, 4]
    times = [0, 1, 3, 4]
    assert lima.local_test(POINTS, curves, times=times).reason[0] == "Curve with empty values"
    assert_array_equal(
        lima.local_test(POINTS, curves, times=times, gaps="interpolate").observed,
        lima.local_test(POINTS, filled, times=times).observed,
    )


def test_a_time_that_is_empty_everywhere_is_dropped():
    curves = CURVES.copy()
    curves[:, 1] = np.nan
    assert_array_equal(
        lima.local_test(POINTS, curves).observed,
        lima.local_test(POINTS, CURVES[:, [0, 2, 3]], times=[0, 2, 3]).observed,
    )


def test_shapely_points():
    shapes = [Point(x, y, 5) for x, y in POINTS]
    shapes[0] = MultiPoint([POINTS[0]])
    assert_array_equal(lima.local_test(shapes, MARKS).p, lima.local_test(POINTS, MARKS).p)


def test_the_only_mark_above_zero_has_no_normaliser():
    result = lima.local_test(POINTS, np.arange(60) == 4, scheme="total")
    assert result.reason[4] == "Its normaliser is 0"
    assert np.isnan(result.p).sum() == 1


def test_longitude_and_latitude_give_metres_across_the_antimeridian():
    metres = POINTS * 1000
    degrees = metres / [111_319.49, 110_574.27] + [179.995, 0]
    degrees[:, 0] = (degrees[:, 0] + 180) % 360 - 180
    globe, plane = lima.local_test(degrees, MARKS, geographic=True), lima.local_test(metres, MARKS)
    assert globe.max_distance == plane.max_distance
    assert_allclose(globe.observed, plane.observed, atol=1e-4)


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"points": POINTS[:2], "marks": MARKS[:2]}, "Too few points: 2 points"),
        ({"points": [], "marks": []}, "Too few points: 0 points"),
        ({"points": POINTS.T}, r"shape \(2, 60\)"),
        ({"points": np.zeros((60, 2))}, "share their location"),
        ({"points": POINTS * 1000, "geographic": True}, "longitude and latitude"),
        ({"marks": MARKS[1:]}, "for 60 points"),
        ({"marks": ["oak"] * 60}, "array of numbers"),
        ({"marks": np.full(60, 0.1)}, r"same mark \(0.1\)"),
        ({"marks": np.full(60, np.nan)}, "Every mark is empty"),
        ({"marks": MARKS * 1e300}, "too large"),
        ({"marks": MARKS - 1}, "`variogram` or `shimatani`"),
        ({"marks": MARKS - 1, "function": "differentiation", "normalise": False}, "0 or more"),
        ({"marks": np.where(np.eye(4)[np.arange(60) % 4], np.nan, CURVES)}, "complete curve"),
        ({"marks": CURVES, "times": [1, 2]}, "`times` has 2 values, but each mark has 4"),
        ({"marks": CURVES, "times": [1, 3, 3, 4]}, "3 is followed by 3"),
        ({"function": "moran"}, "Choose one of: stoyan"),
        ({"function": lambda a, b: max(a, b)}, "two arrays"),
        ({"function": lambda a, b: a * np.nan}, "NaN or infinity"),
        ({"kernel": "normal"}, "`kernel`"),
        ({"max_distance": -1}, "above 0"),
        ({"max_distance": 1e-9}, "No point has a neighbour"),
        ({"bandwidth": 0}, "`bandwidth`"),
        ({"r": [2, 1]}, "must increase"),
        ({"r": [1], "max_distance": 1}, "leave `max_distance` out"),
        ({"steps": 10**6}, "Lower `steps`"),
        ({"permutations": 9.5}, "whole number"),
        ({"permutations": 10**9}, "too large.*Lower `permutations`"),
        ({"seed": -1}, "`seed`"),
        ({"workers": 0}, "`workers`"),
        ({"network": [[(0, 0), (1, 1)]]}, "Network.from_lines"),
    ],
)
def test_bad_input_is_refused_with_cause_and_remedy(test, change, message):
    with pytest.raises(lima.LimaError, match=message):
        test(**{"points": POINTS, "marks": MARKS, **change})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"permutations": 18}, "Raise `permutations` to at least 19"),
        ({"refine": 5}, "Raise `refine` to at least 19"),
        ({"alpha": 5}, "between 0 and 1"),
        ({"scheme": "both"}, "`scheme`"),
    ],
)
def test_bad_test_settings_are_refused(change, message):
    with pytest.raises(ValueError, match=message):
        lima.local_test(POINTS, MARKS, **change)


def test_a_distance_1000_times_too_large_is_refused_or_warned_of():
    many = np.random.default_rng(1).random((30_000, 2))
    with pytest.raises(lima.LimaError, match=r"29,999.*Lower `max_distance`"):
        lima.local_test(many, many[:, 0], max_distance=50)
    assert "Check the unit" in lima.local_test(POINTS, MARKS, max_distance=50).warnings[0]


@pytest.mark.parametrize("test", TESTS)
def test_progress_rises_to_1_and_raising_from_it_cancels(test):
    seen = []
    test(POINTS, MARKS, function="schlather", progress=seen.append)
    assert (np.diff(seen) >= 0).all()
    assert seen[-1] == 1

    def stop_halfway(fraction):
        if fraction > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        test(POINTS, MARKS, progress=stop_halfway)


def test_progress_is_reported_while_a_slow_task_runs():
    busy, reports = [], []

    def slow(a, b):
        if threading.current_thread() is not threading.main_thread():
            busy.append(True)
            deadline = time.monotonic() + 30
            while not reports and time.monotonic() < deadline:
                time.sleep(0.01)
            busy.clear()
        return a * b

    lima.local_test(POINTS[:10], MARKS[:10], function=slow, progress=lambda _: reports.extend(busy))
    assert reports


def test_a_missing_library_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "networkx", None)
    with pytest.raises(lima.LimaError, match="pip install networkx"):
        lima.Network.from_lines([[(0, 0), (1, 1)]]).to_networkx()


@pytest.mark.parametrize(
    ("platform", "remedy"),
    [
        ("win32", "OSGeo4W Setup, reinstall python3-broken"),
        ("darwin", "Update QGIS"),
        ("linux", "--force-reinstall"),
    ],
)
def test_a_library_that_cannot_load_gives_its_own_error(platform, remedy, tmp_path, monkeypatch):
    (tmp_path / "broken.py").write_text("raise ImportError('libgfortran.5.dylib is missing')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "platform", platform)
    monkeypatch.setitem(sys.modules, "qgis", sys.modules.get("qgis", sys))
    with pytest.raises(lima.LimaError, match=f"installed but cannot load .libgfortran.*{remedy}"):
        require("broken", "This")
