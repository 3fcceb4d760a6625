"""Street networks: joining lines, snapping points and measuring shortest paths.

Offers the public `Network`, and `NetworkSpace`, which answers "who is near" as `Space` does.
"""

from .advice import far_advice, far_limit, is_stranded, overlap_advice, pieces_advice
from .faults import Faults, find_faults
from .graph import Graph, connected_groups, graph_routines, sparse_graph, sparse_rows
from .network import Network, graph_of, single_lines
from .noding import JUNCTIONS
from .paths import NetworkSpace
from .reach import stretches
from .segment_index import Snaps, snap

__all__ = [
    "JUNCTIONS",
    "Faults",
    "Graph",
    "Network",
    "NetworkSpace",
    "Snaps",
    "connected_groups",
    "far_advice",
    "far_limit",
    "find_faults",
    "graph_of",
    "graph_routines",
    "is_stranded",
    "overlap_advice",
    "pieces_advice",
    "single_lines",
    "snap",
    "sparse_graph",
    "sparse_rows",
    "stretches",
]
