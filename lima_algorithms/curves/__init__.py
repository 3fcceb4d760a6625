"""Observed and shuffled curves, for one block of points at a time.

The picture is a card table. Each mark is a card, known by its *label*. A shuffle *deals* the cards
to *seats*: one for the focal point and one for each neighbour. `shuffles` draws the cards, the
`Dealer` hands each block its `Deal`, and a scheme turns a deal into scores for the kernel to weigh.

Offers the `Dealer`, whose tasks yield local `Curves`, and `pair_sums` for the global curve.
"""

from . import shuffles
from .dealing import Dealer, check_local_size, needs_whole_labellings
from .global_curves import PairTask, pair_sums
from .local_curves import Curves, CurveTask
from .neighbourhoods import Batch, neighbour_table
from .precision import FEWEST_CURVES, ExactValues, suits_32_bits
from .shuffles import Stream
from .ties import Ties

__all__ = [
    "FEWEST_CURVES",
    "Batch",
    "CurveTask",
    "Curves",
    "Dealer",
    "ExactValues",
    "PairTask",
    "Stream",
    "Ties",
    "check_local_size",
    "needs_whole_labellings",
    "neighbour_table",
    "pair_sums",
    "shuffles",
    "suits_32_bits",
]
