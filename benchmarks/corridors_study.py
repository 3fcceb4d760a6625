"""False corridors on a town's streets, and how much of a planted avenue is found in Porto Alegre.

Usage: corridors_study.py [--patterns N] [--permutations 199] [false] [city] [avenue]
"""

from __future__ import annotations

from functools import cache, partial
from typing import Any

import numpy as np
from counts_study import risks
from osgeo import ogr
from trials import Cases, Outcome, run_study
from workloads import DATA

import lima_algorithms as lima
from lima_algorithms.analyses import Corridor, Study
from lima_algorithms.data import Observations, Options, Places

BLOCKS, BLOCK, TOWN_EVENTS = 14, 100.0, 1_200
CITY_EVENTS, CENTRE_RISK, CENTRE_RADIUS = 4_000, 8, 400
AVENUE_RISKS = (6, 3)  # on each carriageway
AVENUES = ("Avenida Ipiranga", "Avenida Protásio Alves", "Avenida Bento Gonçalves")


class Streets:
    """Named lines, and their straight segments."""

    def __init__(self, lines: list[np.ndarray], names: list[str]) -> None:
        self.names, self.network = names, lima.Network.from_lines(lines)
        self.start = np.vstack([line[:-1] for line in lines])
        self.stop = np.vstack([line[1:] for line in lines])
        self.name = np.repeat(names, [len(line) - 1 for line in lines])
        self.lengths = np.hypot(*(self.stop - self.start).T)

    def scatter(self, rng: np.random.Generator, count: int, risk: np.ndarray | float) -> np.ndarray:
        weights = self.lengths * risk
        on = rng.choice(len(weights), count, p=weights / weights.sum())
        return self.start[on] + rng.random((count, 1)) * (self.stop - self.start)[on]

    def addresses(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Lone busy ones."""
        return np.repeat(self.scatter(rng, count, 1), rng.integers(10, 40, count), axis=0)

    def corridors(self, events: np.ndarray, **options: Any) -> tuple[lima.Cells, list[Corridor]]:
        """The significant ones."""
        cells = lima.count_events(events, network=self.network)
        known = Observations.of(cells.points, cells.counts, Options(), population=cells.population)
        where: dict[str, Any] = {"places": Places.of_cells(cells, known), "network": cells.network}
        study = Study(Observations.of_events(events), Options(**options), workers=1, **where)
        return cells, [found for found in study.corridors(cells, self.names) if found.significant]


@cache
def town() -> Streets:
    """A grid of unequal blocks. Each has a risk of its own, which its pieces share."""
    rng = np.random.default_rng(0)
    xs, ys = np.cumsum(BLOCK * rng.uniform(0.6, 1.6, (2, BLOCKS + 1)), axis=1)
    nodes = np.stack(np.meshgrid(xs, ys), axis=2)
    lines = [*nodes, *nodes.transpose(1, 0, 2)]
    return Streets(lines, [f"Street {number}" for number in range(len(lines))])


@cache
def city() -> Streets:
    file = ogr.Open(str(DATA / "porto_alegre" / "streets.gpkg"))
    lines, names = [], []
    for feature in file.GetLayer():
        for part in ogr.ForceToMultiLineString(feature.GetGeometryRef().Clone()):
            lines.append(np.array(part.GetPoints())[:, :2])
            names.append(feature["name"] or "")
    return Streets(lines, names)


def false_trial(
    seed: int, permutations: int, variation: float = 0, addresses: int = 0, at_junctions: float = 0
) -> Outcome:
    streets, rng = town(), np.random.default_rng([seed, 31])
    risk, nodes = risks(rng, variation, len(streets.lengths)), np.unique(streets.stop, axis=0)
    on_nodes = rng.poisson(at_junctions * TOWN_EVENTS / len(nodes) * risks(rng, 1.5, len(nodes)))
    events = [
        streets.scatter(rng, round(TOWN_EVENTS * (1 - at_junctions)), risk),
        streets.addresses(rng, addresses),
        np.repeat(nodes, on_nodes, axis=0),
    ]
    found = streets.corridors(np.vstack(events), permutations=permutations, seed=seed)[1]
    return {"Any corridor": bool(found)}


def city_trial(seed: int, permutations: int) -> Outcome:
    """Divided roads have the usual events on each carriageway."""
    events = city().scatter(np.random.default_rng([seed, 33]), CITY_EVENTS, 1)
    return {"Any corridor": bool(city().corridors(events, permutations=permutations, seed=seed)[1])}


def planted(streets: Streets, avenue: str, rate: float, rng: np.random.Generator) -> np.ndarray:
    """Events on an avenue, in a strong centre, and at lone addresses."""
    middles = (streets.start + streets.stop) / 2
    is_central = np.hypot(*(middles - np.median(middles, axis=0)).T) < CENTRE_RADIUS
    risk = np.maximum(
        np.where(streets.name == avenue, rate, 1), np.where(is_central, CENTRE_RISK, 1)
    )
    return np.vstack([streets.scatter(rng, CITY_EVENTS, risk), streets.addresses(rng, 25)])


def avenue_trial(seed: int, permutations: int, avenue: str, rate: float) -> Outcome:
    streets = city()
    events = planted(streets, avenue, rate, np.random.default_rng([seed, 32]))
    cells, found = streets.corridors(events, permutations=permutations, seed=seed)
    length = cells.measure * (np.append(streets.names, "")[cells.line] == avenue)
    covered = sum(length[one.cells].sum() for one in found if one.names[:1] == [avenue])
    return {"Covered, with its name": covered / length.sum()}


def false_cases() -> Cases:
    return {
        **{f"Risk varies by {v:.0%}": partial(false_trial, variation=v) for v in (0, 0.3, 0.6)},
        "Lone busy addresses": partial(false_trial, addresses=10),
        "Junctions with risks of their own": partial(false_trial, at_junctions=0.5),
    }


def city_cases() -> Cases:
    return {"One risk on every line": city_trial} if DATA.is_dir() else {}


def avenue_cases() -> Cases:
    return {
        f"{avenue}, {rate} times": partial(avenue_trial, avenue=avenue, rate=rate)
        for rate in AVENUE_RISKS
        for avenue in AVENUES
        if DATA.is_dir()
    }


if __name__ == "__main__":
    run_study(
        __doc__,
        {"false": (false_cases, 200), "city": (city_cases, 40), "avenue": (avenue_cases, 10)},
    )
