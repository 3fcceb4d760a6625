"""The package's shuffles, spelled out as whole labellings for the plain reference."""

import numpy as np

from lima_algorithms.curves import shuffles
from lima_algorithms.curves.shuffles import Stream
from lima_algorithms.support.progress import SILENT


def whole(count, permutations, stream, seed=1):
    return shuffles.whole_labellings(
        count, permutations, shuffles.generator(seed, stream), SILENT
    ).T


def for_point(
    i, distances, reach, function, scheme, permutations, stream=Stream.FIRST_LOOK, seed=1
):
    count = len(distances)
    if function == "schlather":
        labellings = whole(count, permutations, stream, seed).copy()
    else:
        rng = shuffles.generator(seed, stream)
        table = shuffles.seat_labels(count, count, permutations, rng, SILENT)
        seating = np.argsort(shuffles.generator(seed, Stream.SEATING).random(count))
        order = sorted(range(count), key=lambda j: (j != i, distances[i][j] > reach, seating[j]))
        labellings = np.empty((permutations + 1, count), dtype=int)
        labellings[:, order] = table.T
        labellings[0] = np.arange(count)
    for labels in labellings:
        assert sorted(labels) == list(range(count))
        if scheme == "conditional":
            labels[labels == i], labels[i] = labels[i], i
    return labellings
