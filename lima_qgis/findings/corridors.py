"""What corridors add to the finding of events on streets. Significant ones lead it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...lima_algorithms.analyses import Corridor
from ...lima_algorithms.cells import End
from ...lima_algorithms.support import Message, Remedy, hint, probability, sentences, tr, trn
from ..kinds import count_text, excess_text, ratio_text
from ..sites.analysis import Analysis
from .finding import Finding, Lead, Listing
from .places import MOST_LEADS, lead_at, place_of

MOST_STORED = 200


def street_name(corridor: Corridor) -> str:
    return " / ".join(corridor.names)


def between(corridor: Corridor) -> str:
    """Such as "from Main to Cambie", or "" if no side street near its ends has a name."""
    start, stop = corridor.ends
    if start.name and stop.name and start.name != stop.name:
        return tr("from {start} to {stop}", start=_end(start), stop=_end(stop))
    known = start if start.name else stop
    return tr("from {start}", start=_end(known)) if known.name else ""


def _end(end: End) -> str:
    return end.name if end.is_at else tr("near {street}", street=end.name)


def with_corridors(finding: Finding, analysis: Analysis, corridors: list[Corridor]) -> Finding:
    if not corridors:
        return finding
    found = [corridor for corridor in corridors if corridor.significant]
    lines = [*finding.lines, *_carriageways(corridors)]
    finding = replace(finding, corridors=_listing(analysis, corridors[:MOST_STORED]), lines=lines)
    if not found:
        none = tr("No corridor stands out: those listed are only the best runs of street.")
        return replace(finding, lines=[none, *lines])
    leads = [_lead(analysis, one, rank) for rank, one in enumerate(found[:MOST_LEADS], 1)]
    place = _street(found[0]) or place_of(analysis, found[0].cells)
    headline = sentences(
        tr("{place}: {amount}.", place=place, amount=leads[0].amount),
        trn(
            "It is the one corridor that stands out.",
            "It is the first of {n:,} corridors.",
            len(found),
        ),
    )
    if (origin := analysis.layer.names_origin) and origin not in lines:
        lines.append(origin)
    each = [
        tr(
            "Corridor {rank}: {where}, with {excess}, p = {p}.",
            rank=rank,
            **_figures(analysis, one),
        )
        for rank, one in enumerate(found[:MOST_STORED], 1)
    ]
    return replace(
        finding,
        headline=sentences(headline, analysis.words.allowance),
        lines=[_shares(analysis, found), *_patches(finding), *lines],
        corridor_sentences=each,
        leads=leads,
        leads_title=tr("Corridors"),
    )


def _patches(finding: Finding) -> list[str]:
    if not finding.patch_count:
        return [finding.headline]
    return [tr("Among the patches: {headline}", headline=finding.headline)]


def _street(corridor: Corridor) -> str:
    if not corridor.names:
        return ""
    return ", ".join(filter(None, [street_name(corridor), between(corridor)]))


def _lead(analysis: Analysis, corridor: Corridor, rank: int) -> Lead:
    amount = tr(
        "{observed} {what} in {length}, {ratio} times what was expected",
        observed=count_text(corridor.observed),
        what=_what(analysis),
        length=analysis.words.distance(corridor.length),
        ratio=ratio_text(corridor.ratio),
    )
    lead = lead_at(analysis, corridor.cells, rank, amount, "upper")
    return replace(lead, place=_street(corridor) or lead.place)


def corridor_hints(analysis: Analysis, corridors: list[Corridor]) -> list[Message]:
    has_names = any(analysis.layer.line_names) or analysis.settings.names
    if not corridors or not corridors[0].significant or has_names:
        return []
    advice = tr("To name the corridors, give the field of the streets' names as `name_field`.")
    return [hint(advice, Remedy(choose="name_field"))]


def corridor_methods(analysis: Analysis) -> str:
    length = analysis.settings.corridor_length
    how = tr(
        "For corridors, pieces were chained by their street's name and then by the least bend, "
        "with carriageways side by side as one road. Runs of 3 or more blocks, or pieces of long "
        "blocks, had a scan of their own, for high counts and allowing for variation in risk, in "
        "up to three rounds."
    )
    if length is None:
        return how
    about = analysis.words.distance(length)
    return sentences(how, tr("Only runs of about {length} were tried.", length=about))


def _figures(analysis: Analysis, corridor: Corridor) -> dict[str, str]:
    length = analysis.words.distance(corridor.length)
    stretch = tr("{length} of one street", length=length)
    if corridor.names:
        stretch = tr("{length} of {street}", length=length, street=street_name(corridor))
    return {
        "where": ", ".join(filter(None, [stretch, between(corridor)])),
        "excess": excess_text(corridor.observed, corridor.expected, _what(analysis)),
        "p": probability(corridor.p),
    }


def _what(analysis: Analysis) -> str:
    return tr("units of harm") if analysis.settings.weight else analysis.words.value_unit


def _shares(analysis: Analysis, found: list[Corridor]) -> str:
    cells = analysis.layer.cells
    return trn(
        "The corridor is {length} long, and holds {observed} of the {total} {what}.",
        "The {n:,} corridors are {length} long in all, and hold {observed} of the {total} {what}.",
        len(found),
        length=analysis.words.distance(sum(corridor.length for corridor in found)),
        observed=count_text(sum(corridor.observed for corridor in found)),
        total=count_text(cells.harm.sum() if cells else 0),
        what=_what(analysis),
    )


def _carriageways(corridors: list[Corridor]) -> list[str]:
    if not any(corridor.counts_once for corridor in corridors):
        return []
    return [tr("In a corridor, carriageways side by side count as one length of road.")]


def _listing(analysis: Analysis, corridors: list[Corridor]) -> Listing:
    words, ground = analysis.words, analysis.layer.ground
    columns = {
        tr("Corridor"): [str(rank + 1) for rank in range(len(corridors))],
        tr("Street"): [street_name(one) for one in corridors],
        tr("Between"): [between(one) for one in corridors],
        tr("Length"): [words.distance(one.length) for one in corridors],
        tr("Harm") if analysis.settings.weight else tr("Observed"): [
            count_text(one.observed) for one in corridors
        ],
        tr("Expected"): [count_text(one.expected) for one in corridors],
        tr("Ratio"): [ratio_text(one.ratio) for one in corridors],
        "p": [
            probability(one.p)
            if one.significant
            else tr("{p}, not significant", p=probability(one.p))
            for one in corridors
        ],
    }
    columns = {heading: cells for heading, cells in columns.items() if any(cells)}
    vertices = (ground.in_layer_crs(np.vstack(one.lines)) for one in corridors)
    return Listing(
        tr("Corridors"),
        list(columns),
        [list(row) for row in zip(*columns.values())],
        [[*own.min(axis=0).tolist(), *own.max(axis=0).tolist()] for own in vertices],
    )
