"""Every setting of a run in words: one line for the log, and a paragraph for a paper."""

from __future__ import annotations

from ...lima_algorithms import Cells, GlobalResult, LocalResult, __version__
from ...lima_algorithms.design import scotts_bandwidth
from ...lima_algorithms.support import sentences, tr, trn, with_unit
from ..common.settings import Settings
from ..kinds import Kind, field_names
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
    """One line for the log. `result` is None for a scan for patches alone."""
    subject = analysis.words.kind.subject
    if result is None:
        return summary(tr("Patches of {subject}", subject=subject), analysis, analysis.study.reach)
    question = tr(
        "{function} of {subject}", function=tr(analysis.study.function.title), subject=subject
    )
    return summary(question, analysis, analysis.study.reach, result.bandwidth)


def summary(question: str, analysis: Analysis, reach: float, bandwidth: float | None = None) -> str:
    """The question and the main settings, as a list."""
    settings = analysis.settings

    def distance(used: float, given: float | None) -> str:
        text = with_unit(used, analysis.layer.ground.unit)
        return text if given else tr("{distance} (automatic)", distance=text)

    items = [
        question,
        tr("along the network") if analysis.layer.network else tr("in a straight line"),
        tr("up to {distance}", distance=distance(reach, settings.max_distance)),
    ]
    if bandwidth is not None:
        items.append(tr("bandwidth {distance}", distance=distance(bandwidth, settings.bandwidth)))
    is_quick = analysis.study.is_quick()
    items += [
        tr("quick test") if is_quick else permutation_count(settings.permutations),
        tr("seed {seed}", seed=settings.seed),
    ]
    return ", ".join(items) + "."


def permutation_count(n: int) -> str:
    return trn("{n:,} permutation", "{n:,} permutations", n)


def alternative_name(settings: Settings) -> str:
    names = {"two-sided": tr("two-sided"), "greater": tr("greater"), "less": tr("less")}
    return names[settings.alternative]


def method_sentence(analysis: Analysis, with_curves: bool, with_patches: bool) -> str:
    """For the foot of a page."""
    settings = analysis.settings
    figures = {"permutations": permutation_count(settings.permutations), "seed": settings.seed}
    if analysis.study.is_quick():
        method = tr(
            "Tested by mark association (Eckardt and Moradi), with points borrowing each other's "
            "permutations. Any p-values of the whole pattern and of patches are from "
            "{permutations}; seed {seed}.",
            permutations=permutation_count(analysis.study.whole_map_shuffles),
            seed=settings.seed,
        )
    elif with_curves and with_patches:
        method = tr(
            "Tested by mark association (Eckardt and Moradi) and a scan for patches (after "
            "Kulldorff 1997), against {permutations} of the values; seed {seed}.",
            **figures,
        )
    elif with_curves:
        method = tr(
            "Tested by mark association (Eckardt and Moradi), against {permutations} of the "
            "values; seed {seed}.",
            **figures,
        )
    else:
        method = tr(
            "Tested by a scan for patches (after Kulldorff 1997), against {permutations} of the "
            "values; seed {seed}.",
            **figures,
        )
    return sentences(method, analysis.words.allowance)


def methods_text(
    analysis: Analysis, result: LocalResult | GlobalResult | None, with_patches: bool
) -> str:
    """Every setting, as a paragraph for a paper."""
    settings, words, points = analysis.settings, analysis.words, analysis.layer.points
    parts = [
        _opening(analysis, result),
        *_mark_sentences(words.kind, analysis.is_merged),
        *_cause_sentences(analysis),
    ]
    if points.are_polygons:
        parts.append(tr("Each polygon stood as a point inside it."))
    if points.are_lines:
        parts.append(tr("Each line stood as the point halfway along it."))
    parts += [route_sentence(analysis), analysis.layer.ground.description]
    if result is not None:
        parts += _curve_sentences(analysis, result)
    if with_patches:
        parts += words.kind.scan_methods()
        if analysis.study.sites.tries_ovals:
            parts.append(
                tr(
                    "Candidates were circles, and ovals of 4 to 1 at 8 bearings, whose statistic "
                    "counted for 0.9."
                )
            )
        else:
            parts.append(tr("Candidates were circles."))
    if result is None:
        parts.append(
            tr(
                "Circles reached up to {reach:g} {unit}; the alternative was {alternative}, the "
                "level {alpha:g} and the seed {seed}.",
                reach=analysis.study.reach,
                unit=words.unit,
                alternative=alternative_name(settings),
                alpha=settings.alpha,
                seed=settings.seed,
            )
        )
    return sentences(*parts)


