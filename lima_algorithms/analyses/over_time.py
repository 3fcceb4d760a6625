"""One point's local function before it is summed over time. It describes, and tests nothing."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .study import Study


@dataclass(frozen=True)
class OverTime:
    """(r × times), with NaN at a distance with no neighbour, or a time with no normaliser."""

    r: np.ndarray
    table: np.ndarray
    chance: np.ndarray  # its mean over the marks that a shuffle could give to those neighbours


def function_over_time(study: Study, label: int) -> OverTime:
    """Averaged with the time weights, the table is the point's curve.

    Schlather's function alone differs, as its neighbours are not centred at each distance here.
    """
    smoothing, sites, strata = study.curve_layout().smoothing, study.sites, study.sites.strata
    form = study.function.local_form(sites.marks, study.options.normalise)
    level, slope, normaliser = (
        np.broadcast_to(term, sites.marks.values.shape)[label]
        for term in (form.level, form.slope, form.normaliser if study.options.normalise else 1.0)
    )
    paired = form.values if form.pair is None else form.pair(form.values[[label]], form.values)
    scores = (level + slope * paired) / np.where(normaliser != 0, normaliser, np.nan)

    others = np.arange(sites.count) != label
    sums = np.array([scores[members[others[members]]].sum(axis=0) for members in strata.members])
    usual = sums / np.bincount(strata.of, others).clip(1)[:, None]

    around = sites.space.around(np.array([label]), smoothing.reach)
    distances = around.distances()
    is_near = np.isfinite(distances[0])
    near, weights = around.members[is_near], smoothing.weights(distances[:, is_near])[0]
    if smoothing.pairs is not None:
        weights *= smoothing.pairs.of(np.array([label]), near, distances[0, is_near])
    total = weights.sum(axis=1, keepdims=True)
    weights = weights / np.where(total > 0, total, np.nan)
    return OverTime(study.r, weights @ scores[near], weights @ usual[strata.of[near]])
