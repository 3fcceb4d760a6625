"""The public way to count bare events."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..network import Network, graph_of
from ..space import Globe, degrees_advice, point_array
from ..support import Callback, LimaError, Progress, checks, explained, tr
from .counted import Cells, still_counted
from .hexagons import hexagon_cells
from .streets import street_cells
from .tally import Tally

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


@explained(
    counts="(n,) array | How many events each row stands for. By default, one.",
    weight="(n,) array | The harm or cost of each row, for all the events that it stands for.",
    network=(
        "Network | Count on pieces of these streets, which stop at junctions. An event on a "
        "junction is shared equally among the pieces that meet there. Without it, count in "
        "hexagons on the ground that the events cover; an event on a border goes to the hexagon "
        "to its east."
    ),
    size=("float | A piece's length, or a hexagon's width. By default a cell holds a few events."),
    max_snap=(
        "float | Leave out events further than this from the network. By default, only those that "
        "are plainly beyond it."
    ),
)
def count_events(
    points: ArrayLike,
    *,
    network: Network | None = None,
    size: float | None = None,
    geographic: bool = False,
    max_snap: float | None = None,
    progress: Callback = None,
    counts: ArrayLike | None = None,
    max_at_point: int | None = None,
    weight: ArrayLike | None = None,
) -> Cells:
    """Count events that have no value in cells, whose length or area is then their population.

    Every event is counted once, or has its `reason` for being left out.

    {parameters}

    Returns
    -------
    Cells
        Give their `points`, `test_counts` and `population` to `patch_test`, with their `network`
        or the same `geographic`. `counts` and `harm` are the plain sums.

    Examples
    --------
    >>> road = Network.from_lines([[(0, 0), (300, 0)]])
    >>> count_events([(10, 1), (20, -1), (250, 0)], network=road, size=100).counts.tolist()
    [2.0, 0.0, 1.0]
    """
    coordinates, report = point_array(points), Progress(progress)
    if size is not None:
        size = checks.length("size", size)
    if max_snap is not None:
        max_snap = checks.length("max_snap", max_snap, zero_allowed=True)
    tally = Tally.of(coordinates, counts, max_at_point)
    if len(coordinates):
        still_counted(tally.reason, tr("Check `counts` and `max_at_point`."))
    coordinates = np.where(tally.reason[:, None] == "", coordinates, np.nan)
    if network is None:
        cells = hexagon_cells(coordinates, size=size, geographic=geographic, progress=report)
    elif geographic and not isinstance(graph_of(network).surface, Globe):
        raise LimaError(tr("`geographic` is on, so build `network` with geographic=True too."))
    else:
        cells = street_cells(
            coordinates, network, size=size, max_snap=max_snap, counts=tally.events, progress=report
        )
    reason = np.where(tally.reason == "", cells.reason, tally.reason)
    cells = replace(cells, reason=reason, events=tally.events)._weighed(weight)
    return cells._saying(degrees_advice(points, cells.geographic))