def _opening(analysis: Analysis, result: LocalResult | GlobalResult | None) -> str:
    figures = {
        "subject": analysis.words.kind.subject,
        "size": analysis.words.noun.counted(analysis.study.sites.count),
        "layer": analysis.layer.points.source.name,
        "version": __version__,
    }
    if result is None:
        return tr(
            "We looked for patches of {subject} at {size} in “{layer}”, with LIMA for QGIS "
            "{version}.",
            **figures,
        )
    figures["function"] = tr(analysis.study.function.title)
    figures["scaling"] = tr("normalised") if analysis.settings.normalise else tr("not normalised")
    if isinstance(result, LocalResult):
        return tr(
            "We computed the local form of {function} ({scaling}; Eckardt and Moradi) for "
            "{subject} at {size} in “{layer}”, with LIMA for QGIS {version}.",
            **figures,
        )
    return tr(
        "We computed the global form of {function} ({scaling}; Eckardt and Moradi) for "
        "{subject} at {size} in “{layer}”, with LIMA for QGIS {version}.",
        **figures,
    )


def _weight_sentences(analysis: Analysis) -> list[str]:
    parts = [tr("There was no edge correction.")]
    if analysis.settings.window:
        parts = [
            tr("Pairs had Ripley's isotropic edge correction in the plot's window, capped at 100.")
        ]
    if not analysis.settings.inhomogeneous:
        return parts
    x, y = scotts_bandwidth(analysis.study.sites)
    words = analysis.words
    parts.append(
        tr(
            "The function was inhomogeneous (Moradi and Eckardt 2025): each pair was weighted by "
            "the inverse of both points' intensities, taken as at least a tenth of their median."
        )
    )
    if analysis.layer.network is not None:
        density = tr(
            "Those came from a leave-one-out Gaussian kernel along the network, with Scott's "
            "bandwidth of {width}.",
            width=words.distance((x * y) ** 0.5),
        )
    else:
        density = tr(
            "Those came from a leave-one-out Gaussian kernel with Scott's bandwidth of {x} by {y}.",
            x=words.distance(x),
            y=words.distance(y),
        )
    return [*parts, density]


def _curve_sentences(analysis: Analysis, result: LocalResult | GlobalResult) -> list[str]:
    settings, is_local = analysis.settings, isinstance(result, LocalResult)
    kernels = {"epanechnikov": tr("Epanechnikov"), "gaussian": tr("Gaussian"), "box": tr("box")}
    parts = [
        tr(
            "The function was evaluated at {steps} distances up to {largest:g} {unit}, with the "
            "{kernel} kernel and a bandwidth (standard deviation) of {bandwidth:.6g} {unit}.",
            steps=settings.steps,
            largest=result.max_distance,
            kernel=kernels[settings.kernel],
            bandwidth=result.bandwidth,
            unit=analysis.layer.ground.unit,
        )
    ]
    parts += _weight_sentences(analysis)
    if count := settings.permutations:
        permutations = trn("{n:,} total permutation", "{n:,} total permutations", count)
        if is_local and settings.scheme == "conditional":
            permutations = trn(
                "{n:,} conditional permutation", "{n:,} conditional permutations", count
            )
        parts.append(
            tr(
                "It was tested by an extreme rank length envelope (Myllymäki et al. 2017; "
                "alternative: {alternative}) at level {alpha:g}, from {permutations} of the marks "
                "with seed {seed}.",
                alternative=alternative_name(settings),
                alpha=settings.alpha,
                permutations=permutations,
                seed=settings.seed,
            )
        )
    if isinstance(result, LocalResult):
        parts += _flagging_sentences(analysis, result)
    return parts


def _flagging_sentences(analysis: Analysis, result: LocalResult) -> list[str]:
    settings, study, parts = analysis.settings, analysis.study, []
    if study.is_quick():
        parts.append(
            tr(
                "That held for points with few neighbours. The others took an approximate test: "
                "the least tail probability along the curve was ranked among the permuted curves "
                "of a sample of points with about as many neighbours. Tests of the whole map took "
                "{permutations}, and that of the pattern summed over an even sample of the points.",
                permutations=permutation_count(study.whole_map_shuffles),
            )
        )
    if was_refined(result):
        parts.append(
            tr(
                "Points with p ≤ {alpha:g} were tested again with {refine:,} fresh permutations.",
                alpha=settings.refinement_limit,
                refine=result.refine,
            )
        )
    if settings.correction == "fdr":
        parts.append(tr("Significance was judged by Benjamini-Hochberg q-values."))
    else:
        parts.append(
            tr(
                "Points were flagged by their own p-values; Benjamini-Hochberg q-values, which "
                "allow for the number of points, are given beside them."
            )
        )
    if settings.pattern_test:
        parts.append(
            tr(
                "The whole pattern was tested by {count:,} total permutations; the statistic was "
                "the sum over points of a², where a is the mean square of the point's "
                "standardised curve.",
                count=study.whole_map_shuffles,
            )
        )
    return parts


