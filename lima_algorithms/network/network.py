"""The public face of a network."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..space import Globe, line_arrays, point_array
from ..support import Callback, LimaError, Progress, checks, explained, tr
from .exchange import read_networkx, write_networkx
from .graph import Graph
from .noding import JUNCTIONS, build_graph
from .overlaps import SingleLines
from .paths import NetworkSpace, path_lengths
from .segment_index import snap


class Network:
    """Lines along which distance is measured, in both directions.

    Build one with `from_lines` or `from_networkx`. A point snaps to the nearest place on any
    line. Of equally near segments it takes the one in the longer connected piece, then the longer
    segment, then the first in the input.

    >>> corner = Network.from_lines([[(0, 0), (3, 0), (3, 4)]])
    >>> float(corner.distances([(0, 0), (3, 4)])[0, 1])
    7.0
    """

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._single: SingleLines | None = None

    @classmethod
    @explained(
        lines=("sequence | Coordinate arrays or Shapely lines."),
        junctions=(
            "{'vertices', 'crossings', 'ends'} | Lines join at any shared vertex, wherever they "
            "cross or touch, or at their ends only."
        ),
        tolerance=(
            "float | Gaps up to this, between places that may join, are bridged by a straight link."
        ),
    )
    def from_lines(
        cls,
        lines: Any,
        *,
        junctions: str = "vertices",
        tolerance: float = 0.0,
        geographic: bool = False,
        progress: Callback = None,
    ) -> Network:
        """Build from (k, 2) coordinate arrays or Shapely lines.

        {parameters}

        Returns
        -------
        Network
            Ready for any test.

        Examples
        --------
        >>> Network.from_lines([[(0, 0), (1, 0)], [(0, 1), (1, 1)]]).components
        2
        """
        checks.one_of("junctions", junctions, JUNCTIONS)
        tolerance = checks.length("tolerance", tolerance, zero_allowed=True)
        arrays = line_arrays(lines)
        return cls(build_graph(arrays, junctions, tolerance, geographic, Progress(progress)))

    @classmethod
    @explained(
        graph="networkx.Graph | Of any sort.",
        geographic="bool | Whether coordinates are degrees. By default the graph's `crs` says.",
    )
    def from_networkx(cls, graph: Any, *, geographic: bool | None = None) -> Network:
        """Build from any NetworkX graph, such as those of OSMnx and momepy.

        Nodes need `x` and `y` attributes, a `pos`, or to be (x, y) tuples. An edge follows its
        `geometry`, or else a straight line, and that course gives its length: other attributes
        are not read. Edges join at their nodes only. Direction is ignored.

        {parameters}
        """
        return cls(read_networkx(graph, geographic))

    def to_networkx(self) -> Any:
        """A graph with `x` and `y` on each vertex, and `length` and `weight` on each segment."""
        return write_networkx(self._graph, self.geographic)

    @property
    def geographic(self) -> bool:
        return isinstance(self._graph.surface, Globe)

    @property
    def components(self) -> int:
        """The number of separate pieces."""
        return len(self._graph.component_lengths)

    def distances(self, points: Any) -> np.ndarray:
        """The n × n shortest paths between the snapped points; `inf` where there is no path."""
        coordinates = point_array(points)
        if not len(coordinates) or not np.isfinite(coordinates).all():
            raise LimaError(
                tr("`points` must hold at least one point, and only finite coordinates.")
            )
        snaps = snap(self._graph, coordinates)
        space = NetworkSpace(*self._graph.cut(snaps.segment, snaps.fraction))
        lengths = path_lengths(space.roads.matrix, space.point_nodes, space.point_nodes, np.inf)
        return np.minimum(lengths, lengths.T)  # the two directions may round differently


def single_lines(network: Network, progress: Progress) -> SingleLines:
    """For events. Values keep the lines as drawn, on which stored results depend."""
    graph = graph_of(network)
    if network._single is None:
        network._single = SingleLines.of(graph, progress)
    return network._single


def graph_of(network: Network) -> Graph:
    """The package's own way in; a graph is not part of the public interface."""
    if not isinstance(network, Network):
        raise LimaError(
            tr(
                "`network` is a {network}. Build a Network with Network.from_lines or "
                "Network.from_networkx.",
                network=type(network).__name__,
            )
        )
    return network._graph
