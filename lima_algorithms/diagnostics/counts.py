"""Counts that may be something else, or that vary too much for the test that was chosen."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..data import Sites
from ..support import Message, Remedy, caution, tr
from .repeats import are_parts_of_places

MOSTLY = 0.8
FLAT = 0.25  # counts grow as this power of the population, where 1 is in proportion
CLEARLY = 3  # standard deviations
NOTICEABLE = 0.05  # variation of the risk from place to place


def mistaken_fields(sites: Sites) -> list[Message]:
    """A count and a population that seem swapped, or a count that seems to be a rate."""
    counts = sites.marks.counts
    if counts is None or sites.observations.are_events or are_parts_of_places(sites):
        return []
    observed, population = counts.observed, counts.population
    whole_counts, whole_population = (
        np.mean(column == np.round(column)) >= MOSTLY for column in (observed, population)
    )
    exceeding, remedy = int((observed > population).sum()), Remedy(choose="population")
    if whole_population and exceeding >= MOSTLY * len(observed):
        fact = tr(
            "The count exceeds its population at {count:,} of {total:,} places, so the two fields "
            "may be swapped.",
            count=exceeding,
            total=len(observed),
        )
        return [caution(fact, tr("Check that `population` is what the count is out of."), remedy)]
    # Against what is expected, for a small group of old people may well have many cases.
    if fact := _as_if_a_rate(observed, population, counts.expected):
        advice = tr(
            "If it is one, give the counts behind it; if not, check that `population` is what the "
            "count is out of."
        )
        return [caution(fact, advice, remedy)]
    if whole_population and not whole_counts and observed.sum() > population.sum() / 2:
        fact = tr(
            "The counts have fractions and the populations do not, and they are of a size, so the "
            "two fields may be swapped."
        )
        return [caution(fact, tr("Expected counts belong in `population`."), remedy)]
    return []


def _as_if_a_rate(observed: np.ndarray, population: np.ndarray, expected: np.ndarray) -> str:
    """Counts grow with the population, and rates do not."""
    small, _, large = np.array_split(np.argsort(population, kind="stable"), 3)
    growth = population[large].mean() / population[small].mean()
    usual = expected[small]
    excess = observed[small] - usual
    luck = np.sqrt(len(small) * excess.var() + usual.sum() * (observed == observed.round()).all())
    is_clear = len(small) >= 5 and growth >= 2 and excess.sum() > CLEARLY * luck
    if not is_clear or observed[large].mean() > growth**FLAT * observed[small].mean():
        return ""
    return tr(
        "The largest third of the places have {growth:,.1f} times the population of the smallest "
        "third, but {times:,.1f} times the count, as if it were a rate.",
        growth=growth,
        times=observed[large].mean() / observed[small].mean(),
    )


def suits_chance_alone(sites: Sites) -> bool:
    """Whether `poisson` could be set without a caution against it."""
    tried = replace(sites, options=replace(sites.options, poisson=True))
    return not (harm_by_chance_alone(tried) or overdispersion(tried))


def harm_by_chance_alone(sites: Sites) -> list[Message]:
    if not (sites.is_weighted and sites.options.poisson):
        return []
    fact = tr("Against chance alone, the harm of one grave event can pass for a patch.")
    brief = tr("Places differ anyway, which this test ignores, so a patch may mean little.")
    advice = tr("To allow for it, set `poisson=off`.")
    return [caution(fact, advice, Remedy({"poisson": False}), brief=brief)]


def overdispersion(sites: Sites) -> list[Message]:
    counts = sites.marks.counts
    if counts is None or not sites.options.poisson:
        return []
    expected, variation = counts.expected, np.sqrt(counts.dispersion)
    # Potthoff and Whittinghill's score, which places with tiny expected counts cannot sway.
    excess = ((counts.observed - expected) ** 2 - counts.observed).sum()
    if variation < NOTICEABLE or excess < CLEARLY * np.sqrt(2 * expected @ expected):
        return []
    fact = tr(
        "The risk varies by about {variation:.0%} from place to place, beyond chance. Testing "
        "against chance alone takes that for patches, even where it has no pattern.",
        variation=variation,
    )
    return [caution(fact, tr("To allow for it, set `poisson=off`."), Remedy({"poisson": False}))]
