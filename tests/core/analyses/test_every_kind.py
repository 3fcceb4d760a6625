"""One list of checks, run on every kind of mark, in the plane and on a network."""

import functools
import inspect
from dataclasses import fields, is_dataclass

import numpy as np
import pytest
import streets
from numpy.testing import assert_allclose, assert_array_equal

import lima_algorithms as lima
from lima_algorithms.marks import KINDS

RNG = np.random.default_rng(11)
POINTS = RNG.random((90, 2))
DISC = np.hypot(*(POINTS - 0.3).T) < 0.27
PARTS = RNG.gamma(6, size=(90, 3)) * (1 + np.outer(DISC, [0, 4, 1]))
CODES = np.where(DISC, 2.0, RNG.integers(0, 4, 90))
PEOPLE = RNG.lognormal(6, 0.7, 90).round()
EXAMPLES = {
    "numbers": {"marks": PARTS[:, 1]},
    "curves": {"marks": PARTS},
    "two variables": {"marks": PARTS[:, 1], "other_marks": PARTS[:, 2]},
    "one category": {"marks": CODES, "category": 2},
    "category": {"marks": CODES, "kind": "category"},
    "shares": {"marks": PARTS, "kind": "shares"},
    "measures": {"marks": PARTS, "kind": "measures"},
    "cyclic": {"marks": RNG.normal(0, np.where(DISC, 1, 30)) % 24, "kind": "cyclic"},
    "counts": {"marks": RNG.poisson(PEOPLE * (1 + 3 * DISC) / 50) * 1.0, "population": PEOPLE},
}
TESTS = (lima.local_test, lima.global_test, lima.pattern_test, lima.patch_test)
DISTANCES = {"r", "bandwidth", "max_distance", "snap_distance", "r_peak", "radius"}
DISTANCES |= {"r_from", "r_to"}
ROW_NUMBERS = {"first_row", "point", "rows"}

pytestmark = [
    pytest.mark.parametrize("route", ["plane", "network"]),
    pytest.mark.parametrize("kind", EXAMPLES),
]


def run(kind, route, points=POINTS, unit=1, **changes):
    lines = [np.array(line) * unit for line in streets.grid(6, 0.2)]
    network = lima.Network.from_lines(lines) if route == "network" else None
    given = {**EXAMPLES[kind], "network": network, "permutations": 39, "steps": 6, **changes}
    return [
        test(points * unit, **{k: v for k, v in given.items() if k in parameters(test)})
        for test in TESTS
    ]


def parameters(test):
    return inspect.signature(test).parameters


usual = functools.cache(run)


def columns(result):
    """Every public field but the warnings, with those of the parts."""
    for one in fields(result):
        value = getattr(result, one.name)
        if one.name.startswith("_") or one.name == "warnings" or value is None:
            continue
        yield from columns(value) if is_dataclass(value) else [(one.name, np.asarray(value))]


def assert_same(first, second, adjusted=lambda name, value: value, rtol=0):
    for one, other in zip(first, second):
        pairs = list(zip(columns(one), columns(other)))
        assert len(pairs) == len(list(columns(one))) > 5
        for (name, expected), (_, found) in pairs:
            if expected.dtype.kind == "f":
                assert_allclose(adjusted(name, found), expected, rtol, rtol, err_msg=name)
            else:
                assert_array_equal(adjusted(name, found), expected, err_msg=name)


def test_its_example_has_a_patch_and_no_kind_lacks_one(kind, route):
    assert set(KINDS) <= set(EXAMPLES)
    local, _, _, patches = usual(kind, route)
    assert local.significant[DISC].mean() > 0.3
    assert (patches.patch[DISC] > 0).mean() > 0.6


def test_an_empty_row_equals_a_deleted_one(kind, route):
    more = {
        name: np.insert(value, 0, np.nan if name == "marks" else 1, axis=0)
        for name, value in EXAMPLES[kind].items()
        if isinstance(value, np.ndarray)
    }
    found = run(kind, route, np.insert(POINTS, 0, 0.5, axis=0), **more)

    def without_it(name, value):
        value = value[1:] if value.shape[:1] == (91,) and name != "point" else value
        return np.maximum(value - 1, 0) if name in ROW_NUMBERS else value  # global ranges have 0

    assert {result.reason[0] for result in found} == {"Empty mark"}
    assert_same(usual(kind, route), found, without_it)


def test_the_order_of_categories_does_not_matter(kind, route):
    groups = np.arange(90) % 3
    renamed = {"groups": np.array(["z", "b", "k"])[groups]}
    if EXAMPLES[kind]["marks"] is CODES:
        renamed["marks"] = np.array([9, 7, 2, 0])[CODES.astype(int)]
    first, second = run(kind, route, groups=groups), run(kind, route, **renamed)
    assert_same(first[:3], second[:3])
    assert (first[3].patch.tolist(), first[3].p.tolist()) == (
        second[3].patch.tolist(),
        second[3].p.tolist(),
    )


def test_the_unit_of_distance_does_not_matter(kind, route):
    def in_the_old_unit(name, value):
        return value / 1000 if name in DISTANCES else value

    assert_same(usual(kind, route), run(kind, route, unit=1000), in_the_old_unit, 1e-7)


def test_workers_do_not_matter(kind, route):
    assert_same(run(kind, route, workers=1), run(kind, route, workers=5))


def test_a_dask_cluster_does_not_matter(kind, route, dask_client):
    assert_same(usual(kind, route), run(kind, route, executor=dask_client))


def test_its_frames(kind, route):
    pytest.importorskip("pandas")
    local, whole, _, patches = usual(kind, route)
    assert_array_equal(local.to_frame()["lima_p"], local.p)
    assert_array_equal(whole.to_frame()["observed"], whole.observed)
    assert_array_equal(patches.to_frame()["points"], np.bincount(patches.patch)[1:])


def test_its_plots(kind, route):
    figures = pytest.importorskip("matplotlib.figure")
    local, whole, _, _ = usual(kind, route)
    row = int(local.significant.argmax())
    for draw, observed in (
        (functools.partial(local.plot, row), local.observed[row]),
        (whole.plot, whole.observed),
    ):
        axes = draw(ax=figures.Figure().add_subplot())
        (line,) = (line for line in axes.lines if line.get_gid() == "observed")
        assert_array_equal(line.get_ydata(), observed)
