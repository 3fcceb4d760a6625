"""To and from NetworkX graphs."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..space import line_arrays
from ..support import LimaError, require, tr
from .graph import Graph
from .noding import graph_of_lines

DEGREE_SYSTEMS = ("epsg:4326", "+init=epsg:4326", "ogc:crs84")


def read_networkx(source: Any, geographic: bool | None) -> Graph:
    if not hasattr(source, "edges") or not hasattr(source, "nodes"):
        raise LimaError(
            tr("`graph` must be a NetworkX graph, not {source}.", source=type(source).__name__)
        )
    if geographic is None:
        crs = source.graph.get("crs")
        geographic = getattr(crs, "is_geographic", str(crs).lower() in DEGREE_SYSTEMS)
    number = {node: index for index, node in enumerate(source.nodes)}
    lines, end_ids = [], []
    for start, end, attributes in source.edges(data=True):
        ends = np.array([_location(source, start), _location(source, end)])
        lines.append(_course(ends, attributes.get("geometry")))
        end_ids.append((number[start], number[end]))
    ids = np.array(end_ids, dtype=np.intp)
    return graph_of_lines(lines, bool(geographic), share_interior=False, end_ids=ids)[0]


def write_networkx(graph: Graph, geographic: bool) -> Any:
    target = require("networkx", tr("Making a NetworkX graph")).Graph()
    if geographic:
        target.graph["crs"] = DEGREE_SYSTEMS[0]
    used = np.flatnonzero(graph.degree)
    coordinates = graph.surface.from_chart(graph.nodes[used]).tolist()
    target.add_nodes_from((node, {"x": x, "y": y}) for node, (x, y) in enumerate(coordinates))
    edges = np.searchsorted(used, graph.segments).tolist()
    target.add_edges_from(
        (start, end, {"length": length, "weight": length})
        for (start, end), length in zip(edges, graph.lengths.tolist())
    )
    return target


def _location(source: Any, node: Any) -> tuple[float, float]:
    attributes = source.nodes[node]
    try:
        if "x" in attributes and "y" in attributes:
            return float(attributes["x"]), float(attributes["y"])
        x, y = attributes.get("pos", node if isinstance(node, tuple) else None)[:2]
        return float(x), float(y)
    except (TypeError, ValueError) as error:
        raise LimaError(
            tr(
                "Node {node} has no coordinates. Give every node 'x' and 'y' attributes or a "
                "'pos', or use (x, y) tuples as nodes.",
                node=repr(node),
            )
        ) from error


def _course(ends: np.ndarray, geometry: Any) -> np.ndarray:
    """An edge's vertices from its first node to its second, whichever way they were stored."""
    parts = line_arrays([geometry])
    if not parts:
        return ends
    vertices = np.concatenate(parts)
    tips = vertices[[0, -1]]
    if np.linalg.norm(tips - ends, axis=1).sum() > np.linalg.norm(tips[::-1] - ends, axis=1).sum():
        vertices = vertices[::-1]
    return np.vstack([ends[:1], vertices, ends[1:]])
