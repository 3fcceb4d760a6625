"""How `quick` spares the pattern and patch tests. Both stay exact, with coarser p-values."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ..data import Options
from ..design import Layout

AnyLayout = TypeVar("AnyLayout", bound=Layout)

FEWEST_SHUFFLES, STEPS_TO_ALPHA = 99, 5
THINNING, NEIGHBOURS_PER_STEP = 10, 20


def quick_shuffles(options: Options) -> int:
    needed = max(FEWEST_SHUFFLES, math.ceil(round(STEPS_TO_ALPHA / options.alpha, 6)) - 1)
    return min(options.permutations, needed)


def with_fewer_shuffles(layout: AnyLayout) -> AnyLayout:
    options = replace(layout.options, permutations=quick_shuffles(layout.options))
    return replace(layout, sites=replace(layout.sites, options=options))


def thinned(layout: Layout) -> np.ndarray:
    """An even sample of the sites. Neighbours' curves are much alike, so a few stand for all."""
    in_tree_order = layout.sites.space.tree.indices
    step = np.clip(np.median(layout.most_neighbours) // NEIGHBOURS_PER_STEP, 1, THINNING)
    return np.sort(in_tree_order[:: int(step)])
