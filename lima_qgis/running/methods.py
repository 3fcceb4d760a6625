"""Every setting of a run in words: one line for the log, and a paragraph for a paper."""

from __future__ import annotations

from ...lima_algorithms import GlobalResult, LocalResult, __version__
from ...lima_algorithms.design import TREND_SCALE
from ...lima_algorithms.support import tr, with_unit
from ..common.settings import Settings
from ..kinds import Kind, field_names
from .preparation import Prepared
from .wording import allowed_for

CITATIONS = (
    "Eckardt, M. and Moradi, M. Local Indicators of Mark Association for Spatial Marked Point "
    "Processes.",
    "Kulldorff, M. (1997). A spatial scan statistic. Communications in Statistics: Theory and "
    "Methods.",
    "Myllymäki, M., Mrkvička, T., Grabarnik, P., Seijo, H. and Hahn, U. (2017). Global envelope "
    "tests for spatial processes. Journal of the Royal Statistical Society B. "
    "doi:10.1111/rssb.12172.",
)


def settings_summary(prepared: Prepared, result: LocalResult | GlobalResult) -> str:
    settings = prepared.settings

    def distance(used: float, given: float | None) -> str:
        return with_unit(used, prepared.ground.unit) + ("" if given else tr(" (automatic)"))

    return tr(
        "{function} of {fields}, {route}, up to {largest}, bandwidth {bandwidth}, "
        "{permutations:,} permutations, seed {seed}.",
        function=tr(prepared.study.function.title),
        fields=field_names(settings.marks),
        route=tr("along the network") if prepared.network else tr("in a straight line"),
        largest=distance(result.max_distance, settings.max_distance),
        bandwidth=distance(result.bandwidth, settings.bandwidth),
        permutations=settings.permutations,
        seed=settings.seed,
    )


def method_sentence(settings: Settings, with_patches: bool) -> str:
    """For the foot of a page."""
    return tr(
        "Compared with {permutations:,} shuffles of the values{within}, by mark association "
        "(Eckardt and Moradi){scan}; seed {seed}.",
        permutations=settings.permutations,
        within=tr(", given {causes}", causes=allowed_for(settings)) * settings.is_fair,
        scan=tr(" and a scan for patches (after Kulldorff 1997)") * with_patches,
        seed=settings.seed,
    )


def methods_text(
    prepared: Prepared, result: LocalResult | GlobalResult, with_patches: bool = False
) -> str:
    """Every setting, as a paragraph for a paper."""
    settings, unit, local = prepared.settings, prepared.ground.unit, isinstance(result, LocalResult)
    sentences = [
        tr(
            "We computed the {scope} form of {function} ({scaling}; Eckardt and Moradi) for "
            "{fields} of {count:,} points in “{layer}”, with LIMA for QGIS {version}.",
            scope=tr("local") if local else tr("global"),
            function=tr(prepared.study.function.title),
            scaling=tr("normalised") if settings.normalise else tr("not normalised"),
            fields=field_names(settings.marks),
            count=prepared.study.points.count,
            layer=prepared.inputs.points.source.name,
            version=__version__,
        ),
        *_mark_sentences(prepared.words.kind),
        *[tr("Each polygon stood as a point inside it.")] * prepared.inputs.points.are_polygons,
        _route_sentence(prepared),
        prepared.ground.description,
        tr(
            "The function was evaluated at {steps} distances up to {largest:g} {unit}, with the "
            "{kernel} kernel, a bandwidth (standard deviation) of {bandwidth:.6g} {unit} and no "
            "edge correction.",
            steps=settings.steps,
            largest=result.max_distance,
            kernel=settings.kernel.replace("epan", "Epan").replace("gaus", "Gaus"),
            bandwidth=result.bandwidth,
            unit=unit,
        ),
        tr(
            "It was tested by an extreme rank length envelope (Myllymäki et al. 2017; alternative: "
            "{alternative}) at level {alpha:g}, from {permutations:,} {scheme} permutations of the "
            "marks with seed {seed}.",
            alternative=settings.alternative,
            alpha=settings.alpha,
            permutations=settings.permutations,
            scheme=settings.scheme if local else "total",
            seed=settings.seed,
        ),
    ]
    sentences += _strata_sentences(prepared)
    if isinstance(result, LocalResult) and looked_twice(result):
        text = tr("Points with p ≤ {alpha:g} were tested again with {refine:,} fresh permutations.")
        sentences.append(text.format(alpha=settings.second_look_limit, refine=result.refine))
    if local and settings.correction == "fdr":
        sentences.append(tr("Significance was judged by Benjamini-Hochberg q-values."))
    elif local:
        sentences.append(
            tr(
                "Points were flagged by their own p-values; Benjamini-Hochberg q-values, which "
                "allow for the number of points, are given beside them."
            )
        )
    if settings.pattern_test:
        sentences.append(
            tr(
                "The whole pattern was tested by as many total permutations; the statistic was the "
                "sum over points of a², where a is the mean square of the point's standardised "
                "curve."
            )
        )
    if with_patches:
        sentences.append(
            tr(
                "Patches were found by a scan of the marks' normal scores over balls of nearest "
                "points (after Kulldorff 1997), with p-values from the largest statistic in as "
                "many permutations; their edges were then fitted to the data."
            )
        )
    return " ".join(sentences)


def looked_twice(result: LocalResult) -> bool:
    return bool(result.refine and (result.permutations == result.refine).any())


def _route_sentence(prepared: Prepared) -> str:
    network, lines, unit = prepared.settings, prepared.inputs.lines, prepared.ground.unit
    if lines is None:
        return tr("Distances were straight lines.")
    joins = {
        "vertices": tr("at shared vertices"),
        "crossings": tr("wherever they cross or touch"),
        "ends": tr("at their ends"),
    }
    limit = ""
    if network.max_snap is not None:
        limit = tr(" if within {limit:g} {unit}", limit=network.max_snap, unit=unit)
    return tr(
        "Distances were shortest paths along “{layer}”, whose lines joined {joins} with a "
        "tolerance of {tolerance:g} {unit}; points were snapped to the nearest line{limit}.",
        layer=lines.source.name,
        joins=joins[network.junctions],
        tolerance=network.tolerance,
        unit=unit,
        limit=limit,
    )


def _mark_sentences(kind: Kind) -> list[str]:
    settings = kind.settings
    said = {
        tr(
            "Rows at one place were merged by their {how}.", how=settings.same_place
        ): settings.same_place != "keep",
        tr("Each field was replaced by its ranks."): settings.transform == "rank",
        tr("Each field was replaced by its logarithm."): settings.transform == "log",
    }
    sentences = [text for text, holds in said.items() if holds] + kind.methods()
    if settings.other_marks:
        sentences.append(
            tr(
                "They were set against the neighbours' {fields}.",
                fields=field_names(settings.other_marks),
            )
        )
    return sentences


def _strata_sentences(prepared: Prepared) -> list[str]:
    settings, study = prepared.settings, prepared.study
    if not settings.is_fair:
        return []
    sentences = [
        tr(
            "Marks were permuted only within {count:,} strata, which allowed for: {causes}.",
            count=len(study.strata.sizes),
            causes=allowed_for(settings),
        )
    ]
    if study.options.trend:
        scale = with_unit(settings.trend_scale or TREND_SCALE * study.r[-1], prepared.ground.unit)
        sentences.append(
            tr("The trend was a robust local linear fit at a scale of {scale}.", scale=scale)
        )
    if study.options.trend or settings.covariates:
        sentences.append(tr("These strata were fitted to the marks, so the level is approximate."))
    return sentences
