"""Trims and grows the edges of patches, because a circle suits a band or a street badly.

A place joins or leaves by the evidence of its own values and the company that it keeps (Besag's
iterated conditional modes). Patches of one kind that then touch are one.
"""

from __future__ import annotations

import numpy as np

from ..grouping import Strata
from ..network import connected_groups
from ..scores import FEWEST_IN_A_PATCH, Edges

COMPANY = 4.0  # what wholly inside neighbours count for against wholly outside ones, in log odds
NARROWEST = 0.4  # the least spread of scores that a patch is assumed to have
HOLE = 0.45  # of `COMPANY`: the most that own values count against, so that no holes open
CLEARLY_BETTER = 1.05
ORDINARY = 1.5  # the most that the part left out may stand out, in standard deviations
MOST_ROUNDS = 60


def fitted_patches(
    core: np.ndarray,
    column: np.ndarray,
    sign: np.ndarray,
    scores: Edges,
    links: np.ndarray,
    place: np.ndarray,
) -> np.ndarray:
    """Each point's patch, known by its best candidate, or -1.

    `core` is each point's selected candidate or -1, and `column` and `sign` describe those.
    `place` is the first point at each point's place.
    """
    sort = np.append(2 * column + (sign > 0), -1)  # the last stands for no patch
    company = np.column_stack([place, links[place]])
    known, points = company >= 0, np.arange(len(place))

    def own_scores(patch: np.ndarray, of: np.ndarray = points) -> np.ndarray:
        return scores.signed(column[patch], sign[patch], of)

    smooth = (own_scores(core[:, None], company) * known).sum(axis=1) / known.sum(axis=1)
    patch = hearts = _hearts(core, own_scores(core), smooth[place])
    middle, spread = _profiles(hearts, own_scores(hearts), scores.widest)
    fewest = np.minimum(np.bincount(hearts + 1)[1:], FEWEST_IN_A_PATCH)
    is_lone = np.append(fewest < FEWEST_IN_A_PATCH, False)  # too small to have an edge to fit
    for _ in range(MOST_ROUNDS):
        beside = np.where(known, patch[company], -1)
        nearest = np.where(beside >= 0, beside, len(column)).min(axis=1)
        offered = np.where(patch >= 0, patch, np.where(nearest < len(column), nearest, -1))
        offered = np.where(is_lone[offered], -1, offered)
        support = ((sort[beside] == sort[offered, None]) & known).sum(axis=1) / known.sum(axis=1)
        evidence = _log_odds(own_scores(offered), middle[offered], spread[offered])
        evidence = np.maximum(np.bincount(place, evidence)[place], -HOLE * COMPANY)
        patch, before = np.where(evidence + COMPANY * (support - 0.5) > 0, offered, -1), patch
        patch = np.where(is_lone[hearts], hearts, patch)
        if (patch == before).all():
            break
    # A patch that would wear away was significant all the same.
    while (worn := _too_small(patch, fewest))[:-1].any():
        patch = np.where(worn[hearts], hearts, np.where(worn[patch], -1, patch))
    return _joined(patch, company[:, 1:], sort)


def _too_small(patch: np.ndarray, fewest: np.ndarray) -> np.ndarray:
    return np.append(np.bincount(patch + 1, minlength=len(fewest) + 1)[1:] < fewest, False)


def _hearts(candidate: np.ndarray, own: np.ndarray, smooth: np.ndarray) -> np.ndarray:
    """Each candidate's points, cut down to a part if that part clearly scores better."""
    hearts = candidate.copy()
    for inside in Strata(candidate + 1).members[1:]:
        inside = inside[np.argsort(-smooth[inside], kind="stable")]
        sizes = np.arange(1, len(inside) + 1)
        statistic = np.cumsum(own[inside]) / np.sqrt(sizes)
        can_end = np.append(np.diff(smooth[inside]) < 0, True) & (sizes >= FEWEST_IN_A_PATCH)
        rest = (own[inside].sum() - np.cumsum(own[inside])) / np.sqrt(
            np.maximum(sizes[-1] - sizes, 1)
        )
        can_end &= rest <= ORDINARY
        best = int(np.where(can_end, statistic, -np.inf).argmax())
        if statistic[best] > CLEARLY_BETTER * statistic[-1]:
            hearts[inside[best + 1 :]] = -1
    return hearts


def _log_odds(own: np.ndarray, middle: np.ndarray, spread: np.ndarray) -> np.ndarray:
    """The log odds that a score is from the patch. Scores above its mean count as the mean."""
    own = np.minimum(own, middle)
    return (own**2 - ((own - middle) / spread) ** 2) / 2 - np.log(spread)


def _profiles(patch: np.ndarray, own: np.ndarray, widest: float) -> tuple[np.ndarray, np.ndarray]:
    """The mean and the standard deviation of the scores in each patch."""
    patch, own = patch[patch >= 0], own[patch >= 0]
    middle = np.bincount(patch, own) / np.bincount(patch)
    spread = np.sqrt(np.bincount(patch, (own - middle[patch]) ** 2) / np.bincount(patch))
    return middle, np.clip(spread, NARROWEST, widest)


def _joined(patch: np.ndarray, links: np.ndarray, sort: np.ndarray) -> np.ndarray:
    beside = np.where(links >= 0, patch[links], -1)
    point, link = np.nonzero((patch[:, None] >= 0) & (sort[beside] == sort[patch, None]))
    pairs = np.unique(np.column_stack([patch[point], beside[point, link]]), axis=0)
    group = connected_groups(len(sort) - 1, pairs.reshape(-1, 2))
    best = np.unique(group, return_index=True)[1][group]
    return np.append(best, -1)[patch]
