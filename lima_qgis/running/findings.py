"""What a run found, in plain words, for the log, the report, the explorer and the stored record."""

from __future__ import annotations

import numpy as np

from ...lima_algorithms import GlobalResult, LocalResult, PatchResult
from ...lima_algorithms.analyses import count_findings
from ...lima_algorithms.support import probability, tr
from ..common.log import Log
from ..common.settings import Settings
from .finding import Finding, PatchRow
from .preparation import Prepared
from .wording import allowed_for

MOST_PATCHES_STORED = 200
MANY_FLAGGED, MOST_FLAGGED = 1 / 3, 1 / 2


def local_finding(
    prepared: Prepared,
    result: LocalResult,
    pattern_p: float | None,
    patches: PatchResult | None,
    log: Log,
) -> Finding:
    settings, rows = prepared.settings, prepared.study.points.rows
    lines = count_findings(result, settings)
    headline, tested = lines[0], np.isfinite(result.p[rows]).sum()
    found, by_chance = int(result.significant[rows].sum()), False
    if pattern_p is not None:
        by_chance = pattern_p > settings.alpha and not (result.q <= settings.alpha).any()
        if pattern_p <= settings.alpha:
            verdict = tr("there is more local structure than chance would give.")
        elif by_chance:
            verdict = tr("the pattern as a whole could be chance.")
        else:
            verdict = tr(
                "the pattern as a whole could be chance, so trust only the outlined points."
            )
        lines.append(tr("Pattern test: p = {p}, ", p=probability(pattern_p)) + verdict)
    if by_chance and found:
        headline = tr(
            "The {found:,} flagged points of {tested:,} are what chance gives.",
            found=found,
            tested=tested,
        )
    lines, advice = lines + _context(prepared), []
    if found > MANY_FLAGGED * tested:
        advice.append(log.reworded(_advice(settings, found > MOST_FLAGGED * tested, patches)))
    if patches is None:
        return Finding(headline, lines, by_chance=by_chance, advice=advice)

    table = _patch_rows(patches, prepared)
    if by_chance and found:
        lines.insert(0, headline)
    if table and settings.has_trend:
        lines.append(tr("A weak patch may be a bend in the trend that the fit missed."))
    if table:
        text = tr("One patch stands out: {kind}, with {points:,} points (p = {p}).")
        if len(patches.p) > 1:
            text = tr(
                "{count:,} patches stand out; the strongest is {kind}, with {points:,} points (p "
                "= {p})."
            )
        best = table[0]
        headline = text.format(
            count=len(patches.p), kind=best.kind, points=best.points, p=probability(best.p)
        )
    else:
        lines = [line for line in lines if line != headline]
        headline = tr("No patch stands out. {points}", points=headline)
    headings = [
        tr("Patch"),
        tr("Kind"),
        prepared.words.features.capitalize(),
        tr("Mean"),
        tr("Expected"),
        "p",
    ]
    return Finding(headline, lines, [], table, len(patches.p), by_chance, advice, headings)


def global_finding(prepared: Prepared, result: GlobalResult) -> Finding:
    used = tr("Points used: {count:,}.", count=prepared.study.points.count)
    lines, p = [used, *_context(prepared)], probability(result.p)
    if np.isnan(result.p):
        headline = tr("With no permutations, the function is not tested.")
    elif not result.significant:
        text = tr(
            "p = {p}: averaged over the whole layer, the values are related no more than {chance}."
        )
        headline = text.format(p=p, chance=prepared.words.chance)
        lines.insert(0, tr("Local patches can cancel out in this average."))
    else:
        first, *others = prepared.words.overall(result.ranges)
        headline, lines = f"p = {p}: {first}", [*others, *lines]
    return Finding(headline, lines)


def _context(prepared: Prepared) -> list[str]:
    settings, study, lines = prepared.settings, prepared.study, []
    if settings.is_fair:
        text = tr(
            "Allowed for {causes}, which explained {share:.0%} of the variance. Each point is "
            "compared with what is expected there."
        )
        lines.append(text.format(causes=allowed_for(settings), share=study.strata.explained))
    if (rows := int((study.points.label >= 0).sum())) > study.points.count:
        text = tr("{rows:,} rows were merged into {points:,} points, one for each place.")
        lines.append(text.format(rows=rows, points=study.points.count))
    return lines


def _advice(settings: Settings, is_most: bool, patches: PatchResult | None) -> str:
    said = tr("Most points are flagged") if is_most else tr("Many points are flagged")
    if patches is None:
        where = tr("Ask for `patches` to see where the structure is.")
    else:
        where = (
            tr("Look at the patches and the largest symbols.")
            if len(patches.p)
            else tr("Look at the largest symbols.")
        )
    untried = ["`trend`"]
    untried += ["`group`"] * (not settings.group) + ["`covariates`"] * (not settings.covariates)
    step = tr(
        "To see what is left after known causes, try {settings}.",
        settings=tr(" or ").join(untried[:2]),
    )
    if settings.has_trend:
        step = tr(
            "The structure is finer than the trend. To look closer, lower `max_distance` or "
            "`trend_scale`."
        )
    return tr(
        "{said}, because each is flagged for anything within reach. {where} {step}",
        said=said,
        where=where,
        step=step,
    )


def _patch_rows(patches: PatchResult, prepared: Prepared) -> list[PatchRow]:
    words, rows = prepared.words, []
    text = tr("Patch {0}: {1}, {size}, mean {3} where {4} is expected, p = {5}.")
    for row, name in enumerate(patches.name[:MOST_PATCHES_STORED]):
        side, size, p = str(patches.side[row]), int(patches.points[row]), float(patches.p[row])
        kind, column = words.patch_kind(side, name), words.patch_name(name)
        amounts = (
            words.kind.patch_amount(one[row], column) for one in (patches.mean, patches.expected)
        )
        cells = [str(row + 1), kind, f"{size:,}", *amounts, probability(p)]
        sentence = text.format(*cells, size=words.noun.counted(size))
        box = prepared.scene.box(patches.patch == row + 1)
        rows.append(PatchRow(row + 1, side, kind, size, p, box, cells, sentence))
    return rows
