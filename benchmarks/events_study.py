"""False and planted patches in bare events, along real roads and in hexagons with no boundary.

Usage: events_study.py [--patterns 200] [--permutations 199] [roads] [hexagons] [planted] [blocks]
[untidy] [town]
"""

from __future__ import annotations

import functools
from functools import partial

import numpy as np
from trials import Cases, Outcome, run_study
from workloads import DATA, read_geopackage, street_grid

import lima_algorithms as lima

ROADS = DATA / "czech_crashes" / "roads.gpkg"
CRASHES, PIECE = 3_000, 500  # two to a piece, as in the real layer with its default size
VARIATIONS = (0.0, 0.3, 0.6)
PLANTED_PIECES, PLANTED_RISK = 60, 1.5


@functools.cache
def roads() -> tuple[lima.Network, lima.Cells]:
    lines = read_geopackage(ROADS)[0]
    network = lima.Network.from_lines(lines)
    return network, lima.count_events(lines[0], network=network, size=PIECE)


def own_risks(count: int, variation: float, rng: np.random.Generator) -> np.ndarray:
    return rng.gamma(variation**-2, variation**2, count) if variation else np.ones(count)


def along_roads(risk: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Events with this risk for each piece, anywhere along it."""
    shapes = roads()[1].shapes
    parts = [(line, piece) for piece, shape in enumerate(shapes) for line in shape]
    start, end = (np.vstack([line[ends] for line, _ in parts]) for ends in np.s_[:-1, 1:])
    piece = np.repeat([piece for _, piece in parts], [len(line) - 1 for line, _ in parts])
    weight = np.linalg.norm(end - start, axis=1) * risk[piece]
    on = np.repeat(np.arange(len(weight)), rng.poisson(CRASHES * weight / weight.sum()))
    return start[on] + rng.random((len(on), 1)) * (end - start)[on]


def patches(
    cells: lima.Cells, network: lima.Network | None, seed: int, permutations: int, poisson: bool
) -> np.ndarray:
    """As lima:events looks for them."""
    return lima.patch_test(
        cells.points,
        cells.counts if poisson else cells.test_counts,
        population=cells.population,
        network=network,
        alternative="greater",
        poisson=poisson,
        weighted=cells.harm_unit != 1,
        permutations=permutations,
        seed=seed,
        workers=1,
    ).patch


def road_trial(seed: int, permutations: int, variation: float) -> Outcome:
    rng, (network, pieces) = np.random.default_rng([seed, 1]), roads()
    events = along_roads(own_risks(len(pieces.points), variation, rng), rng)
    cells = lima.count_events(events, network=network, size=PIECE)
    return {"Any patch": float(patches(cells, network, seed, permutations, poisson=False).any())}


def planted_trial(seed: int, permutations: int) -> Outcome:
    """The patch is the pieces nearest to one of them in a straight line, so it is no ball."""
    rng, (network, pieces) = np.random.default_rng([seed, 2]), roads()
    away = np.linalg.norm(pieces.points - rng.choice(pieces.points), axis=1)
    planted = away <= np.sort(away)[PLANTED_PIECES - 1]
    events = along_roads(np.where(planted, PLANTED_RISK, 1), rng)
    cells = lima.count_events(events, network=network, size=PIECE)
    return {
        name: patches(cells, network, seed, permutations, poisson)[planted].any()
        for name, poisson in (("Found", False), ("Found with POISSON", True))
    }


def hexagon_trial(seed: int, permutations: int, ground: str, size: float | None) -> Outcome:
    """Events scattered evenly over ground whose outline LIMA is not told."""
    rng = np.random.default_rng([seed, 3])
    events = rng.uniform(-1_000, 1_000, (2_000, 2))
    if ground != "a square":
        radius, angle = np.hypot(*events.T), np.arctan2(*events.T)
        events = events[(radius < 800 + 200 * np.sin(5 * angle)) & (radius > 250)]
    if ground == "repeated addresses":
        events = np.repeat(events, rng.geometric(0.4, len(events)), axis=0)
    if ground == "places rounded to a grid":
        events = 100.0 * rng.integers(-10, 10, (3_000, 2))
    cells = lima.count_events(events + rng.uniform(0, 1_000, 2), size=size)
    return {"Any patch": float(patches(cells, None, seed, permutations, poisson=False).any())}


def block_trial(seed: int, permutations: int, events: int, on_junctions: float) -> Outcome:
    """A town's grid of streets, where some events are recorded at the nearest junction."""
    rng, lines = np.random.default_rng([seed, 4]), street_grid(14)
    sides = np.concatenate([np.stack([line[:-1], line[1:]], axis=1) for line in lines])
    lengths = np.linalg.norm(sides[:, 1] - sides[:, 0], axis=1)
    start, end = sides[rng.choice(len(sides), events, p=lengths / lengths.sum())].swapaxes(0, 1)
    along = rng.random((events, 1))
    along = np.where(rng.random((events, 1)) < on_junctions, along.round(), along)
    network = lima.Network.from_lines(lines)
    cells = lima.count_events(start + along * (end - start), network=network)
    return {"Any patch": float(patches(cells, network, seed, permutations, poisson=False).any())}


@functools.cache
def town() -> tuple[lima.Network, np.ndarray, np.ndarray]:
    """Blocks of about 100 m: the network, its sides, and each side's two corners by number."""
    lines = [900 * line for line in street_grid(10)]
    sides = np.concatenate([np.stack([line[:-1], line[1:]], axis=1) for line in lines])
    corners = np.unique(sides.reshape(-1, 2), axis=0, return_inverse=True)[1].reshape(-1, 2)
    return lima.Network.from_lines(lines), sides, corners


def town_trial(
    seed: int,
    permutations: int,
    at_junctions: int = 0,
    variation: float = 1.0,
    scatter: float = 0,
    addresses: int = 0,
    tail: float = 0,
    risk: float = 1,
) -> Outcome:
    """350 events along the streets, and others within `scatter` of junctions or at addresses.

    Harm is lognormal with `tail` as its σ. The `risk` is of the sides within 200 m of one.
    """
    rng, (network, sides, corners) = np.random.default_rng([seed, 5]), town()
    lengths, middles = np.linalg.norm(sides[:, 1] - sides[:, 0], axis=1), sides.mean(axis=1)
    centre = rng.uniform(200, 700, 2)
    level = np.where(np.linalg.norm(middles - centre, axis=1) < 200, risk, 1)

    def drawn(count: int, weight: np.ndarray) -> np.ndarray:
        return rng.choice(len(weight), count, p=weight / weight.sum())

    own = own_risks(corners.max() + 1, variation, rng)
    arm, end = np.divmod(drawn(at_junctions, (own[corners] * level[:, None]).ravel()), 2)
    repeats = np.append(np.ones(350, dtype=int), rng.integers(10, 40, addresses))
    side = np.append(np.repeat(drawn(len(repeats), lengths * level), repeats), arm)
    near = np.abs(end - rng.uniform(0, scatter, at_junctions) / lengths[arm])
    along = np.append(np.repeat(rng.random(len(repeats)), repeats), near)[:, None]
    events = sides[side, 0] + along * (sides[side, 1] - sides[side, 0])
    weight = rng.lognormal(0, tail, len(events)) if tail else None
    cells = lima.count_events(events, network=network, size=150, weight=weight)
    wanted = np.linalg.norm(cells.points - centre, axis=1) < (np.inf if risk == 1 else 200)
    found = patches(cells, network, seed, permutations, poisson=False)
    return {"Any patch" if risk == 1 else "Found": float(found[wanted].any())}


def untidy_cases() -> Cases:
    return {
        "Junctions' risks vary by 100%, within 15 m": partial(
            town_trial, at_junctions=500, scatter=15
        ),
        "8 lone busy addresses": partial(town_trial, addresses=8),
        "Lognormal harm, σ = 2": partial(town_trial, tail=2),
        "Junctions' risks vary by 50%, on the node": partial(
            town_trial, at_junctions=500, variation=0.5
        ),
        "Lognormal harm, σ = 1": partial(town_trial, tail=1),
    }


def town_cases() -> Cases:
    planted = partial(town_trial, risk=3)
    return {
        "Three times the risk, among junctions": partial(planted, at_junctions=500, scatter=15),
        "Three times the risk, with harm of σ = 1": partial(planted, tail=1),
    }


def block_cases() -> Cases:
    return {
        f"{events:,} events, {share:.0%} on junctions": partial(
            block_trial, events=events, on_junctions=share
        )
        for events, share in ((40, 0), (700, 0.1), (700, 0.5), (100, 1), (700, 1))
    }


def road_cases() -> Cases:
    return {
        f"Each piece's risk varies by {variation:.0%}": partial(road_trial, variation=variation)
        for variation in VARIATIONS
        if ROADS.exists()
    }


def planted_cases() -> Cases:
    label = f"A risk of {PLANTED_RISK} on {PLANTED_PIECES} pieces"
    return {label: planted_trial} if ROADS.exists() else {}


def hexagon_cases() -> Cases:
    return {
        f"{ground}, {f'{size} wide' if size else 'automatic'}": partial(
            hexagon_trial, ground=ground, size=size
        )
        for ground, sizes in (
            ("a square", (None, 200)),
            ("an island with bays and a lake", (None, 40, 200)),
            ("repeated addresses", (None,)),
            ("places rounded to a grid", (None,)),
        )
        for size in sizes
    }


if __name__ == "__main__":
    tables = {
        "roads": road_cases,
        "planted": planted_cases,
        "hexagons": hexagon_cases,
        "blocks": block_cases,
        "untidy": untidy_cases,
        "town": town_cases,
    }
    run_study(__doc__, {name: (cases, 200) for name, cases in tables.items()})