def was_refined(result: LocalResult) -> bool:
    """Whether any point was tested again with more permutations."""
    return bool(result.refine and (result.permutations == result.refine).any())


def route_sentence(analysis: Analysis) -> str:
    settings, lines, unit = analysis.settings, analysis.layer.lines, analysis.layer.ground.unit
    if lines is None:
        return tr("Distances were straight lines.")
    within = f"{settings.tolerance:g} {unit}"
    joins = {
        "vertices": tr(
            "Its lines joined at shared vertices with a tolerance of {distance}.", distance=within
        ),
        "crossings": tr(
            "Its lines joined wherever they cross or touch with a tolerance of {distance}.",
            distance=within,
        ),
        "ends": tr(
            "Its lines joined at their ends with a tolerance of {distance}.", distance=within
        ),
    }
    snapping = tr("Points were snapped to the nearest line.")
    if settings.max_snap is not None:
        limit = f"{settings.max_snap:g} {unit}"
        snapping = tr(
            "Points were snapped to the nearest line if within {distance}.", distance=limit
        )
    paths = tr("Distances were shortest paths along “{layer}”.", layer=lines.source.name)
    return sentences(paths, joins[settings.junctions], snapping)


def _mark_sentences(kind: Kind, is_merged: bool) -> list[str]:
    settings, parts = kind.settings, []
    if is_merged or settings.table:
        is_across = settings.same_place == "across_groups" and not settings.population
        if settings.group and not is_across and not (settings.population or settings.table):
            parts += [tr("Rows of one group at one place were merged."), kind.merging()]
        else:
            parts += [tr("Rows at one place were merged."), kind.merging()]
        if settings.group and is_across:
            parts.append(tr("A place's group was the set of its rows' groups."))
    if settings.transform == "rank":
        parts.append(tr("Each field was replaced by its ranks."))
    if settings.transform == "log":
        parts.append(tr("Each field was replaced by its logarithm."))
    parts += kind.methods()
    if settings.other_marks:
        fields = field_names(settings.other_marks)
        parts.append(tr("They were set against the neighbours' {fields}.", fields=fields))
    return parts


def _cause_sentences(analysis: Analysis) -> list[str]:
    if not analysis.causes:
        return []
    parts = analysis.words.kind.causes_methods(analysis.study, analysis.causes)
    if (trend := analysis.study.sites.strata.trend) is not None:
        parts.append(
            tr(
                "The trend was a robust local polynomial of degree {degree} at a scale of {scale}.",
                degree=trend.degree,
                scale=with_unit(trend.scale, analysis.layer.ground.unit),
            )
        )
    return parts


def cell_methods(analysis: Analysis, cells: Cells) -> str:
    """How events were counted in cells, to open the paragraph."""
    settings, size = analysis.settings, analysis.words.distance(cells.size or 0)
    fields = settings.traffic or settings.population
    field = field_names(fields) if fields else ""
    if settings.network:
        how = tr(
            "Each was moved to the nearest street. Streets were cut into pieces of about {size} "
            "that stopped at junctions, and slivers were joined to a neighbour. An event on a "
            "junction was shared equally among the pieces that met there.",
            size=size,
        )
        population = tr("The population of each street piece was its length.")
        if field:
            population = tr(
                "The population of each street piece was its length × {field}.", field=field
            )
    elif settings.areas:
        how = tr("An event on a border went to the first of its areas in their layer.")
        population = tr("The population of each area was its area.")
        if field:
            population = tr("The population of each area was its {field}.", field=field)
    else:
        how = tr(
            "The hexagons were {size} wide, and slivers were joined to a neighbour. An event on a "
            "border went to the hexagon to its east.",
            size=size,
        )
        population = tr("The population of each hexagon was its area.")
        if not settings.boundary:
            population = tr(
                "The population of each hexagon was its area within the events' alpha shape."
            )
    counted = trn(
        "We counted {n:,} event of “{layer}” in {cells}.",
        "We counted {n:,} events of “{layer}” in {cells}.",
        cells.counted,
        layer=analysis.rows.points.source.name,
        cells=analysis.layer.noun.counted(len(cells.points)),
    )
    boundary = tr("Only what lay within the boundary took part.") if settings.boundary else ""
    return sentences(counted, left_out_sentence(analysis), how, boundary, population)
