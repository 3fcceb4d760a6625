"""Rows that are not separate observations: they are shuffled apart, so together they look like a
patch."""

from __future__ import annotations

import numpy as np

from ..data import Sites
from ..grouping import merged, place_numbers
from ..network import connected_groups, sparse_rows
from ..scores import scores_within
from ..space import kd_tree
from ..support import Message, Remedy, Setting, caution, require, sentences, tr

HARMFUL = 0.1  # the share by which the variance of a sum over neighbours grows
BEYOND_CHANCE = 1e-3
FEWEST_VALUES = 20  # with fewer, equal neighbours are just what a real patch looks like
NEAREST = 6  # places among which a polygon's other parts are looked for
NEXT_VALUES = 3  # on each side of a value, to see how often neighbours are nearly equal
TIMES_AS_OFTEN = 3


def are_parts_of_places(sites: Sites) -> bool:
    """Whether the sites are counts, with two or more at a location on average."""
    if sites.population is None:
        return False
    return bool(place_numbers(sites.coordinates).max() + 1 <= sites.count / 2)


def repeated_rows(sites: Sites) -> list[Message]:
    place = place_numbers(sites.coordinates)
    # Cells are never copies, though many are just alike.
    if sites.observations.are_events or not 0 < place.max() < sites.count - 1:
        return []
    if are_parts_of_places(sites):
        fact = tr(
            "The {rows:,} rows lie at {places:,} places, and each row was tested as a place of "
            "its own. That can invent patches.",
            rows=sites.count,
            places=place.max() + 1,
        )
        advice = tr(
            "If they split a place by age, sex or the like, choose those fields as `strata`. To "
            "add them up as they are, set `same_place=sum`."
        )
        return [caution(fact, advice, Remedy(choose="strata"), Remedy({"same_place": "sum"}))]
    pairs = _near_pairs(sites, place, 1)
    if not (fault := _copies(sites, place, pairs) or _alike(sites, place, pairs)):
        return []
    spans_groups = place_numbers(sites.coordinates, sites.groups).max() > place.max()
    how = "across_groups" if spans_groups else "mean"
    fact = sentences(fault, tr("Each counts as a point, which can invent patches."))
    advice = tr(
        "If they record one event or site, set {setting}.", setting=Setting("same_place", how)
    )
    return [caution(fact, advice, Remedy({"same_place": how}))]


def _copies(sites: Sites, place: np.ndarray, pairs: np.ndarray) -> str:
    count, value = sites.count, place_numbers(sites.marks.values)
    twin = place_numbers(np.column_stack([place, value]))
    # In a real patch, rows at the next place are often equal too.
    chance = max(_pairs(value) / (count * (count - 1) / 2), _equal_across(pairs, place, value))
    # Each row against the one before it at its place gives nearly independent trials.
    order = np.argsort(place, kind="stable")
    trials, matches = (int((np.diff(one[order]) == 0).sum()) for one in (place, twin))
    by_luck = require("scipy.special", tr("Checking rows")).bdtrc(matches - 1, trials, chance)
    excess = _pairs(twin) - chance * _pairs(place)
    if 2 * excess < HARMFUL * count * (1 - chance) or by_luck > BEYOND_CHANCE:
        return ""
    sharing = int((np.bincount(twin)[twin] > 1).sum())
    return tr(
        "{sharing:,} of {count:,} rows share both their place and their value with another row, "
        "far more often than chance would give; {repeats:,} of them are repeats.",
        sharing=sharing,
        count=count,
        repeats=count - twin.max() - 1,
    )


def _equal_across(pairs: np.ndarray, place: np.ndarray, value: np.ndarray) -> float:
    """The chance that a row at one place of a pair has the value of a row at the other."""
    shares = sparse_rows(1 / np.bincount(place)[place], place, value, len(place))
    return min(float(shares[pairs[:, 0]].multiply(shares[pairs[:, 1]]).sum()) / len(pairs), 1.0)


