"""The distances that are studied. The automatic ones do not depend on the seed."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..data import Sites
from ..network import far_advice, far_limit
from ..space import WITHIN, Space
from ..support import (
    Distance,
    LimaError,
    Message,
    Progress,
    Remedy,
    checks,
    hint,
    limits,
    tr,
    warning,
)

DISTANCE_SAMPLE = 200
BANDWIDTH_SAMPLE = 1_000
FEWEST_NEIGHBOURS = 5
PLOT_GAP = 4  # the next point is this many times as far as the last one in the plot


def choose_distances(sites: Sites, progress: Progress) -> np.ndarray:
    options = sites.options
    r, max_distance, steps = options.r, options.max_distance, options.steps
    if r is not None:
        if max_distance is not None:
            raise LimaError(tr("`r` gives the distances outright, so leave `max_distance` out."))
        distances = checks.increasing("r", r)
        if distances[0] < 0 or distances[-1] == 0:
            raise LimaError(tr("`r` must not be negative, and its largest value must be above 0."))
        limits.refuse_over(
            len(distances), limits.MOST_STEPS, tr("the length of `r`"), tr("Shorten it.")
        )
        return distances
    checks.whole_number("steps", steps, 1)
    limits.refuse_over(
        steps, limits.MOST_STEPS, tr("the number of distances"), tr("Lower `steps`.")
    )
    if max_distance is None:
        max_distance = _automatic_max_distance(sites, progress)
    return np.linspace(0, max_distance, steps + 1)[1:]


def _automatic_max_distance(sites: Sites, progress: Progress) -> float:
    try:
        return automatic_max_distance(sites.space, progress)
    except LimaError as error:
        moved = np.median(sites.snap_distance[sites.rows])
        if not moved > np.ptp(sites.space.positions, axis=0).max():
            raise
        raise LimaError(
            tr(
                "The points lie {moved} from the network (median), and pile up on its edge when "
                "moved onto it. Check that the network covers them, and that both have the right "
                "coordinate system.",
                moved=Distance(moved),
            )
        ) from error


def distance_advice(sites: Sites, max_distance: float) -> list[Message]:
    messages, remedy = [], Remedy(choose="max_distance")
    snap_distance = sites.snap_distance[sites.rows]
    if not np.isnan(snap_distance).any():
        limit = far_limit(snap_distance, max_distance)
        messages += far_advice(snap_distance, limit, sites.options.max_snap)
    extent = float(np.linalg.norm(np.ptp(sites.space.positions, axis=0)))
    if max_distance > 3 * extent:
        fact = tr(
            "The largest distance, {largest}, is far more than the {extent} that the points span.",
            largest=Distance(max_distance),
            extent=Distance(extent),
        )
        messages.append(warning(fact, tr("Check the unit of `max_distance`."), remedy))
    if sites.options.max_distance is None and (size := plot_size(sites.space)):
        advice = tr(
            "The points lie in far-apart plots of about {size:,}, so the largest distance stays "
            "within a plot. To compare the plots themselves, set `max_distance`.",
            size=size,
        )
        messages.append(hint(advice, remedy))
    return messages


def evenly_spread(count: int, most: int) -> np.ndarray:
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.intp)


def _usual_rank(count: int) -> int:
    return min(max(count // 5, FEWEST_NEIGHBOURS), 200, count - 1)


def plot_size(space: Space) -> int:
    """The usual number of points in a plot, if a wide gap parts most from their k-th neighbour."""
    count = len(space.positions)
    if (k := _usual_rank(count)) <= FEWEST_NEIGHBOURS:
        return 0
    sample = space.positions[evenly_spread(count, DISTANCE_SAMPLE)]
    distances = space.tree.query(sample, k=k + 1)[0][:, FEWEST_NEIGHBOURS:]
    is_gap = (distances[:, 1:] > PLOT_GAP * distances[:, :-1]) & (distances[:, :-1] > 0)
    in_plot = is_gap.any(axis=1)
    if in_plot.mean() < 0.5:
        return 0
    return int(np.median(is_gap[in_plot].argmax(axis=1))) + FEWEST_NEIGHBOURS + 1


def automatic_max_distance(space: Space, progress: Progress) -> float:
    """The median distance to the k-th nearest reachable neighbour, to two significant digits.

    A point that can reach fewer than k others counts with the furthest that it can. If most points
    lie in plots that hold fewer than k, k is half of a plot.
    """
    count = len(space.positions)
    k = _usual_rank(count)
    if plot := plot_size(space):
        k = max(plot // 2, FEWEST_NEIGHBOURS)
    reachable = space.reachable()
    connected = np.flatnonzero(reachable)
    sample = connected[evenly_spread(len(connected), DISTANCE_SAMPLE)]
    straight = space.tree.query(space.positions[sample], k=[k + 1])[0]
    extent = float(np.linalg.norm(np.ptp(space.positions, axis=0)))
    reach = 1.5 * float(np.median(straight)) or extent * 1e-9

    found = np.full(count, np.inf)
    while np.isinf(np.median(found[sample])):  # the median needs only the nearer half
        for block, distances in _measured(space, sample[np.isinf(found[sample])], reach, progress):
            place = np.minimum(reachable[block], k) - 1
            if distances.shape[1] > k:
                distances = np.partition(distances, k, axis=1)[:, :k]
            nearest = np.sort(distances, axis=1)
            seen = np.flatnonzero(place < nearest.shape[1])
            found[block[seen]] = nearest[seen, place[seen]]
        reach = 2 * reach or 1.0

    median = float(np.median(found[sample]))
    if median == 0:
        raise LimaError(
            tr(
                "Most points share their location with at least {k} others, so no largest "
                "distance can be chosen. Set `max_distance`, or merge the points at each "
                "location.",
                k=k,
            )
        )
    # The first rounding keeps noise from tipping a value such as 1.25.
    return float(f"{float(f'{median:.7g}'):.2g}")


def automatic_bandwidth(space: Space, r: np.ndarray, pooled: bool, progress: Progress) -> float:
    """Silverman's rule on the pair distances; `pooled` if one curve averages over all points."""
    count, max_distance = len(space.positions), float(r[-1])
    sample = evenly_spread(count, BANDWIDTH_SAMPLE)
    blocks = _measured(space, sample, max_distance, progress)
    distances = np.concatenate([block[block <= max_distance * WITHIN] for _, block in blocks])
    half_step = float(np.diff(r).mean() if len(r) > 1 else r[0]) / 2
    if len(distances) < 2:
        return half_step
    quartiles = np.percentile(distances, [25, 75])
    spread = min(distances.std(ddof=1), (quartiles[1] - quartiles[0]) / 1.34)
    size = len(distances) / len(sample) * (count if pooled else 1)
    return max(float(0.9 * spread * size**-0.2), half_step)


def no_pairs_error(max_distance: float) -> LimaError:
    return LimaError(
        tr(
            "No point has a neighbour at the distances studied, up to {max_distance}. Check the "
            "unit of `max_distance` and `bandwidth`, or leave them automatic.",
            max_distance=Distance(max_distance),
        )
    )


def _measured(
    space: Space, sample: np.ndarray, reach: float, progress: Progress
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    for block in space.blocks(sample, reach, 64):
        progress(0)
        yield block, space.around(block, reach).distances()
