"""Categories. One column of codes stands for a column of 0 or 1 for each, which is never stored."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np

from ...grouping import Strata, merged
from ...scores import Model, category_model
from ...support import MarkError, Message, tr
from ..categories import read_categories
from ..functions import GlobalForm, LocalForm, MarkFunction
from ..other_forms import Forms, for_encoded
from ..table import Marks
from .kind import Given, Kind, Pairs, PatchFacts, Shown

MOST_ALONE = 0.5  # the share of points that may have a category to themselves
MOST_FITTED = 12  # of the commonest categories


class Category(Kind):
    name, number = "category", 1
    can_sum, pairs_in_32_bits = False, True
    picture = "categories"

    def read(self, marks: Any, count: int) -> Given:
        categories = read_categories("marks", marks, count)
        return Given(categories.codes[:, None], categories.names, categories.messages())

    def merge(self, table: np.ndarray, place: np.ndarray, how: str) -> np.ndarray:
        return merged(table, place, "commonest")

    def encode(
        self, table: np.ndarray, names: tuple[str, ...], time_weights: np.ndarray
    ) -> tuple[Marks, list[Message]]:
        counts = np.bincount(table[:, 0].astype(np.intp))
        if counts.max() == len(table):
            raise MarkError(
                tr(
                    "Every point has the same category (“{name}”), so none can be mixed. Choose a "
                    "field with two categories or more.",
                    name=names[counts.argmax()],
                )
            )
        if (alone := int((counts == 1).sum())) > MOST_ALONE * len(table):
            raise MarkError(
                tr(
                    "{alone:,} of {length:,} points have a category to themselves, as with names "
                    "or ids. Choose a field whose values repeat, or group them into broader "
                    "categories. For bare events, use `lima:events` (in Python, count_events).",
                    alone=alone,
                    length=len(table),
                )
            )
        return self._encoded(table, table, names), []

    def test_function(self, function: MarkFunction) -> MarkFunction:
        forms = Forms(_local_distance, _global_distance, _local_inner, _global_inner)
        return for_encoded(function, forms)

    def function_title(self, function: MarkFunction) -> str:
        return tr("Mixing with other kinds") if function.name == "variogram" else tr(function.title)

    def fitted_columns(self, marks: Marks) -> np.ndarray:
        return (marks.codes[:, None] == _commonest(marks)).astype(float)

    def seen_and_expected(self, marks: Marks, strata: Strata) -> Shown:
        labels = (tr("Share of {name}", name=marks.names[code]) for code in _commonest(marks))
        return Shown.within(strata, self.fitted_columns(marks), tuple(labels))

    def total_variance(self, marks: Marks) -> float:
        return float(1 - (_shares(marks) ** 2).sum()) * marks.count / (marks.count - 1)

    def squares_within(self, marks: Marks, strata: Strata) -> float:
        return strata.sizes @ (1 - (strata.shares(marks.codes) ** 2).sum(axis=1))

    def model(self, marks: Marks, strata: Strata, alternative: str) -> Model:
        return category_model(marks.codes, strata)

    def describe(
        self, marks: Marks, strata: Strata, patches: list[tuple[np.ndarray, int]]
    ) -> list[PatchFacts]:
        shares = strata.shares(marks.codes)
        return [
            PatchFacts(
                marks.names[code],
                (marks.codes[inside] == code).mean(),
                shares[strata.of[inside]].mean(axis=0)[code],
            )
            for inside, code in patches
        ]

    def gauged_means(self, marks: Marks, strata: Strata) -> np.ndarray:
        return strata.shares(marks.codes)

    def compare(
        self,
        own: np.ndarray,
        others: np.ndarray,
        stratum: np.ndarray,
        means: np.ndarray,
        spreads: np.ndarray,
    ) -> Pairs:
        """Whether each neighbour is of the point's own category."""
        chance = means[stratum, own[..., 0].astype(np.intp)]
        return Pairs((others == own)[..., 0].astype(float), chance, np.ones(1))

    def in_own_terms(self, means: np.ndarray) -> np.ndarray:
        return means

    def standing(self, marks: Marks, point: int) -> np.ndarray:
        return np.where(marks.codes == marks.codes[point], -np.inf, np.inf)

    def standing_key(self) -> str:
        return tr(
            "On the map, those neighbours are purple squares if of its own kind, and orange if not."
        )


KIND = Category()


def _shares(marks: Marks) -> np.ndarray:
    return np.bincount(marks.codes) / marks.count


def _commonest(marks: Marks) -> np.ndarray:
    present, first, counts = np.unique(marks.codes, return_index=True, return_counts=True)
    return present[np.lexsort((first, -counts))[:MOST_FITTED]]


def _differ(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return (first != second).astype(float)


def _centred_match(shares: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The inner product of two categories' centred columns of 0 or 1."""
    own, other = (shares.take(codes.astype(np.intp)) for codes in (first, second))
    return (first == second) - other + (shares @ shares - own)


def _local_distance(marks: Marks, normalise: bool) -> LocalForm:
    others = (1 - _shares(marks)[marks.codes, None]) * marks.count / (marks.count - 1)
    return LocalForm(marks.values, others, pair=_differ)


def _global_distance(marks: Marks) -> GlobalForm:
    return GlobalForm(marks.values, marks.total_variance, pair=_differ)


def _local_inner(marks: Marks, normalise: bool) -> LocalForm:
    pair = functools.partial(_centred_match, _shares(marks))
    return LocalForm(marks.values, marks.total_variance, pair=pair, typical=1.0)


def _global_inner(marks: Marks) -> GlobalForm:
    pair = functools.partial(_centred_match, _shares(marks))
    return GlobalForm(marks.values, marks.total_variance, pair=pair, typical=1.0)
