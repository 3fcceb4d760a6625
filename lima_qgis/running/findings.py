"""Results in plain words, for the log, the report and the explorer."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ...lima_algorithms import GlobalResult, LocalResult, Ranges, __version__
from ...lima_algorithms.marks import FUNCTIONS
from ...lima_algorithms.support import probability, span, tr, with_unit
from ..common.settings import Settings
from .preparation import Prepared, field_names

CITATIONS = (
    "Eckardt, M. and Moradi, M. Local Indicators of Mark Association for Spatial Marked Point "
    "Processes.",
    "Myllymäki, M., Mrkvička, T., Grabarnik, P., Seijo, H. and Hahn, U. (2017). Global envelope "
    "tests for spatial processes. Journal of the Royal Statistical Society B. "
    "doi:10.1111/rssb.12172.",
)
MOST_RANGES_IN_A_SENTENCE = 3


def function_title(name: str) -> str:
    return tr(FUNCTIONS[name].title)


def settings_summary(prepared: Prepared, result: LocalResult | GlobalResult) -> str:
    settings = prepared.settings

    def distance(used: float, given: float | None) -> str:
        return with_unit(used, prepared.ground.unit) + ("" if given else tr(" (automatic)"))

    return tr(
        "{function} of {fields}, {route}, up to {largest}, bandwidth {bandwidth}, "
        "{permutations:,} permutations, seed {seed}.",
        function=function_title(settings.function),
        fields=field_names(settings.marks),
        route=tr("along the network") if prepared.network else tr("in a straight line"),
        largest=distance(result.max_distance, settings.max_distance),
        bandwidth=distance(result.bandwidth, settings.bandwidth),
        permutations=settings.permutations,
        seed=settings.seed,
    )


def local_findings(result: LocalResult, settings: Settings, pattern_p: float | None) -> list[str]:
    tested, found = int(np.isfinite(result.p).sum()), int(result.significant.sum())
    counts = {"tested": tested, "found": found, "share": found / tested, "alpha": settings.alpha}
    chance = f"{settings.alpha * tested:,.{int(settings.alpha * tested < 10)}f}".removesuffix(".0")
    if settings.correction == "fdr":
        lines = [
            tr(
                "Of {tested:,} points tested, {found:,} ({share:.1%}) have unusual neighbours at a "
                "false discovery rate of {alpha:g}.",
                **counts,
            ),
            tr(
                "Chance alone would usually give none; without the correction it would give about "
                "{chance}.",
                chance=chance,
            ),
        ]
    else:
        lines = [
            tr(
                "Of {tested:,} points tested, {found:,} ({share:.1%}) have unusual neighbours at "
                "p ≤ {alpha:g}.",
                **counts,
            ),
            tr(
                "Chance alone would give about {chance}. Allowing for the many tests "
                "(q ≤ {alpha:g}) leaves {strong:,}.",
                chance=chance,
                alpha=settings.alpha,
                strong=int((result.q <= settings.alpha).sum()),
            ),
        ]
    classes = Counter(result.classes[result.significant].tolist()).most_common()
    if classes:
        listed = ", ".join(f"{name} {count:,}" for name, count in classes)
        lines.append(tr("By class: {classes}.", classes=listed))
    if found > tested / 2:
        lines.append(tr("Most points are flagged, which suggests a trend or large patches."))
    if pattern_p is not None:
        verdict = (
            tr("there is more local structure than chance would give.")
            if pattern_p <= settings.alpha
            else tr("the pattern as a whole could be chance, so read flagged points with caution.")
        )
        lines.append(tr("Pattern test: p = {p}, ", p=probability(pattern_p)) + verdict)
    return lines


def global_findings(result: GlobalResult, settings: Settings, unit: str) -> list[str]:
    used = tr("Points used: {count:,}.", count=int((result.reason == "").sum()))
    if np.isnan(result.p):
        return [tr("With no permutations, the function is not tested."), used]
    if not result.significant:
        text = tr(
            "p = {p}: averaged over the whole layer, the values are related no more than chance "
            "would give. Local patches can cancel out in this average."
        )
        return [text.format(p=probability(result.p)), used]
    compares = FUNCTIONS[settings.function].compares
    if compares == "difference":
        upper = tr("Points {span} apart differ more than chance would give.")
        lower = tr("Points {span} apart are more alike than chance would give.")
    elif compares == "likeness":
        upper = tr("Points {span} apart are more alike than chance would give.")
        lower = tr("Points {span} apart are less alike than chance would give.")
    elif compares == "product":
        upper = tr(
            "For points {span} apart, the product of values is larger than chance would give."
        )
        lower = tr(
            "For points {span} apart, the product of values is smaller than chance would give."
        )
    else:
        upper = tr("Points {span} apart have larger values than chance would give.")
        lower = tr("Points {span} apart have smaller values than chance would give.")
    verdict = tr("p = {p}: the values are not arranged at random.", p=probability(result.p))
    return [verdict, *_range_sentences(result.ranges, upper, lower, unit), used]


def point_finding(
    ranges: Ranges, own_marks: np.ndarray | None, settings: Settings, unit: str
) -> str:
    """What a significant point's ranges say of its neighbours, where the function lets us tell."""
    function = settings.function
    times_own = FUNCTIONS[function].own_factor or (function == "stoyan" and not settings.normalise)
    involves_own = times_own or (function == "beisbart" and not settings.normalise)
    lowest, highest = (-1, 1) if own_marks is None else (own_marks.min(), own_marks.max())
    if FUNCTIONS[function].measures_difference and (
        settings.scheme == "conditional" or settings.normalise
    ):
        upper = tr("Neighbours {span} away differ from this point more than chance would give.")
        lower = tr("Neighbours {span} away are more like this point than chance would give.")
    elif (
        FUNCTIONS[function].measures_difference
        or (involves_own and settings.scheme == "total")
        or (times_own and lowest < 0 < highest)
    ):
        upper = tr("At {span} the function is higher than chance would give.")
        lower = tr("At {span} the function is lower than chance would give.")
    else:
        upper = tr("Neighbours {span} away have larger values than chance would give.")
        lower = tr("Neighbours {span} away have smaller values than chance would give.")
        if times_own and lowest < 0:  # a negative factor turns the curve over
            upper, lower = lower, upper
    return " ".join(_range_sentences(ranges, upper, lower, unit))


