"""Every setting of a run in words: one line for the log, and a paragraph for a paper."""

from __future__ import annotations

from ...lima_algorithms import Cells, GlobalResult, LocalResult, __version__
from ...lima_algorithms.support import tr, with_unit
from ..common.settings import Settings
from ..kinds import Kind, field_names
from ..kinds.wording import Words
from ..sites.analysis import Analysis
from .left_out import left_out_sentence

CITATIONS = {  # by a word of the methods paragraph that cites it
    "Eckardt": "Eckardt, M. and Moradi, M. Local Indicators of Mark Association for Spatial Marked "
    "Point Processes.",
    "1997)": "Kulldorff, M. (1997). A spatial scan statistic. Communications in Statistics: Theory "
    "and Methods.",
    "Myllymäki": "Myllymäki, M., Mrkvička, T., Grabarnik, P., Seijo, H. and Hahn, U. (2017). "
    "Global envelope tests for spatial processes. Journal of the Royal Statistical Society B. "
    "doi:10.1111/rssb.12172.",
}


def cited_in(methods: str) -> list[str]:
    return [reference for word, reference in CITATIONS.items() if word in methods]


def settings_summary(analysis: Analysis, result: LocalResult | GlobalResult | None) -> str:
    """With no `result`, of a search for patches alone; likewise below."""
    settings = analysis.settings

    def distance(used: float, given: float | None) -> str:
        return with_unit(used, analysis.layer.ground.unit) + ("" if given else tr(" (automatic)"))

    bandwidth = ""
    if result is not None:
        bandwidth = tr("bandwidth {0}, ").format(distance(result.bandwidth, settings.bandwidth))
    return tr(
        "{function} of {subject}, {route}, up to {largest}, {bandwidth}{permutations:,} "
        "permutations, seed {seed}.",
        function=tr("Patches") if result is None else tr(analysis.study.function.title),
        subject=analysis.words.kind.subject,
        route=tr("along the network") if analysis.layer.network else tr("in a straight line"),
        largest=distance(analysis.study.reach, settings.max_distance),
        bandwidth=bandwidth,
        permutations=settings.permutations,
        seed=settings.seed,
    )


def method_sentence(words: Words, with_curves: bool, with_patches: bool) -> str:
    """For the foot of a page."""
    tests = [tr("mark association (Eckardt and Moradi)")] * with_curves
    tests += [tr("a scan for patches (after Kulldorff 1997)")] * with_patches
    return tr(
        "Tested by {tests}, against {permutations:,} random dealings of the values{given}; seed "
        "{seed}.",
        tests=tr(" and ").join(tests),
        permutations=words.settings.permutations,
        given=words.given,
        seed=words.settings.seed,
    )


def methods_text(
    analysis: Analysis, result: LocalResult | GlobalResult | None, with_patches: bool
) -> str:
    """Every setting, as a paragraph for a paper."""
    settings, words, points = analysis.settings, analysis.words, analysis.layer.points
    opening = tr("We looked for patches of")
    if result is not None:
        opening = tr(
            "We computed the {scope} form of {function} ({scaling}; Eckardt and Moradi) for",
            scope=tr("local") if isinstance(result, LocalResult) else tr("global"),
            function=tr(analysis.study.function.title),
            scaling=tr("normalised") if settings.normalise else tr("not normalised"),
        )
    sentences = [
        tr(
            "{opening} {subject} at {size} in “{layer}”, with LIMA for QGIS {version}.",
            opening=opening,
            subject=words.kind.subject,
            size=words.noun.counted(analysis.study.sites.count),
            layer=points.source.name,
            version=__version__,
        ),
        *_mark_sentences(words.kind),
        *_cause_sentences(analysis),
        *[tr("Each polygon stood as a point inside it.")] * points.are_polygons,
        *[tr("Each line stood as the point halfway along it.")] * points.are_lines,
        route_sentence(analysis, settings),
        analysis.layer.ground.description,
        *([] if result is None else _curve_sentences(analysis, result)),
        *[words.kind.scan_method()] * with_patches,
    ]
    if result is None:
        sentences.append(
            tr(
                "Balls reached up to {reach:g} {unit}; the alternative was {alternative}, the "
                "level {alpha:g} and the seed {seed}.",
                reach=analysis.study.reach,
                unit=words.unit,
                alternative=settings.alternative,
                alpha=settings.alpha,
                seed=settings.seed,
            )
        )
    return " ".join(sentences)


def _curve_sentences(analysis: Analysis, result: LocalResult | GlobalResult) -> list[str]:
    settings = analysis.settings
    sentences = [
        tr(
            "The function was evaluated at {steps} distances up to {largest:g} {unit}, with the "
            "{kernel} kernel, a bandwidth (standard deviation) of {bandwidth:.6g} {unit} and no "
            "edge correction.",
            steps=settings.steps,
            largest=result.max_distance,
            kernel=settings.kernel.replace("epan", "Epan").replace("gaus", "Gaus"),
            bandwidth=result.bandwidth,
            unit=analysis.layer.ground.unit,
        )
    ]
    if settings.permutations:
        sentences.append(
            tr(
                "It was tested by an extreme rank length envelope (Myllymäki et al. 2017; "
                "alternative: {alternative}) at level {alpha:g}, from {permutations:,} {scheme} "
                "permutations of the marks with seed {seed}.",
                alternative=settings.alternative,
                alpha=settings.alpha,
                permutations=settings.permutations,
                scheme=settings.scheme if isinstance(result, LocalResult) else "total",
                seed=settings.seed,
            )
        )
    if isinstance(result, LocalResult):
        sentences += _flagging_sentences(settings, result)
    return sentences


