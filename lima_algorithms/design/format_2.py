"""The strata of outputs of formats 1 and 2, which did not store theirs. Never change this rule.

It fits one summary of the marks, by straight lines and local planes.
"""

from __future__ import annotations

import functools
from typing import Callable

import numpy as np

from ..data import Sites
from ..grouping import Strata, bands, merged, place_numbers, renumbered
from ..marks import Marks
from ..network import sparse_rows
from ..scores import normal_scores
from ..space import kd_tree
from ..support import Progress

BACKFITS, REWEIGHTINGS, NEARBY = 25, 6, 12


def format_2_strata(sites: Sites, scale: float | None, progress: Progress) -> np.ndarray:
    """Each point's stratum. `scale` is the trend's, if there is one."""
    groups, marks = sites.group_numbers, sites.marks.of_neighbours
    covariates = [one for one in sites.covariates if np.ptp(one.values)]
    if not covariates and scale is None:
        return groups
    factors = [groups, *(renumbered(one.values) for one in covariates if one.is_factor)]
    terms: list[Callable[[np.ndarray], np.ndarray]] = [
        functools.partial(_means_by, codes) for codes in factors
    ]
    if numbers := [normal_scores(one.values) for one in covariates if not one.is_factor]:
        table = np.column_stack([one - _means_by(groups, one) for one in numbers])
        inverse = np.linalg.pinv(table, 1e-8)
        terms.append(lambda left: table @ (inverse @ left))
    planes = None if scale is None else _Planes(sites.chart, scale)
    if planes is not None:
        terms.append(planes.fitted)
    scores = normal_scores(SUMMARIES.get(marks.kind.name, _first_component)(marks))
    parts, residual = np.zeros((len(terms), len(scores))), scores.copy()
    for turn in range(BACKFITS):
        progress(0)
        for part, term in zip(parts, terms):
            residual += part
            part[:] = term(residual)
            residual -= part
        if planes is not None and turn < REWEIGHTINGS:
            planes.reweigh(residual)
    fitted = np.round(scores - residual, 9)
    return bands(fitted, Strata(groups), 0.5 * float((scores - fitted).std()))


def _first_component(marks: Marks) -> np.ndarray:
    centred = marks.values - marks.mean
    component = np.round(centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1], 9)
    return component * np.sign(component[np.flatnonzero(component)[0]])


def _first_component_of_categories(marks: Marks) -> np.ndarray:
    shares = np.bincount(marks.codes) / marks.count
    scores = np.arange(len(shares), 0.0, -1)
    for _ in range(200):
        scores = shares * (scores - shares @ scores)
        scores /= np.abs(scores).max()
    return np.round(scores, 9)[marks.codes]


SUMMARIES: dict[str, Callable[[Marks], np.ndarray]] = {
    "numbers": lambda marks: marks.level,
    "category": _first_component_of_categories,
}


def _means_by(codes: np.ndarray, values: np.ndarray) -> np.ndarray:
    return (np.bincount(codes, values) / np.bincount(codes))[codes]


class _Planes:
    def __init__(self, chart: np.ndarray, scale: float) -> None:
        places = (chart - chart.mean(axis=0)) / scale
        self.weights = np.ones(len(places))
        self.nearest = kd_tree(places).query(places, min(NEARBY, len(places)))[1]
        self.cell = place_numbers(np.floor(places * 2))
        centres = merged(places, self.cell, "mean")
        self.basis = np.column_stack([np.ones(len(places)), places])
        self.offsets = np.column_stack([np.ones(len(places)), places - centres[self.cell]])
        tree = kd_tree(centres)
        near = tree.sparse_distance_matrix(tree, 3, output_type="ndarray")
        self.kernel = sparse_rows(np.exp(-(near["v"] ** 2) / 2), near["i"], near["j"], len(centres))
        self.shift = np.tile(np.eye(3), (len(centres), 1, 1))
        self.shift[:, 1:, 0] = -centres

    def fitted(self, values: np.ndarray) -> np.ndarray:
        weighted = self.basis * self.weights[:, None]
        products = (weighted[:, :, None] * self.basis[:, None]).reshape(-1, 9)
        normal = self.shift @ self._near(products).reshape(-1, 3, 3) @ self.shift.transpose(0, 2, 1)
        normal += 1e-3 * normal[:, :1, :1] * np.diag([0, 1, 1])
        sums = self.shift @ self._near(weighted * values[:, None])[..., None]
        return (np.linalg.solve(normal, sums)[self.cell, :, 0] * self.offsets).sum(axis=1)

    def reweigh(self, residual: np.ndarray) -> None:
        local = residual[self.nearest].mean(axis=1)
        usual = max(1.48 * np.median(np.abs(local)), residual.std() / np.sqrt(NEARBY), 1e-12)
        self.weights = np.maximum(1 - (local / (3.3 * usual)) ** 2, 0) ** 2 + 1e-3

    def _near(self, table: np.ndarray) -> np.ndarray:
        return self.kernel @ merged(table, self.cell, "sum")