def _range_sentences(ranges: Ranges, upper: str, lower: str, unit: str) -> list[str]:
    sentences = []
    for side in dict.fromkeys(ranges.side.tolist()):
        own = ranges[ranges.side == side]
        spans = [span(start, stop, unit) for start, stop in zip(own.r_from, own.r_to)]
        text = tr(" and ").join(spans)
        if len(spans) > MOST_RANGES_IN_A_SENTENCE:
            text = tr("in parts of {span}", span=span(own.r_from[0], own.r_to[-1], unit))
        sentences.append((upper if side == "upper" else lower).format(span=text))
    return sentences


def methods_text(prepared: Prepared, result: LocalResult | GlobalResult) -> str:
    """Every setting, as a paragraph for a paper."""
    settings, unit, local = prepared.settings, prepared.ground.unit, isinstance(result, LocalResult)
    sentences = [
        tr(
            "We computed the {scope} form of {function} ({scaling}; Eckardt and Moradi) for "
            "{fields} of {count:,} points in “{layer}”, with LIMA for QGIS {version}.",
            scope=tr("local") if local else tr("global"),
            function=function_title(settings.function),
            scaling=tr("normalised") if settings.normalise else tr("not normalised"),
            fields=field_names(settings.marks),
            count=prepared.study.points.count,
            layer=prepared.inputs.points.source.name,
            version=__version__,
        ),
        *_curve_sentences(settings),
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
    if refine := settings.second_look:
        text = tr("Points with p ≤ {alpha:g} were tested again with {refine:,} fresh permutations.")
        sentences.append(text.format(alpha=settings.alpha, refine=refine))
    if local and settings.correction == "fdr":
        sentences.append(tr("Significance was judged by Benjamini-Hochberg q-values."))
    elif local:
        sentences.append(tr("Significance was not corrected for the number of points."))
    if settings.pattern_test:
        sentences.append(
            tr(
                "The whole pattern was tested by as many total permutations; the statistic was the "
                "sum over points of a², where a is the mean square of the point's standardised "
                "curve."
            )
        )
    return " ".join(sentences)


def _curve_sentences(settings: Settings) -> list[str]:
    if len(settings.marks) == 1:
        return []
    times = ", ".join(f"{time:.10g}" for time in settings.times or [])
    return [
        tr(
            "Each mark was a curve of {count} values ({times}), averaged by the trapezoid rule; "
            "curves with empty values were {gaps}.",
            count=len(settings.marks),
            times=tr("at times {times}", times=times) if times else tr("equally spaced"),
            gaps=tr("left out") if settings.gaps == "omit" else tr("interpolated"),
        )
    ]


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
