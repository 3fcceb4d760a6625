"""The density of points at each point, by a Gaussian kernel that leaves that point out."""

from __future__ import annotations

import numpy as np

from ..data import Sites
from ..network import NetworkSpace, graph_routines, sparse_graph
from ..space import Window
from ..support import LimaError, Message, Progress, caution, require, tr, trn, warning
from .distances import evenly_spread

CELLS_PER_BANDWIDTH, MOST_CELLS = 8, 1_500  # along each side
PIXELS, PIXELS_PER_BANDWIDTH = 128, 10  # along each side of the window, at least
KERNEL_REACH = 4  # bandwidths
MOST_SOURCES = 600  # along a network; other points take the density of the nearest of these
LEAST = 0.1  # of the median


def intensity_of(
    sites: Sites, given: np.ndarray | None, progress: Progress
) -> tuple[np.ndarray, list[Message]]:
    """`given` has a value for each place. Only an estimate is kept from falling too low."""
    if given is not None:
        if (
            given.shape != sites.label.shape
            or not (np.nan_to_num(given[sites.rows], posinf=0) > 0).all()
        ):
            raise LimaError(tr("`intensity` needs a number above 0 for each point."))
        intensity = given[sites.rows]
    elif isinstance(sites.space, NetworkSpace):
        intensity = _along_network(sites.space, scotts_bandwidth(sites), progress)
    else:
        intensity = _in_the_plane(sites, progress)
    least = LEAST * float(np.median(intensity))
    if least <= 0:
        raise LimaError(
            tr(
                "Most points have no other near them, so they have no density. Set "
                "`inhomogeneous=off`."
            )
        )
    if not (lonely := int((intensity < least).sum())):
        return intensity, []
    if given is not None:
        fact = trn(
            "{n:,} point has under a tenth of the median intensity, so its pairs may rule the "
            "curves.",
            "{n:,} points have under a tenth of the median intensity, so their pairs may rule the "
            "curves.",
            lonely,
        )
        return intensity, [caution(fact)]
    fact = trn(
        "{n:,} lonely point was given a tenth of the median density, so that it cannot rule the "
        "curves.",
        "{n:,} lonely points were given a tenth of the median density, so that they cannot rule "
        "the curves.",
        lonely,
    )
    return np.maximum(intensity, least), [warning(fact)]


def scotts_bandwidth(sites: Sites) -> np.ndarray:
    """Along x and y. Points on one line get a little width across it."""
    spread = _chart(sites).std(axis=0, ddof=1)
    return np.maximum(spread, 1e-3 * spread.max() or 1.0) * sites.count ** (-1 / 6)


def _chart(sites: Sites) -> np.ndarray:
    return sites.chart if sites.window is None else sites.window.surface.to_chart(sites.coordinates)


def _in_the_plane(sites: Sites, progress: Progress) -> np.ndarray:
    """On a fine grid, since a kernel so wide reaches nearly every other point."""
    ndimage, points, spread = (
        require("scipy.ndimage", tr("A density")),
        _chart(sites),
        scotts_bandwidth(sites),
    )
    cell = np.maximum(spread / CELLS_PER_BANDWIDTH, np.ptp(points, axis=0) / MOST_CELLS)
    on_grid = (points - points.min(axis=0)) / cell
    corner = on_grid.astype(np.intp)
    counts = np.zeros(corner.max(axis=0) + 2)
    for step in np.ndindex(2, 2):
        np.add.at(
            counts, tuple((corner + step).T), (1 - np.abs(corner + step - on_grid)).prod(axis=1)
        )
    # Sharing among cells and reading between them each add a sixth of a cell's square.
    width = np.sqrt(np.maximum((spread / cell) ** 2 - 1 / 3, 0.1))
    smooth = ndimage.gaussian_filter(counts, width, mode="constant", truncate=5) / cell.prod()
    own = 1 / (2 * np.pi * spread.prod())
    intensity = np.maximum(ndimage.map_coordinates(smooth, on_grid.T, order=1) - own, 0)
    if sites.window is None:
        return intensity
    return intensity / _share_inside(sites.window, points, spread, progress)


def _share_inside(
    window: Window, points: np.ndarray, spread: np.ndarray, progress: Progress
) -> np.ndarray:
    """Of each point's kernel. As in spatstat, it is read at the middle of the point's pixel, which
    also bounds the work."""
    low, high = window.ends.min(axis=(0, 1)), window.ends.max(axis=(0, 1))
    count = np.maximum(PIXELS, np.ceil(PIXELS_PER_BANDWIDTH * (high - low) / spread))
    pixel = np.floor((points - low) / (high - low) * count).clip(0, count - 1)
    used, which = np.unique(pixel, axis=0, return_inverse=True)
    middles = low + (used + 0.5) * (high - low) / count
    return window.kernel_inside(middles, spread, progress)[which.ravel()]


def _along_network(space: NetworkSpace, spread: np.ndarray, progress: Progress) -> np.ndarray:
    """For each unit of length: the kernel's sum over the other points, over its integral."""
    erf, graph = require("scipy.special", tr("A density")).erf, space.graph
    matrix = sparse_graph(len(graph.positions), graph.segments, graph.lengths)
    count, width = len(space.positions), float(np.sqrt(2 * spread.prod()))
    sources = np.sort(space.tree.indices[evenly_spread(count, MOST_SOURCES)])
    intensity, nearest = np.zeros(count), np.full(count, np.inf)
    for done, source in enumerate(sources):
        progress(done / len(sources))
        limit = KERNEL_REACH * width / np.sqrt(2)
        travel = graph_routines().dijkstra(matrix, indices=space.graph_nodes[source], limit=limit)
        ends, to_points = travel[graph.segments], travel[space.graph_nodes]
        reached = np.isfinite(ends).any(axis=1)
        ends, lengths = ends[reached], graph.lengths[reached]
        ends = np.minimum(ends, ends[:, ::-1] + lengths[:, None])
        watershed = (ends.sum(axis=1) + lengths) / 2
        covered = (2 * erf(watershed / width) - erf(ends / width).sum(axis=1)).sum()
        others = np.exp(-((to_points / width) ** 2)).sum() - 1
        is_nearer = to_points < nearest
        intensity[is_nearer] = others / (covered * width * np.sqrt(np.pi) / 2)
        nearest[is_nearer] = to_points[is_nearer]
    return intensity
