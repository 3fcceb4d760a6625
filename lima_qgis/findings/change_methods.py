"""The settings of a search for change in words: for the log, a page's foot and a paper."""

from __future__ import annotations

from ...lima_algorithms import __version__
from ...lima_algorithms.support import sentences, tr, with_unit
from ..kinds import field_names
from .change_story import Changes
from .methods import alternative_name, permutation_count, route_sentence, summary


def change_summary(changes: Changes) -> str:
    periods = changes.calendar.lasting(len(changes.result.periods))
    question = tr("Change in {subject} over {periods}", subject=_subject(changes), periods=periods)
    return summary(question, changes.analysis, changes.result.max_distance)


def change_method(changes: Changes) -> str:
    settings = changes.settings
    figures = {"permutations": permutation_count(settings.permutations), "seed": settings.seed}
    if changes.result.method == "dates":
        return tr(
            "A space-time permutation scan (Kulldorff et al. 2005), with {permutations} of the "
            "dates; seed {seed}.",
            **figures,
        )
    return tr(
        "A scan of places and windows of time (after Kulldorff 1997), compared with "
        "{permutations} of whole series; seed {seed}.",
        **figures,
    )


def change_methods(changes: Changes) -> str:
    settings, result, places = changes.settings, changes.result, changes.analysis.layer
    scores = {
        "dates": tr(
            "Each was scored by the Poisson likelihood ratio against its places' totals times the "
            "periods' shares (Kulldorff et al. 2005, PLoS Medicine 2: e59), and the dates were "
            "permuted."
        ),
        "counts": tr(
            "Each was scored by the sum of its places' departures from their expected counts, in "
            "units of each place's own spread and with extreme series scaled down, and whole "
            "series were permuted among comparable places."
        ),
        "values": tr(
            "Each was scored by the sum of its places' departures from their own means and the "
            "periods' means, in units of each place's own spread and with extreme series scaled "
            "down, and whole series were permuted among comparable places."
        ),
    }
    also = {
        tr(
            "Counts were taken out of {fields}.", fields=field_names(settings.population or [""])
        ): changes.analysis.study.sites.by_place.population is not None,
        tr(
            "Rows were gathered in {cells} of about {size}.",
            cells=places.noun.many,
            size=with_unit(places.size or 0, places.ground.unit),
        ): places.size,
        tr(
            "Expected counts were standardised indirectly for {causes}, in each period.",
            causes=changes.allowed_for,
        ): changes.allowed_for,
        tr(
            "Comparisons were within groups of “{field}”.", field=changes.compared_within
        ): changes.compared_within,
        tr(
            "The permutations' scores were multiplied by the counts' overdispersion, if any."
        ): result.method == "dates" and not settings.poisson,
        tr("Weekdays were allowed for."): result.by_weekday,
        tr(
            "Gaps were filled from each place's level and the whole map's course, and left out of "
            "the reported figures."
        ): changes.analysis.study.sites.was_filled.any(),
        tr("Values were replaced by their ranks."): settings.transform == "rank",
        tr("Values were replaced by their logarithms."): settings.transform == "log",
    }
    parts = [
        tr(
            "We scanned {subject} in “{layer}” for local change, in {places} and {periods} {span}, "
            "with LIMA for QGIS {version}.",
            subject=_subject(changes),
            layer=changes.analysis.layer.points.source.name,
            places=places.noun.counted(int(changes.analysis.used.sum())),
            periods=changes.calendar.lasting(len(result.periods)),
            span=changes.whole_time,
            version=__version__,
        ),
        route_sentence(changes.analysis),
        places.ground.description,
        tr(
            "Candidates were circles of nearest places up to {reach}, each with a window of time.",
            reach=with_unit(result.max_distance, places.ground.unit),
        ),
        _windows(changes),
        scores[result.method],
        *(text for text, holds in also.items() if holds),
        tr(
            "P-values come from the largest score in each of {permutations:,} permutations with "
            "seed {seed} (alternative: {alternative}; level {alpha:g}).",
            permutations=settings.permutations,
            seed=settings.seed,
            alternative=alternative_name(settings),
            alpha=settings.alpha,
        ),
    ]
    return sentences(*parts)


def _windows(changes: Changes) -> str:
    if (first := changes.result.since) is not None:
        span = changes.calendar.span(first, len(changes.result.periods) - 1)
        return tr("The only window was the time {span}.", span=span)
    return tr("Every window ended at the last period.") if changes.settings.ongoing else ""


def _subject(changes: Changes) -> str:
    settings = changes.settings
    if settings.marks:
        return field_names(settings.marks)
    return tr("the events dated by “{field}”", field=settings.time_field[0])
