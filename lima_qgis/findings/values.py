"""Puts what a study found into plain words."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...lima_algorithms import GlobalResult, PatchResult
from ...lima_algorithms.support import probability, tr
from ..common.log import Log
from ..kinds.wording import title
from ..sites.analysis import Analysis
from .finding import Finding, Listing, PatchRow
from .flagged import Flagged

MOST_PATCHES_STORED = 200


def local_finding(
    analysis: Analysis, flagged: Flagged, patches: PatchResult | None, log: Log
) -> Finding:
    count = None if patches is None else len(patches.p)
    if patches is None:
        found = _with_context(_about(analysis, flagged.headline()), analysis, None, log)
        found.lines.extend(analysis.words.kind.about_the_map(analysis.study))
    else:
        found = patch_finding(analysis, patches, log)
    lines = flagged.lines()
    if count and flagged.by_chance and flagged.count:
        lines.insert(0, flagged.headline())
    if count == 0:
        found = replace(found, headline=f"{found.headline} {flagged.headline()}")
    if not count:  # the headline has said it
        lines = [line for line in lines if line != flagged.headline()]
    relation = [] if count is None else flagged.beside_patches(count)
    return replace(
        found,
        lines=[*found.lines, *lines, *relation],
        by_chance=flagged.by_chance,
        advice=[*found.advice, *map(log.reworded, flagged.advice(count))],
    )


def patch_finding(analysis: Analysis, patches: PatchResult, log: Log) -> Finding:
    words, count = analysis.words, len(patches.p)
    headline = tr(
        "No patch stands out in {subject}{given}.", subject=words.kind.subject, given=words.given
    )
    if count:
        text = tr("One patch stands out{given}: {size} {phrase} (p = {p}).")
        if count > 1:
            text = tr(
                "{count:,} patches stand out{given}; the strongest is {size} {phrase} (p = {p})."
            )
        headline = text.format(
            count=count,
            given=words.given,
            size=words.noun.counted(patches.points[0]),
            phrase=words.kind.patch_phrase(patches, 0),
            p=probability(patches.p[0]),
        )
    found = _with_context(headline, analysis, patches, log)
    found.lines.extend([*_search(analysis, count), *words.kind.about_the_map(analysis.study)])
    if count and analysis.settings.has_trend:
        found.lines.append(tr("A weak patch may be a bend in the trend that the fit missed."))
    headings = [tr("Patch"), tr("Kind"), words.features.capitalize(), *words.kind.patch_headings()]
    rows = [_patch_row(analysis, patches, row) for row in range(min(count, MOST_PATCHES_STORED))]
    return replace(found, patches=rows, patch_count=count, headings=headings)


def global_finding(analysis: Analysis, result: GlobalResult, log: Log) -> Finding:
    words, p = analysis.words, f" (p = {probability(result.p)})."
    used = tr("{size} took part.", size=words.noun.counted(analysis.study.sites.count))
    lines = [used]
    if np.isnan(result.p):
        headline = tr("With no permutations, the function is not tested.")
    elif not result.significant:
        text = tr("Averaged over the whole layer, the values are related no more than {chance}")
        headline = text.format(chance=words.chance) + p
        lines.insert(0, tr("Local patches can cancel out in this average."))
    else:
        first, *others = words.overall(result.ranges)
        headline, lines = first.removesuffix(".") + p, [*others, *lines]
    name = tr("{title} (global)", title=title(analysis.settings))
    found = _with_context(_about(analysis, headline), analysis, None, log)
    return replace(found, lines=[*lines, *found.lines], title=name)


def _search(analysis: Analysis, found: int) -> list[str]:
    """What "no patch" does not rule out."""
    words = analysis.words
    sides = {
        "greater": tr("Only high patches were looked for."),
        "less": tr("Only low patches were looked for."),
    }
    lines = [sides.get(analysis.settings.alternative, "") * words.kind.has_level]
    if not found:
        reach = words.distance(analysis.study.reach)
        lines.append(
            tr("The search tried patches that reach up to {0} from their centre.").format(reach)
        )
    return [line for line in lines if line]


def _about(analysis: Analysis, sentence: str) -> str:
    """So that it can stand alone, as the title of a page."""
    words = analysis.words
    return tr(
        "In {subject}{given}: {sentence}",
        subject=words.kind.subject,
        given=words.given,
        sentence=sentence[0].lower() + sentence[1:],
    )


def _with_context(
    headline: str, analysis: Analysis, patches: PatchResult | None, log: Log
) -> Finding:
    study, words = analysis.study, analysis.words
    remarks = words.kind.remarks(study, patches, words.noun, analysis.names_of)
    lines = list(remarks.lines)
    if analysis.is_merged:
        text = tr("{rows:,} rows were merged into {places:,} places.")
        lines.append(text.format(rows=analysis.used.sum(), places=study.sites.count))
    if analysis.causes:
        lines.append(
            tr(
                "Allowed for {causes}, which explained {share:.0%} of the variance. Each {feature} "
                "is compared with what is expected there.",
                causes=analysis.causes,
                share=study.sites.strata.explained,
                feature=analysis.words.feature,
            )
        )
    for name in (one.name for one in study.effects if one.taken_as == "codes"):
        text = tr("If “{0}” is an amount and not a code, give it fractions: divide it by 1,000.")
        log.hint(text.format(name))
    left_out = analysis.study.sites.by_place.marks[~analysis.used]
    cautions = words.kind.left_out(left_out, analysis.row_noun)
    advice, listing = list(map(log.reworded, remarks.advice)), None
    if aside := remarks.aside:
        box = analysis.layer.box(aside.rows)
        listing = Listing(aside.title, aside.headings, [aside.cells], [box])
    return Finding(headline, lines, cautions, advice=advice, ranking=listing)


def _patch_row(analysis: Analysis, patches: PatchResult, row: int) -> PatchRow:
    words, side, size = analysis.words, str(patches.side[row]), int(patches.points[row])
    kind, inside = (
        words.patch_kind(side, patches.name[row]),
        np.flatnonzero(patches.patch == row + 1),
    )
    sentence = tr(
        "Patch {number}: {kind}, {size}, {figures}.",
        number=row + 1,
        kind=kind,
        size=words.noun.counted(size) + analysis.names_of(inside),
        figures=words.kind.patch_figures(patches, row),
    )
    cells = [str(row + 1), kind, f"{size:,}", *words.kind.patch_cells(patches, row)]
    box = analysis.layer.box(inside)
    return PatchRow(row + 1, side, kind, size, float(patches.p[row]), box, cells, sentence)
