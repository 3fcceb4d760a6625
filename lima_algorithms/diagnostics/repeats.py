"""Rows that are not separate observations: they are shuffled apart, so together they look like a
patch."""

from __future__ import annotations

import numpy as np

from ..data import Options, Participants
from ..grouping import Strata, merged, place_numbers
from ..network import connected_groups, sparse_rows
from ..scores import scores_within
from ..space import kd_tree
from ..support import require

HARMFUL = 0.1  # the share by which the variance of a sum over neighbours grows
BEYOND_CHANCE = 1e-3
FEWEST_VALUES = 20  # with fewer, equal neighbours are just what a real patch looks like
NEAREST = 6  # places among which a polygon's other parts are looked for
NEXT_VALUES = 3  # on each side of a value, to see how often neighbours are nearly equal
TIMES_AS_OFTEN = 3


def repeats_caution(points: Participants, strata: Strata, options: Options) -> list[str]:
    if options.from_events:  # cells are never copies, though many are just alike
        return []
    place = place_numbers(points.coordinates)
    cautions = _parts_of_one(points, place)
    if not 0 < place.max() < points.count - 1:
        return cautions
    pairs = _near_pairs(points, place, 1)
    if fault := _copies(points, place, pairs) or _alike(points, place, pairs, strata):
        spans_groups = place_numbers(points.coordinates, points.groups).max() > place.max()
        cautions.append(
            f"{fault} Each counts as a point, which can invent patches. If they record one event "
            f"or site, set `same_place={'across_groups' if spans_groups else 'mean'}`."
        )
    return cautions


def _copies(points: Participants, place: np.ndarray, pairs: np.ndarray) -> str:
    count, value = points.count, place_numbers(points.marks.values)
    twin = place_numbers(np.column_stack([place, value]))
    # In a real patch, rows at the next place are often equal too.
    chance = max(_pairs(value) / (count * (count - 1) / 2), _equal_across(pairs, place, value))
    # Each row against the one before it at its place gives nearly independent trials.
    order = np.argsort(place, kind="stable")
    trials, matches = (int((np.diff(one[order]) == 0).sum()) for one in (place, twin))
    by_luck = require("scipy.special", "Checking rows").bdtrc(matches - 1, trials, chance)
    excess = _pairs(twin) - chance * _pairs(place)
    if 2 * excess < HARMFUL * count * (1 - chance) or by_luck > BEYOND_CHANCE:
        return ""
    sharing = int((np.bincount(twin)[twin] > 1).sum())
    return (
        f"{sharing:,} of {count:,} rows share both their place and their value with another row, "
        f"far more often than chance would give; {count - twin.max() - 1:,} of them are repeats."
    )


def _equal_across(pairs: np.ndarray, place: np.ndarray, value: np.ndarray) -> float:
    """The chance that a row at one place of a pair has the value of a row at the other."""
    shares = sparse_rows(1 / np.bincount(place)[place], place, value, len(place))
    return min(float(shares[pairs[:, 0]].multiply(shares[pairs[:, 1]]).sum()) / len(pairs), 1.0)


def _alike(points: Participants, place: np.ndarray, pairs: np.ndarray, strata: Strata) -> str:
    """A nested analysis of variance: rows at one place, against those at the nearest other.

    Against all other places, any real patch would make the flats in a block look alike.
    """
    sizes = np.bincount(place)
    marks = points.marks.of_neighbours
    scores = scores_within(marks.kind.fitted_columns(marks), strata).T.astype(float)
    means, free = merged(scores, place, "mean"), points.count - len(sizes)
    within = ((scores - means[place]) ** 2).sum() / free
    pairs = pairs[sizes[pairs].max(axis=1) > 1]
    gaps = ((means[pairs[:, 0]] - means[pairs[:, 1]]) ** 2).sum(axis=1)
    pooled = 1 / (1 / sizes[pairs]).sum(axis=1)
    between = float((gaps * pooled).mean())
    of_a_place = (between - within) / (2 * pooled.mean())
    growth = of_a_place * 2 * _pairs(place) / points.count / max(of_a_place + within, 1e-12)
    # Pairs that share a place are correlated by a half.
    independent = len(pairs) ** 2 / (len(pairs) + _pairs(pairs.ravel()) / 2)
    ratio = between / max(within, 1e-12)
    by_luck = require("scipy.special", "Checking rows").fdtrc(independent, free, ratio)
    if growth < HARMFUL or by_luck > BEYOND_CHANCE:
        return ""
    return (
        f"Rows at one place are alike: {int(sizes[sizes > 1].sum()):,} of {points.count:,} rows "
        "share their place, and they differ less from each other than from rows at the next place."
    )


def _parts_of_one(points: Participants, place: np.ndarray) -> list[str]:
    """Near places whose values are equal far more often than they are nearly equal.

    The lowest value, the highest and 0 do not count, for whole districts may truly have them.
    """
    marks = points.marks
    first = np.unique(place, return_index=True)[1]
    table = marks.kind.fitted_columns(marks)[first]
    values, rank, counts = np.unique(table, axis=0, return_inverse=True, return_counts=True)
    if not FEWEST_VALUES <= len(values) < len(first):
        return []
    rank, is_telling = rank.ravel(), values.any(axis=1)
    is_telling[[0, -1]] = False
    pairs = _near_pairs(points, place, NEAREST)
    pairs = pairs[is_telling[rank[pairs]].all(axis=1)]
    apart, counts = np.abs(np.diff(rank[pairs])[:, 0]), counts * is_telling
    equal, nearly = pairs[apart == 0], int(((apart > 0) & (apart <= NEXT_VALUES)).sum())
    could_be_equal = float(counts @ (counts - 1) / 2)
    could_be_nearly = sum(counts[step:] @ counts[:-step] for step in range(1, NEXT_VALUES + 1))
    expected = could_be_equal * (nearly + 1) / max(could_be_nearly, 1)
    if len(equal) <= TIMES_AS_OFTEN * expected:
        return []
    whole = connected_groups(len(first), equal)
    by_luck = require("scipy.special", "Checking rows").pdtrc(len(equal) - 1, expected)
    if 2 * (_pairs(whole) - expected) < HARMFUL * len(first) or by_luck > BEYOND_CHANCE:
        return []
    sharing = int((np.bincount(whole)[whole[place]] > 1).sum())
    return [
        f"{sharing:,} of {points.count:,} rows have exactly the value of a row close by, far more "
        "often than chance would give, as when a polygon is split into islands or a district's "
        "value is joined to its points. Each counts as a point, which can invent patches. If so, "
        "make one feature of each first (Dissolve, by the field that names it)."
    ]


def _near_pairs(points: Participants, place: np.ndarray, nearest: int) -> np.ndarray:
    """(pairs × 2): each place with so many of the nearest others, and each pair once."""
    first = np.unique(place, return_index=True)[1]
    chart, count = points.chart[first], len(first)
    others = kd_tree(chart).query(chart, min(nearest + 1, count))[1][:, 1:]
    own = np.arange(count)[:, None]
    keys = np.unique(np.minimum(own, others) * count + np.maximum(own, others))
    return np.column_stack(np.divmod(keys, count))


def _pairs(numbers: np.ndarray) -> float:
    counts = np.bincount(numbers).astype(float)
    return float(counts @ (counts - 1) / 2)
