"""Counts out of a population. Its table has both; the engine sees their residuals."""

from __future__ import annotations

import numpy as np

from ...grouping import Strata
from ...scores import Counts, Model, chance_alone_model, signs_for
from ...support import MarkError, Message, Setting, tr
from ..functions import FUNCTIONS, MarkFunction
from ..table import Marks
from .kind import Causes, Kind, Pairs, PatchFacts, Shown


class CountsOutOfAPopulation(Kind):
    name, number, is_a_choice = "counts", 5, False
    has_level = has_low_patches = True
    picture = ""

    def with_population(self, table: np.ndarray, populations: list[np.ndarray]) -> np.ndarray:
        return np.hstack([table, *populations])

    def encode(
        self, table: np.ndarray, names: tuple[str, ...], time_weights: np.ndarray
    ) -> tuple[Marks, list[Message]]:
        observed, population, exposure = table.T
        if not observed.any():
            raise MarkError(
                tr("Every count is 0, so there is nothing to map. Choose another field.")
            )
        counts = Counts.in_proportion(observed, population, exposure)
        if not counts.residuals.any():
            raise MarkError(
                tr(
                    "The counts are the same share of `population` everywhere, so no place is "
                    "unusual. Check that these are two different fields."
                )
            )
        return self._of(counts, names), []

    def _of(self, counts: Counts, names: tuple[str, ...]) -> Marks:
        return Marks(counts.residuals[:, None], np.ones(1), self, names=names, counts=counts)

    def test_function(self, function: MarkFunction) -> MarkFunction:
        if function.name not in ("stoyan", "shimatani", "variogram"):
            raise MarkError(
                tr(
                    "The {name} function cannot take counts out of a `population`. Set `function` "
                    "to `shimatani` or `variogram`.",
                    name=Setting(function.name),
                )
            )
        return FUNCTIONS["shimatani"] if function.name == "stoyan" else function

    def allow_for(self, marks: Marks, causes: Causes) -> tuple[Marks, Strata]:
        counts, strata = causes.expected_counts(_counts(marks))
        return self._of(counts, marks.names), strata

    def seen_and_expected(self, marks: Marks, strata: Strata) -> Shown:
        counts = _counts(marks)
        usual = counts.population[:, None] * (counts.observed.sum() / counts.population.sum())
        seen, expected = counts.observed[:, None] / usual, counts.expected[:, None] / usual
        return Shown(seen, expected, (tr("Times the overall rate"),))

    def model(self, marks: Marks, strata: Strata, alternative: str) -> Model:
        """Chance alone. The model that allows for variation is fitted in the search."""
        return chance_alone_model(_counts(marks), signs_for(alternative))

    def describe(
        self, marks: Marks, strata: Strata, patches: list[tuple[np.ndarray, int]]
    ) -> list[PatchFacts]:
        counts, facts = _counts(marks), []
        for inside, _ in patches:
            observed, expected = counts.observed[inside].sum(), counts.expected[inside].sum()
            rate = observed / counts.population[inside].sum()
            facts.append(PatchFacts("", rate, expected, observed=observed))
        return facts

    def gauged(self, marks: Marks) -> np.ndarray:
        """The residual, and the expected count on its scale."""
        counts = _counts(marks)
        return np.column_stack([counts.residuals, counts.expected / counts.spread])

    def class_line(self, marks: Marks, strata: Strata) -> float | None:
        """A place is high if it has more than was expected."""
        return 0.0

    def compare(
        self,
        own: np.ndarray,
        others: np.ndarray,
        stratum: np.ndarray,
        means: np.ndarray,
        spreads: np.ndarray,
    ) -> Pairs:
        return Pairs(others[..., 0], means[stratum, 0], own[..., 0], (others[..., 1],))

    def in_own_terms(self, means: np.ndarray) -> np.ndarray:
        """Observed over expected. Neighbours weigh as in the test, so the two cannot disagree."""
        return np.maximum(1 + means[..., :2] / np.maximum(means[..., 2:], 1e-300), 0)

    def standing(self, marks: Marks, point: int) -> np.ndarray:
        return marks.level

    def standing_key(self) -> str:
        return tr(
            "On the map, those neighbours are squares from blue (fewer than expected) to red "
            "(more)."
        )


KIND = CountsOutOfAPopulation()


def _counts(marks: Marks) -> Counts:
    if marks.counts is None:
        raise TypeError("These marks were not encoded as counts.")
    return marks.counts