def _flagging_sentences(settings: Settings, result: LocalResult) -> list[str]:
    sentences = []
    if looked_twice(result):
        text = tr("Points with p ≤ {alpha:g} were tested again with {refine:,} fresh permutations.")
        sentences.append(text.format(alpha=settings.refinement_limit, refine=result.refine))
    if settings.correction == "fdr":
        sentences.append(tr("Significance was judged by Benjamini-Hochberg q-values."))
    else:
        sentences.append(
            tr(
                "Points were flagged by their own p-values; Benjamini-Hochberg q-values, which "
                "allow for the number of points, are given beside them."
            )
        )
    if settings.pattern_test:
        text = tr(
            "The whole pattern was tested by {count:,} total permutations; the statistic was the "
            "sum over points of a², where a is the mean square of the point's standardised curve."
        )
        sentences.append(text.format(count=settings.permutations))
    return sentences


def looked_twice(result: LocalResult) -> bool:
    return bool(result.refine and (result.permutations == result.refine).any())


def route_sentence(analysis: Analysis, settings: Settings) -> str:
    lines, unit = analysis.layer.lines, analysis.layer.ground.unit
    if lines is None:
        return tr("Distances were straight lines.")
    joins = {
        "vertices": tr("at shared vertices"),
        "crossings": tr("wherever they cross or touch"),
        "ends": tr("at their ends"),
    }
    limit = ""
    if settings.max_snap is not None:
        limit = tr(" if within {limit:g} {unit}", limit=settings.max_snap, unit=unit)
    return tr(
        "Distances were shortest paths along “{layer}”, whose lines joined {joins} with a "
        "tolerance of {tolerance:g} {unit}; points were snapped to the nearest line{limit}.",
        layer=lines.source.name,
        joins=joins[settings.junctions],
        tolerance=settings.tolerance,
        unit=unit,
        limit=limit,
    )


def _mark_sentences(kind: Kind) -> list[str]:
    settings = kind.settings
    sentences = []
    if settings.same_place != "keep":
        text = tr("Rows at one place were merged by {how}.")
        if settings.group and settings.same_place == "across_groups":
            text += tr(" A place's group was the set of its rows' groups.")
        elif settings.group:
            text = tr("Rows of one group at one place were merged by {how}.")
        sentences.append(text.format(how=kind.merging()))
    if scale := {"rank": tr("ranks"), "log": tr("logarithm")}.get(settings.transform):
        sentences.append(tr("Each field was replaced by its {scale}.", scale=scale))
    sentences += kind.methods()
    if settings.other_marks:
        sentences.append(
            tr(
                "They were set against the neighbours' {fields}.",
                fields=field_names(settings.other_marks),
            )
        )
    return sentences


def _cause_sentences(analysis: Analysis) -> list[str]:
    if not analysis.causes:
        return []
    sentences = analysis.words.kind.causes_methods(analysis.study, analysis.causes)
    if (trend := analysis.study.sites.strata.trend) is not None:
        text = tr(
            "The trend was a robust local polynomial of degree {degree} at a scale of {scale}."
        )
        scale = with_unit(trend.scale, analysis.layer.ground.unit)
        sentences.append(text.format(degree=trend.degree, scale=scale))
    return sentences


def cell_methods(analysis: Analysis, cells: Cells) -> str:
    settings, layer = analysis.settings, analysis.rows.points.source.name
    size = analysis.words.distance(cells.size or 0)
    field = settings.traffic or settings.population
    if settings.network:
        how = tr(
            "Each was moved to the nearest street. Streets were cut into pieces of about {size} "
            "that stopped at junctions, and slivers were joined to a neighbour. An event on a "
            "junction was shared equally among the pieces that met there."
        )
        population = tr("length × {field}") if field else tr("length")
    elif settings.areas:
        how = tr("An event on a border went to the first of its areas in their layer.")
        population = "{field}" if field else tr("area")
    else:
        how = tr(
            "The hexagons were {size} wide, and slivers were joined to a neighbour. An event on a "
            "border went to the hexagon to its east."
        )
        population = tr("area") if settings.boundary else tr("area within the events' alpha shape")
    sentences = [
        tr(
            "We counted {count:,} events of “{layer}” in {cells}.",
            count=cells.counted,
            layer=layer,
            cells=analysis.layer.noun.counted(len(cells.points)),
        ),
        left_out_sentence(analysis),
        how.format(size=size),
        tr("Only what lay within the boundary took part.") * settings.boundary,
        tr(
            "The population of each {cell} was its {population}.",
            cell=analysis.layer.noun.one,
            population=population.format(field=field and field_names(field)),
        ),
    ]
    return " ".join(filter(None, sentences))
