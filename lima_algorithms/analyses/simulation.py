"""The paper's four scenarios, in a rectangle or on a network."""

from __future__ import annotations

from typing import Any, Callable

import numpy as np

from ..curves import shuffles
from ..network import Network, graph_of
from ..support import LimaError, checks, explained, limits, tr
from .results import Simulation

SCENARIOS = ("I", "II", "III", "IV")
MEAN, SD, HIGH, LOW = 5.0, 0.5, 7.0, 3.0
DISC_RADIUS = 0.075  # of the side
BAND_HALF_WIDTH = 0.05  # |x − y| on the unit square
MOST_VALUES = 100_000_000
PLACEMENT_TRIES = 1_000


@explained(
    scenario=(
        "{'I', 'II', 'III', 'IV'} | I has no structure; II has two discs with means 7 and 3; III "
        "two discs with mean 7; IV mean 7 near the diagonal."
    ),
    intensity=("float | The expected number of points."),
    extent=("(xmin, ymin, xmax, ymax) | Where the points lie."),
    network=("Network | Put the points on these lines instead."),
    times=("int | Above 1, marks are curves: a wave common to all, plus noise."),
)
def simulate(
    scenario: str = "I",
    *,
    intensity: float = 500,
    extent: Any = (0.0, 0.0, 1.0, 1.0),
    network: Network | None = None,
    times: int = 1,
    seed: int = 1,
) -> Simulation:
    """Poisson points with normal marks (mean 5, sd 0.5), and the scenario's structure.

    {parameters}

    Returns
    -------
    Simulation
        The points, their marks, and which are inside the planted structure.

    Examples
    --------
    >>> simulate("II", times=12).marks.shape[1]
    12
    """
    checks.one_of("scenario", scenario, SCENARIOS)
    size = checks.length("intensity", intensity) * checks.whole_number("times", times, 1)
    limits.refuse_over(
        size, MOST_VALUES, tr("points × times"), tr("Ask for fewer points or times.")
    )
    rng = shuffles.generator(checks.whole_number("seed", seed, 0), shuffles.Stream.SIMULATION)
    count = int(rng.poisson(intensity))

    if network is None:
        low, high = _corners(extent)
        radius = DISC_RADIUS * float((high - low).min())
        chart = points = rng.uniform(low, high, (count, 2))
        centres = _apart(lambda: rng.uniform(low + radius, high - radius, (2, 2)), radius)
    else:
        graph = graph_of(network)
        low, high = graph.nodes.min(axis=0), graph.nodes.max(axis=0)
        radius = DISC_RADIUS * float(np.sqrt(np.prod(high - low)) or (high - low).max())

        def on_lines(number: int) -> np.ndarray:
            shares = graph.lengths / graph.lengths.sum()
            return graph.place(rng.choice(len(shares), number, p=shares), rng.random(number))

        chart = on_lines(count)
        points = graph.surface.from_chart(chart)
        centres = _apart(lambda: on_lines(2), radius)

    means = np.full(count, MEAN)
    if scenario == "IV":
        x, y = ((chart - low) / np.where(high > low, high - low, 1.0)).T
        means[np.abs(x - y) <= BAND_HALF_WIDTH] = HIGH
    elif scenario != "I":
        for centre, mean in zip(centres, (HIGH, LOW if scenario == "II" else HIGH)):
            means[np.linalg.norm(chart - centre, axis=1) <= radius] = mean
    return Simulation(points, _marks(means, times, rng), means != MEAN)


def _corners(extent: Any) -> np.ndarray:
    corners = checks.floats("extent", extent)
    if (
        corners.shape != (4,)
        or not np.isfinite(corners).all()
        or (corners[2:] <= corners[:2]).any()
    ):
        raise LimaError(
            tr("`extent` must be xmin, ymin, xmax and ymax, with some width and height.")
        )
    return corners.reshape(2, 2)


def _apart(draw: Callable[[], np.ndarray], radius: float) -> np.ndarray:
    for _ in range(PLACEMENT_TRIES):
        centres = draw()
        if np.linalg.norm(centres[0] - centres[1]) >= 2 * radius:
            return centres
    raise LimaError(tr("Two separate discs do not fit on `network`. Remove its far-off lines."))


def _marks(means: np.ndarray, times: int, rng: np.random.Generator) -> np.ndarray:
    lasting = rng.normal(0, SD, len(means))
    if times == 1:
        return means + lasting
    # Half of a curve's variance stays with the point, as a big tree stays big.
    noise = (lasting[:, None] + rng.normal(0, SD, (len(means), times))) / np.sqrt(2)
    return means[:, None] + SD * np.sin(2 * np.pi * np.arange(times) / times) + noise