def _alike(sites: Sites, place: np.ndarray, pairs: np.ndarray) -> str:
    """A nested analysis of variance: rows at one place, against those at the nearest other.

    Against all other places, any real patch would make the flats in a block look alike.
    """
    sizes = np.bincount(place)
    marks = sites.marks.of_neighbours
    scores = scores_within(marks.kind.fitted_columns(marks), sites.strata).T.astype(float)
    means, free = merged(scores, place, "mean"), sites.count - len(sizes)
    within = ((scores - means[place]) ** 2).sum() / free
    pairs = pairs[sizes[pairs].max(axis=1) > 1]
    gaps = ((means[pairs[:, 0]] - means[pairs[:, 1]]) ** 2).sum(axis=1)
    pooled = 1 / (1 / sizes[pairs]).sum(axis=1)
    between = float((gaps * pooled).mean())
    of_a_place = (between - within) / (2 * pooled.mean())
    growth = of_a_place * 2 * _pairs(place) / sites.count / max(of_a_place + within, 1e-12)
    # Pairs that share a place are correlated by a half.
    independent = len(pairs) ** 2 / (len(pairs) + _pairs(pairs.ravel()) / 2)
    ratio = between / max(within, 1e-12)
    by_luck = require("scipy.special", tr("Checking rows")).fdtrc(independent, free, ratio)
    if growth < HARMFUL or by_luck > BEYOND_CHANCE:
        return ""
    return tr(
        "Rows at one place are alike: {sharing:,} of {count:,} rows share their place, and they "
        "differ less from each other than from rows at the next place.",
        sharing=int(sizes[sizes > 1].sum()),
        count=sites.count,
    )


def split_features(sites: Sites) -> list[Message]:
    """Near places whose values are equal far more often than they are nearly equal.

    The lowest value, the highest and 0 do not count, for whole districts may truly have them.
    """
    if sites.observations.are_events:
        return []
    marks, place = sites.marks, place_numbers(sites.coordinates)
    first = np.unique(place, return_index=True)[1]
    table = marks.kind.fitted_columns(marks)[first]
    values, rank, counts = np.unique(table, axis=0, return_inverse=True, return_counts=True)
    if not FEWEST_VALUES <= len(values) < len(first):
        return []
    rank, is_telling = rank.ravel(), values.any(axis=1)
    is_telling[[0, -1]] = False
    pairs = _near_pairs(sites, place, NEAREST)
    pairs = pairs[is_telling[rank[pairs]].all(axis=1)]
    apart, counts = np.abs(np.diff(rank[pairs])[:, 0]), counts * is_telling
    equal, nearly = pairs[apart == 0], int(((apart > 0) & (apart <= NEXT_VALUES)).sum())
    could_be_equal = float(counts @ (counts - 1) / 2)
    could_be_nearly = sum(counts[step:] @ counts[:-step] for step in range(1, NEXT_VALUES + 1))
    expected = could_be_equal * (nearly + 1) / max(could_be_nearly, 1)
    if len(equal) <= TIMES_AS_OFTEN * expected:
        return []
    whole = connected_groups(len(first), equal)
    by_luck = require("scipy.special", tr("Checking rows")).pdtrc(len(equal) - 1, expected)
    if 2 * (_pairs(whole) - expected) < HARMFUL * len(first) or by_luck > BEYOND_CHANCE:
        return []
    sharing = int((np.bincount(whole)[whole[place]] > 1).sum())
    fact = tr(
        "{sharing:,} of {count:,} rows have exactly the value of a row close by, far more often "
        "than chance would give, as when a polygon is split into islands or a district's value is "
        "joined to its points. Each counts as a point, which can invent patches.",
        sharing=sharing,
        count=sites.count,
    )
    advice = tr("If so, make one feature of each first (Dissolve, by the field that names it).")
    return [caution(fact, advice)]


def _near_pairs(sites: Sites, place: np.ndarray, nearest: int) -> np.ndarray:
    """(pairs × 2): each place with so many of the nearest others, and each pair once."""
    first = np.unique(place, return_index=True)[1]
    chart, count = sites.chart[first], len(first)
    others = kd_tree(chart).query(chart, min(nearest + 1, count))[1][:, 1:]
    own = np.arange(count)[:, None]
    keys = np.unique(np.minimum(own, others) * count + np.maximum(own, others))
    return np.column_stack(np.divmod(keys, count))


def _pairs(numbers: np.ndarray) -> float:
    counts = np.bincount(numbers).astype(float)
    return float(counts @ (counts - 1) / 2)
