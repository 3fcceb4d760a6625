"""Counts out of a population. Its table has both; the engine sees their residuals."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...grouping import Strata, merged
from ...scores import Counts, Scan, chance_alone_scan, extra_variation_scan, signs_for
from ...support import LimaError, MarkError, counted, tr
from ..functions import FUNCTIONS, MarkFunction
from ..table import Marks, mark_table
from .kind import EMPTY_MARK, Causes, Given, Kind, Pairs, PatchFacts, Shown

NO_POPULATION = "Population is 0 or empty"
MOSTLY = 0.8
FLAT = 0.25  # counts grow as this power of the population, where 1 is in proportion
CLEARLY = 3  # standard deviations
NOTICEABLE = 0.05  # variation of the risk from place to place


class CountsOutOfAPopulation(Kind):
    name, number, is_a_choice = "counts", 5, False
    has_level = has_low_patches = True
    picture = ""

    def out_of(self, given: Given, population: Any) -> Given:
        if population is None:
            raise LimaError("Counts need what they are counted out of. Give `population`.")
        out_of = mark_table(population, len(given.table), "population")
        if given.table.shape[1] > 1 or out_of.shape[1] > 1:
            raise MarkError(
                "With `population`, give one field of counts and one of populations. For counts "
                "over time, use `lima:changes`."
            )
        _refuse_negative(given.table[:, 0], "A count", MarkError)
        _refuse_negative(out_of[:, 0], "`population`", LimaError)
        return given._replace(table=np.hstack([given.table, out_of]))

    def reasons(self, table: np.ndarray, gaps: str) -> np.ndarray:
        faults = [np.isnan(table[:, 0]), ~(np.nan_to_num(table[:, 1]) > 0)]
        return np.select(faults, [EMPTY_MARK, NO_POPULATION], "")

    def cautions(self, marks: Marks, poisson: bool, from_events: bool) -> list[str]:
        counts = _counts(marks)
        mistakes = [] if from_events else _mistaken_fields(counts)
        return mistakes + (_more_than_chance(counts) if poisson else [])

    def merge(self, table: np.ndarray, place: np.ndarray, how: str) -> np.ndarray:
        return merged(table, place, "sum")

    def encode(
        self, table: np.ndarray, names: tuple[str, ...], time_weights: np.ndarray
    ) -> tuple[Marks, list[str]]:
        observed, population = table.T
        if not observed.any():
            raise MarkError("Every count is 0, so there is nothing to map. Choose another field.")
        expected = population * (observed.sum() / population.sum())
        counts = Counts.of(observed, population, expected, len(table) - 1)
        if not counts.residuals.any():
            raise MarkError(
                "The counts are the same share of `population` everywhere, so no place is unusual. "
                "Check that these are two different fields."
            )
        return self._of(counts, names), []

    def _of(self, counts: Counts, names: tuple[str, ...]) -> Marks:
        return Marks(counts.residuals[:, None], np.ones(1), self, names=names, counts=counts)

    def test_function(self, function: MarkFunction) -> MarkFunction:
        if function.name not in ("stoyan", "shimatani", "variogram"):
            raise MarkError(
                f"The `{function.name}` function cannot take counts out of a `population`. Set "
                "`function` to `shimatani` or `variogram`."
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

    def scans(self, marks: Marks, strata: Strata, alternative: str) -> dict[str, Scan]:
        counts, signs = _counts(marks), signs_for(alternative)
        return {
            "p_extra": extra_variation_scan(counts, strata, signs),
            "p_poisson": chance_alone_scan(counts, signs),
        }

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


def _refuse_negative(values: np.ndarray, what: str, error: type[LimaError]) -> None:
    rows = np.flatnonzero(np.nan_to_num(values) < 0)
    if len(rows):
        others = f", as in {counted(len(rows) - 1, 'other')}" if len(rows) > 1 else ""
        raise error(
            f"{what} cannot be negative, but it is {values[rows[0]]:,.10g} in `row {rows[0]}`"
            f"{others}. If that is a no-data code, make it empty."
        )


def _mistaken_fields(counts: Counts) -> list[str]:
    observed, population = counts.observed, counts.population
    whole_counts, whole_population = (
        np.mean(one == np.round(one)) >= MOSTLY for one in (observed, population)
    )
    exceeding = int((observed > population).sum())
    if whole_population and exceeding >= MOSTLY * len(observed):
        return [
            f"The count exceeds its population at {exceeding:,} of {len(observed):,} places, so "
            "the two fields may be swapped. Check that `population` is what the count is out of."
        ]
    if rate := _as_if_a_rate(observed, population):
        return [rate]
    if whole_population and not whole_counts and observed.sum() > population.sum() / 2:
        return [
            "The counts have fractions and the populations do not, and they are of a size, so the "
            "two fields may be swapped. Expected counts belong in `population`."
        ]
    return []


def _as_if_a_rate(observed: np.ndarray, population: np.ndarray) -> str:
    """Counts grow with the population, and rates do not."""
    small, _, large = np.array_split(np.argsort(population, kind="stable"), 3)
    growth = population[large].mean() / population[small].mean()
    usual = population[small] * (observed.sum() / population.sum())
    excess = observed[small] - usual
    luck = np.sqrt(len(small) * excess.var() + usual.sum() * (observed == observed.round()).all())
    is_clear = len(small) >= 5 and growth >= 2 and excess.sum() > CLEARLY * luck
    if not is_clear or observed[large].mean() > growth**FLAT * observed[small].mean():
        return ""
    return (
        f"The largest third of the places have {growth:,.1f} times the population of the smallest "
        f"third, but {observed[large].mean() / observed[small].mean():,.1f} times the count, as if "
        "it were a rate. If it is one, give the counts behind it; if not, check that `population` "
        "is what the count is out of."
    )


def _more_than_chance(counts: Counts) -> list[str]:
    expected, variation = counts.expected, np.sqrt(counts.dispersion)
    # Potthoff and Whittinghill's score, which places with tiny expected counts cannot sway.
    excess = ((counts.observed - expected) ** 2 - counts.observed).sum()
    if variation < NOTICEABLE or excess < CLEARLY * np.sqrt(2 * expected @ expected):
        return []
    return [
        f"The risk varies by about {variation:.0%} from place to place, beyond chance. Testing "
        "against chance alone takes that for patches, even where it has no pattern. To allow for "
        "it, set `poisson=off`."
    ]
