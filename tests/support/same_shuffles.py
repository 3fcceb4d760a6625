"""The package's shuffles, spelled out as whole labellings for the plain reference."""

import numpy as np

from lima_algorithms.curves import shuffles
from lima_algorithms.curves.shuffles import Stream
from lima_algorithms.grouping import Strata
from lima_algorithms.support.progress import SILENT


def whole(count, permutations, stream, seed=1, groups=None):
    strata = Strata(np.zeros(count, dtype=int) if groups is None else groups)
    return shuffles.whole_labellings(strata, permutations, seed, stream, SILENT).T


def for_point(
    i,
    distances,
    reach,
    function,
    scheme,
    permutations,
    stream=Stream.FIRST_PASS,
    seed=1,
    groups=None,
):
    """`groups` are numbered by first appearance."""
    count = len(distances)
    groups = np.zeros(count, dtype=int) if groups is None else groups
    if function == "schlather" or (scheme == "total" and groups.any()):
        labellings = whole(count, permutations, stream, seed, groups).copy()
    else:
        slot_order = np.argsort(shuffles.generator(seed, Stream.SLOT_ORDER).random(count))
        labellings = np.empty((permutations + 1, count), dtype=int)
        for group in range(groups.max() + 1):
            members, rng = np.flatnonzero(groups == group), shuffles.generator(seed, stream, group)
            table = shuffles.slot_labels(len(members), len(members), permutations, rng, SILENT)
            order = sorted(members, key=lambda j: (j != i, distances[i][j] > reach, slot_order[j]))
            labellings[:, order] = members[table].T
        labellings[0] = np.arange(count)
    for labels in labellings:
        assert sorted(labels) == list(range(count))
        assert (groups[labels] == groups).all()
        if scheme == "conditional":
            labels[labels == i], labels[i] = labels[i], i
    return labellings
