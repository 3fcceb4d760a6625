"""Observed and shuffled curves, for one block of points at a time.

Each mark is known by its *label*. A permutation gives labels to *slots*: one for the focal point
and one for each neighbour. `shuffles` draws the permutations, the `Resampler` cuts out each block's
`BlockResamples`, and a scheme turns those into scores for the kernel to weigh.

Offers the `Resampler`, whose tasks yield local `Curves`, and `pair_sums` for the global curve.
"""

from . import shuffles
from .global_curves import PairTask, pair_sums
from .kernel_means import KERNEL, KernelMeans
from .local_curves import Curves, CurveTask
from .neighbourhoods import Batch, batches, neighbour_table
from .precision import FEWEST_CURVES, ExactValues, Ties, suits_32_bits
from .resampler import Resampler, check_local_size, needs_whole_labellings
from .shuffles import Stream

__all__ = [
    "FEWEST_CURVES",
    "KERNEL",
    "Batch",
    "CurveTask",
    "Curves",
    "ExactValues",
    "KernelMeans",
    "PairTask",
    "Resampler",
    "Stream",
    "Ties",
    "batches",
    "check_local_size",
    "needs_whole_labellings",
    "neighbour_table",
    "pair_sums",
    "shuffles",
    "suits_32_bits",
]
