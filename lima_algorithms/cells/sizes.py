"""How many cells there may be, and round sizes for them."""

from __future__ import annotations

import numpy as np

from ..support import Distance, refuse_over, tr

MOST_CELLS = 500_000
MOST_AUTOMATIC_CELLS = 20_000  # roughly: the size is then rounded
FEWEST_AUTOMATIC_CELLS = 100
ROUND_NUMBERS = np.array([1, 1.5, 2, 3, 5, 7.5, 10])


def round_size(size: float) -> float:
    power = 10.0 ** np.floor(np.log10(size))
    nearest = ROUND_NUMBERS[np.abs(np.log(ROUND_NUMBERS * power / size)).argmin()]
    return float(f"{nearest * power:.2g}")


def check_cells(count: float, size: float) -> None:
    what = tr("the number of cells of {size}", size=Distance(size))
    refuse_over(count, MOST_CELLS, what, tr("Raise `size`, and check its unit."))
