"""A seeded run of each analysis for every kind of value. Results are recorded from these data."""

import numpy as np
from layers import MEMORY, ORIGIN, line_layer, make_layer, run, wkt_points

RNG = np.random.RandomState(11)  # its streams are frozen
COUNT, WEEKS = 100, 10
XY = RNG.uniform(0, 1000, (COUNT, 2)).round(1)
INSIDE = np.hypot(*(XY - 300).T) < 260
LATE = INSIDE[:, None] & (np.arange(WEEKS) >= 7)
PEOPLE, AGE = RNG.lognormal(7, 0.5, COUNT).round(), RNG.uniform(10, 80, COUNT).round(1)
SIZE = (RNG.normal(10, 1, COUNT) + 2.5 * INSIDE + AGE / 40).round(2)
SIZES = (SIZE[:, None] + RNG.normal(0, 0.5, LATE.shape) + 2 * LATE).round(2)
CASES = RNG.poisson(PEOPLE[:, None] * 0.003 * (1 + 2 * LATE))
YEARS = [f"size{2010 + year}" for year in range(WEEKS)]
FIELDS = {
    "size": [None if row == 5 else size for row, size in enumerate(SIZE.tolist())],
    "age": AGE,
    "plot": RNG.choice(list("ab"), COUNT),
    "species": np.where(INSIDE, "oak", RNG.choice(["ash", "elm", "oak"], COUNT)),
    "hour": np.where(INSIDE, RNG.normal(2, 1, COUNT), RNG.normal(14, 4, COUNT)).round(1) % 24,
    "people": PEOPLE,
    "cases": CASES.sum(axis=1),
    **dict(zip(YEARS, SIZES.T)),
}
PLACE, WEEK = np.divmod(np.arange(CASES.size), WEEKS)
EVENT = np.repeat(np.arange(CASES.size), CASES.ravel())
DAYS = np.datetime64("2021-01-04") + 7 * WEEK[EVENT] + RNG.randint(0, 7, len(EVENT))
SCATTER = RNG.normal(0, 30, (len(EVENT), 2)).round(1)


def points(xy, fields):
    return make_layer("Point", wkt_points(xy + ORIGIN), fields)


def long_table(rows):
    weeks = (np.datetime64("2021-01-04") + 7 * WEEK).astype(str)
    fields = {"week": weeks, "size": SIZES.ravel(), "cases": CASES.ravel()}
    fields |= {"people": PEOPLE[PLACE], "plot": FIELDS["plot"][PLACE]}
    return points(XY[PLACE][rows], {name: values[rows] for name, values in fields.items()})


def streets():
    steps = range(0, 1001, 125)
    lines = [[(at, other) for other in steps] for at in steps]
    return line_layer(np.array([*lines, *np.flip(lines, axis=2)], dtype=float))


def districts():
    corners = [np.add(ORIGIN, (x, y)) for x in range(0, 1000, 125) for y in range(0, 1000, 125)]
    ring = np.array([(0, 0), (125, 0), (125, 125), (0, 125), (0, 0)])
    shapes = [f"Polygon(({', '.join(f'{x} {y}' for x, y in at + ring)}))" for at in corners]
    return make_layer("Polygon", shapes, {"people": PEOPLE[:64], "plot": FIELDS["plot"][:64]})


LAYERS = {
    "wide": lambda: points(XY, FIELDS),
    "pairs": lambda: points(XY[np.arange(COUNT) // 2], FIELDS),
    "long": lambda: long_table(slice(None)),
    "listed": lambda: long_table(CASES.ravel() > 0),
    "dated": lambda: points(XY[PLACE[EVENT]], {"day": DAYS.astype(str)}),
    "scattered": lambda: points(XY[PLACE[EVENT]] + SCATTER, {"day": DAYS.astype(str)}),
    "streets": streets,
    "districts": districts,
}
MARKS = {
    "numbers": {"MARKS": ["size"]},
    "network": {"MARKS": ["size"], "NETWORK": "streets"},
    "causes": {"MARKS": ["size"], "GROUP": "plot", "COVARIATES": ["age"], "TREND": True},
    "merged": {"INPUT": "pairs", "MARKS": ["size"], "SAME_PLACE": 1},
    "two variables": {"MARKS": ["age"], "OTHER_MARKS": ["size"]},
    "curves": {"MARKS": YEARS},
    "category": {"MARKS": ["species"]},
    "one category": {"MARKS": ["species"], "CATEGORY": "oak"},
    "shares": {"MARKS": ["size", "age"], "KIND": 2},
    "measures": {"MARKS": ["size", "age"], "KIND": 3},
    "cyclic": {"MARKS": ["hour"], "KIND": 4},
    "counts": {"MARKS": ["cases"], "POPULATION": "people"},
}
EVENTS = {
    "hexagons": {},
    "streets": {"NETWORK": "streets"},
    "areas": {"AREAS": "districts", "POPULATION": "people", "GROUP": "plot", "POISSON": True},
}
BY_WEEK, BY_DAY = {"INPUT": "long", "TIME_FIELD": "week"}, {"TIME_FIELD": "day", "STEP": 3}
CHANGES = {
    "fields": {"INPUT": "wide", "MARKS": YEARS, "GROUP": "plot"},
    "values": {**BY_WEEK, "MARKS": ["size"], "GROUP": "plot"},
    "values by month": {**BY_WEEK, "MARKS": ["size"], "STEP": 4, "SIZE": 200},
    "counts": {**BY_WEEK, "MARKS": ["cases"], "POPULATION": ["people"]},
    "list of cases": {**BY_WEEK, "INPUT": "listed", "MARKS": ["cases"], "POISSON": True},
    "events": {**BY_DAY, "INPUT": "dated", "ONGOING": True},
    "hexagons": {**BY_DAY, "INPUT": "scattered"},
    "streets": {**BY_DAY, "INPUT": "scattered", "NETWORK": "streets"},
    "areas": {**BY_DAY, "INPUT": "scattered", "AREAS": "districts"},
}
RUNS = {
    **{
        f"local: {name}": {"INPUT": "wide", "PATCHES": MEMORY, **given}
        for name, given in MARKS.items()
    },
    **{f"global: {name}": {"INPUT": "wide", **given} for name, given in MARKS.items()},
    **{
        f"events: {name}": {"INPUT": "scattered", "PATCHES": MEMORY, **given}
        for name, given in EVENTS.items()
    },
    **{f"changes: {name}": {"PATCHES": MEMORY, **given} for name, given in CHANGES.items()},
}


def run_case(case, **outputs):
    layers = {
        name: LAYERS[RUNS[case][name]]() for name in {"INPUT", "NETWORK", "AREAS"} & {*RUNS[case]}
    }
    return run(case.partition(":")[0], **{**RUNS[case], **layers}, **outputs, PERMUTATIONS=99)
