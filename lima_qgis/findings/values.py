"""The findings of the local test, the global test and the scan for patches."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...lima_algorithms import GlobalResult, PatchResult
from ...lima_algorithms.support import probability, sentences, tr, trn
from ..common.log import Log
from ..kinds.wording import title
from ..sites.analysis import Analysis
from .amounts import among_all, patch_amounts
from .finding import Finding, Listing, PatchRow
from .flagged import Flagged
from .places import MOST_LEADS, lead_at, place_of

MOST_PATCHES_STORED = 200


def local_finding(
    analysis: Analysis, flagged: Flagged, patches: PatchResult | None, log: Log
) -> Finding:
    words, count = analysis.words, None if patches is None else len(patches.p)
    if patches is None:
        headline = tr(
            "In {subject}: {sentence}", subject=words.kind.subject, sentence=flagged.headline()
        )
        finding = _with_context(headline, analysis, None, log)
        finding.lines.extend(words.kind.about_the_map(analysis.study))
    else:
        finding = patch_finding(analysis, patches, log, "" if count else flagged.headline())
    lines = flagged.lines()
    if count and flagged.by_chance and flagged.count:
        lines.insert(0, flagged.headline())
    if not count:  # the headline has said it
        lines = [line for line in lines if line != flagged.headline()]
    lines += flagged.on_both_sides()
    relation = [] if count is None else flagged.beside_patches(count)
    log.say(*flagged.hints(count))
    return replace(finding, lines=[*finding.lines, *lines, *relation], by_chance=flagged.by_chance)


def patch_finding(analysis: Analysis, patches: PatchResult, log: Log, also: str = "") -> Finding:
    """`also` is a further sentence for the headline."""
    words, count = analysis.words, len(patches.p)
    headline = tr("No patch stands out in {subject}.", subject=words.kind.subject)
    amounts = patch_amounts(analysis, patches, MOST_LEADS)
    members = [np.flatnonzero(patches.patch == row + 1) for row in range(len(amounts))]
    leads = [
        lead_at(analysis, members[row], row + 1, amount, str(patches.side[row]))
        for row, amount in enumerate(amounts)
    ]
    if count:
        headline = sentences(
            tr("{place}: {amount}.", place=place_of(analysis, members[0]), amount=amounts[0]),
            first_of(count),
        )
    finding = _with_context(sentences(headline, also), analysis, patches, log)
    finding.lines.extend([*_search(analysis, count), *words.kind.about_the_map(analysis.study)])
    if count and analysis.settings.has_trend:
        finding.lines.append(tr("A weak patch may be a bend in the trend that the fit missed."))
    headings = [tr("Patch"), tr("Kind"), words.features.capitalize(), *words.kind.patch_headings()]
    rows = [_patch_row(analysis, patches, row) for row in range(min(count, MOST_PATCHES_STORED))]
    caveats = []
    if analysis.counts is not None and "upper" in patches.side:
        caveats = [tr("A patch is chosen for being high, so its figures overstate the risk.")]
        interval = tr("The range after “times the rest” is a 95% interval.")
        finding.lines.append(sentences(interval * (not analysis.settings.weight), *caveats))
    if count and analysis.gazetteer.origin:
        finding.lines.append(analysis.gazetteer.origin)
    return replace(
        finding,
        patches=rows,
        patch_count=count,
        headings=headings,
        leads=leads,
        leads_title=tr("Patches") * bool(leads),
        caveats=caveats,
    )


def first_of(count: int) -> str:
    return trn("It is the one patch that stands out.", "It is the first of {n:,} patches.", count)


def global_finding(analysis: Analysis, result: GlobalResult, log: Log) -> Finding:
    words, lines = analysis.words, list[str]()
    if np.isnan(result.p):
        verdict = tr("With no permutations, the function is not tested.")
    elif not result.significant:
        verdict = tr(
            "Averaged over the whole layer, the values are related no more than chance would give."
        )
        lines = [tr("Local patches can cancel out in this average.")]
    else:
        verdict, *lines = words.overall(result.ranges)
    figures = {"subject": words.kind.subject, "sentence": verdict}
    headline = tr("In {subject}: {sentence}", **figures)
    if not np.isnan(result.p):
        headline = tr("In {subject} (p = {p}): {sentence}", p=probability(result.p), **figures)
    lines.append(tr("{size} took part.", size=words.noun.counted(analysis.study.sites.count)))
    name = tr("{title} (global)", title=title(analysis.settings))
    finding = _with_context(headline, analysis, None, log)
    return replace(finding, lines=[*lines, *finding.lines], title=name)


def _search(analysis: Analysis, patch_count: int) -> list[str]:
    """The limits of the search, beyond which a patch is not ruled out."""
    words, lines = analysis.words, []
    sides = {
        "greater": tr("Only high patches were looked for."),
        "less": tr("Only low patches were looked for."),
    }
    if words.kind.has_level and analysis.settings.alternative in sides:
        lines.append(sides[analysis.settings.alternative])
    reach = words.distance(analysis.study.reach)
    if not patch_count and analysis.study.sites.tries_ovals:
        lines.append(
            tr(
                "The search tried circles up to {reach} in radius, and ovals of the same area.",
                reach=reach,
            )
        )
    elif not patch_count:
        lines.append(
            tr("The search tried patches that reach up to {reach} from their centre.", reach=reach)
        )
    return lines


def _with_context(
    headline: str, analysis: Analysis, patches: PatchResult | None, log: Log
) -> Finding:
    """A finding that says what was merged, allowed for and left out."""
    study, words = analysis.study, analysis.words
    remarks = words.kind.remarks(study, patches, words.noun, analysis.names_of)
    lines = list(remarks.lines)
    if analysis.is_merged:
        rows, places = (
            analysis.row_noun.counted(analysis.used.sum()),
            words.noun.counted(study.sites.count),
        )
        lines.append(tr("{rows} were merged into {places}.", rows=rows, places=places))
    if analysis.causes:
        lines.append(
            tr(
                "Allowed for {causes}, which explained {share:.0%} of the variance. Each {feature} "
                "is compared with what is expected there.",
                causes=analysis.causes,
                share=study.sites.strata.explained,
                feature=words.feature,
            )
        )
    log.say(*remarks.messages)
    untested = study.sites.by_place.marks[~analysis.used] * study.sites.harm_unit
    log.say(*words.kind.left_out(untested, analysis.row_noun))
    listing = None
    if aside := remarks.aside:
        box = analysis.layer.box(aside.rows)
        listing = Listing(aside.title, aside.headings, [aside.cells], [box])
    return Finding(sentences(headline, words.allowance), lines, ranking=listing)


def _patch_row(analysis: Analysis, patches: PatchResult, row: int) -> PatchRow:
    words, side, size = analysis.words, str(patches.side[row]), int(patches.points[row])
    kind, inside = (
        words.patch_kind(side, patches.name[row]),
        np.flatnonzero(patches.patch == row + 1),
    )
    sentence = tr(
        "Patch {number}: {kind}, {size}, {figures}. {place}.",
        number=row + 1,
        kind=kind,
        size=words.noun.counted(size) + analysis.names_of(inside),
        place=place_of(analysis, inside),
        figures=words.kind.patch_figures(patches, row),
    )
    if share := among_all(analysis, patches, row):
        sentence = sentences(
            sentence,
            tr("With the {features} among them: {share}.", features=words.features, share=share),
        )
    cells = [str(row + 1), kind, f"{size:,}", *words.kind.patch_cells(patches, row)]
    box = analysis.layer.box(inside)
    return PatchRow(row + 1, side, kind, size, float(patches.p[row]), box, cells, sentence)
