"""The settings of a search for change in words: for the log, a page's foot and a paper."""

from __future__ import annotations

from ...lima_algorithms import __version__
from ...lima_algorithms.support import tr, with_unit
from ..kinds import field_names
from .change_story import Changes
from .methods import route_sentence


def change_summary(changes: Changes) -> str:
    settings = changes.settings
    return tr(
        "Change in {what} over {periods}, {route}, up to {largest}, {permutations:,} permutations, "
        "seed {seed}.",
        what=_what(changes),
        periods=changes.calendar.lasting(len(changes.result.periods)),
        route=tr("along the network")
        if changes.analysis.layer.network
        else tr("in a straight line"),
        largest=_reach(changes) + ("" if settings.max_distance else tr(" (automatic)")),
        permutations=settings.permutations,
        seed=settings.seed,
    )


def change_method(changes: Changes) -> str:
    text = tr(
        "A scan of places and windows of time (after Kulldorff 1997), compared with "
        "{permutations:,} shuffles of whole series; seed {seed}."
    )
    if changes.result.method == "dates":
        text = tr(
            "A space-time permutation scan (Kulldorff et al. 2005), with {permutations:,} "
            "shuffles of the dates; seed {seed}."
        )
    return text.format(permutations=changes.settings.permutations, seed=changes.settings.seed)


def change_methods(changes: Changes) -> str:
    settings, result, places = changes.settings, changes.result, changes.analysis.layer
    curves = tr(
        "Each was scored by the sum of its places' departures from {0}, in units of each place's "
        "own spread and with extreme series scaled down, and whole series were permuted among "
        "comparable places."
    )
    scores = {
        "dates": tr(
            "Each was scored by the Poisson likelihood ratio against its places' totals times the "
            "periods' shares (Kulldorff et al. 2005, PLoS Medicine 2: e59), and the dates were "
            "permuted."
        ),
        "counts": curves.format(tr("their expected counts")),
        "values": curves.format(tr("their own means and the periods' means")),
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
            "Comparisons were within groups of “{field}”.", field="".join(settings.group)
        ): settings.group,
        tr(
            "The permutations' scores were multiplied by the counts' overdispersion, if any."
        ): result.method == "dates" and not settings.poisson,
        tr("Weekdays were allowed for."): result.by_weekday,
        tr("Gaps in a series were interpolated."): settings.gaps == "interpolate",
        tr("Values were replaced by their ranks."): settings.transform == "rank",
        tr("Values were replaced by their logarithms."): settings.transform == "log",
    }
    sentences = [
        tr(
            "We scanned {what} in “{layer}” for local change, in {places} and {periods} {span}, "
            "with LIMA for QGIS {version}.",
            what=_what(changes),
            layer=changes.analysis.layer.points.source.name,
            places=places.noun.counted(int(changes.analysis.used.sum())),
            periods=changes.calendar.lasting(len(result.periods)),
            span=changes.whole_time,
            version=__version__,
        ),
        route_sentence(changes.analysis, settings),
        places.ground.description,
        tr(
            "Candidates were balls of nearest places up to {reach}, each with a window of "
            "time{last}.",
            reach=_reach(changes),
            last=tr(" that ends at the last period") * settings.ongoing,
        ),
        scores[result.method],
        *(text for text, holds in also.items() if holds),
        tr(
            "P-values come from the largest score in each of {permutations:,} permutations with "
            "seed {seed} (alternative: {alternative}; level {alpha:g}).",
            permutations=settings.permutations,
            seed=settings.seed,
            alternative=settings.alternative,
            alpha=settings.alpha,
        ),
    ]
    return " ".join(sentences)


def _what(changes: Changes) -> str:
    settings = changes.settings
    if settings.marks:
        return field_names(settings.marks)
    return tr("the events dated by “{field}”", field=settings.time_field[0])


def _reach(changes: Changes) -> str:
    return with_unit(changes.result.max_distance, changes.analysis.layer.ground.unit)
