"""Every public test, for every kind of mark, gives the seeded results that were recorded."""

import numpy as np
import pytest
from pinned import check_pinned

import lima_algorithms as lima

RNG = np.random.RandomState(7)  # its streams are frozen
COUNT = 150
POINTS = RNG.uniform(0, 1000, (COUNT, 2)).round(1)
INSIDE = np.hypot(*(POINTS - 300).T) < 220
AGE, GROUP = RNG.uniform(10, 80, COUNT).round(1), RNG.choice(list("abc"), COUNT)
SIZE = (RNG.normal(10, 1, COUNT) + 2 * INSIDE + AGE / 40).round(2)
CURVES = (SIZE[:, None] + RNG.normal(0, 0.5, (COUNT, 12))).round(2)
CURVES[INSIDE, 8:] += 2
GAPPY = np.where(RNG.uniform(size=CURVES.shape) < 0.02, np.nan, CURVES)
GAPPY[:, [0, -1]] = CURVES[:, [0, -1]]
SPECIES = np.where(
    INSIDE & (RNG.uniform(size=COUNT) < 0.8), "oak", RNG.choice(["ash", "elm"], COUNT)
)
PEOPLE = RNG.lognormal(7, 0.6, COUNT).round()
CASES = RNG.poisson(PEOPLE * 0.02 * (1 + INSIDE) * RNG.lognormal(0, 0.15, COUNT))
LATE = INSIDE[:, None] & (np.arange(12) >= 9)
WEEKLY = RNG.poisson(PEOPLE[:, None] * 0.004 * (1 + 1.5 * LATE))
HOURS = (RNG.normal(14, 4, COUNT) * ~INSIDE + RNG.normal(2, 1, COUNT) * INSIDE).round(1) % 24
PARTS = RNG.gamma(4, 1, (COUNT, 3)) + np.outer(INSIDE, [6, 0, 0])
LINES = [
    line for at in range(0, 1001, 125) for line in ([(at, 0), (at, 1000)], [(0, at), (1000, at)])
]
STREETS = lima.Network.from_lines(LINES, junctions="crossings")
# On a true grid, NumPy's version chooses among equally near pieces, which moves a patch's edge.
BENT = np.array(LINES) + np.random.RandomState(3).uniform(-30, 30, np.shape(LINES))
BENT_STREETS = lima.Network.from_lines(list(BENT), junctions="crossings")
SHARED = POINTS[np.arange(COUNT) // 2]
PLACE, WEEK = np.divmod(np.repeat(np.arange(WEEKLY.size), WEEKLY.ravel()), 12)
DATES = np.datetime64("2021-01-04") + 7 * WEEK + RNG.randint(0, 7, len(WEEK))
EVENTS = POINTS[PLACE] + RNG.normal(0, 25, (len(PLACE), 2))

MARKS = {
    "numbers": {"marks": SIZE},
    "network": {"marks": SIZE, "network": STREETS},
    "degrees": {"points": POINTS / 1e5 + (8, 47), "marks": SIZE, "geographic": True},
    "curves": {"marks": CURVES},
    "gaps": {"marks": GAPPY},
    "interpolated": {"marks": GAPPY, "gaps": "interpolate"},
    "ranks": {"marks": SIZE, "transform": "rank"},
    "two variables": {"marks": SIZE, "other_marks": AGE + 20 * INSIDE},
    "causes": {"marks": SIZE, "groups": GROUP, "covariates": AGE},
    "trend": {"marks": SIZE + POINTS[:, 0] / 300, "trend": True},
    "merged": {
        "points": SHARED,
        "marks": SIZE[np.arange(COUNT) // 2] + AGE / 50,
        "same_place": "mean",
    },
    "merged groups": {
        "points": SHARED,
        "marks": SIZE,
        "groups": GROUP,
        "same_place": "across_groups",
    },
    "category": {"marks": SPECIES, "kind": "category"},
    "one category": {"marks": SPECIES, "category": "oak"},
    "shares": {"marks": PARTS, "kind": "shares"},
    "measures": {"marks": PARTS, "kind": "measures"},
    "cyclic": {"marks": HOURS, "kind": "cyclic"},
    "counts": {"marks": CASES, "population": PEOPLE},
    "counts with causes": {
        "marks": CASES,
        "population": PEOPLE,
        "groups": GROUP,
        "covariates": AGE,
    },
    "merged counts": {"points": SHARED, "marks": CASES, "population": PEOPLE, "same_place": "sum"},
}
CURVE = ("r", "observed", "central", "lower", "upper", "p", "reason")
PATCH = ("patch", "side", "p", "points", "observed", "expected", "statistic", "radius", "reason")
FIELDS = {
    "local_test": (*CURVE, "q", "classes", "z", "near", "expected", "ratio"),
    "global_test": CURVE,
    "pattern_test": ("statistic", "p"),
    "patch_test": (*PATCH, "mean", "name", "p_poisson", "p_extra"),
}
TABLES = {
    "values": {"marks": CURVES},
    "interpolated": {"marks": GAPPY, "gaps": "interpolate", "groups": GROUP},
    "network": {"marks": CURVES, "network": STREETS, "covariates": AGE},
    "counts": {"marks": WEEKLY, "counts": True, "ongoing": True},
    "population": {"marks": WEEKLY, "population": PEOPLE[:, None] * np.linspace(1, 1.2, 12)},
    "poisson": {"marks": WEEKLY, "population": PEOPLE, "poisson": True},
    "merged": {"points": SHARED, "marks": WEEKLY, "population": PEOPLE, "same_place": "sum"},
}
OUTBREAKS = {
    "places": {"points": POINTS[PLACE], "step": "week"},
    "groups": {"points": POINTS[PLACE], "step": "week", "groups": GROUP[(PLACE + WEEK) % COUNT]},
    "hexagons": {"points": EVENTS, "step": "week", "size": 150, "ongoing": True},
    "poisson": {"points": POINTS[PLACE], "step": 14, "poisson": True},
}
CHANGE = (*PATCH, "status", "first", "last", "series", "expected_series", "method", "least_p")


def check(case, result, names):
    check_pinned("pinned_core.json", case, {name: getattr(result, name) for name in names})


@pytest.mark.parametrize("test", FIELDS)
@pytest.mark.parametrize("case", MARKS)
def test_marks(case, test):
    result = getattr(lima, test)(**{"points": POINTS, **MARKS[case]}, permutations=99)
    check(f"{test}: {case}", result, FIELDS[test])


@pytest.mark.parametrize("poisson", [False, True])
@pytest.mark.parametrize("network", [None, STREETS], ids=["hexagons", "streets"])
def test_events(network, poisson):
    if network is not None and not poisson:  # edges are fitted
        network = BENT_STREETS
    cells = lima.count_events(EVENTS[(WEEK > 8)], network=network, size=80)
    options = {"network": network, "poisson": poisson, "permutations": 99}
    result = lima.patch_test(cells.points, cells.counts, population=cells.population, **options)
    check(f"events: {network is not None}, {poisson}", result, FIELDS["patch_test"])


@pytest.mark.parametrize("case", TABLES)
def test_tables_over_time(case):
    result = lima.change_test(**{"points": POINTS, **TABLES[case]}, permutations=99)
    check(f"change_test: {case}", result, CHANGE)


@pytest.mark.parametrize("case", OUTBREAKS)
def test_dated_events(case):
    result = lima.outbreak_test(dates=DATES, **OUTBREAKS[case], permutations=99)
    check(f"outbreak_test: {case}", result, CHANGE)
