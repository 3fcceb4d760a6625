"""What a view says and plots. The dock and the page show the same."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Callable

from qgis.core import QgsFeature, QgsVectorLayer

from ...lima_algorithms.support import tr
from ..findings.finding import Finding, Listing, PatchRow, Remedy
from ..reading.cells import is_null
from ..running.record import Record
from . import figures, texts
from .view import View

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Plot:
    caption: str
    draw: Callable[[], Figure]


@dataclass(frozen=True)
class Content:
    heading: str
    sentence: str
    cautions: Sequence[str] = ()
    hints: Sequence[str] = ()
    remedies: Sequence[Remedy] = ()
    details: Sequence[str] = ()
    listings: list[Listing] = field(default_factory=list)
    plot: Plot | None = None


def content_of(view: View) -> Content:
    layer, feature = view.layer, view.feature
    if layer is None:
        content = Content("", view.problem)
    elif feature is None:
        content = _of_run(view, texts.run_title(layer, view.record))
    elif view.has_points:
        content = _of_point(view, layer, feature)
    else:
        content = _of_place(view, layer, feature)
    return replace(content, sentence=f"{content.sentence} {view.remark}".strip())


def position_text(view: View) -> str:
    place, count = view.place
    if place is not None:
        return tr("{place:,} of {count:,}", place=place + 1, count=count)
    return tr("{count:,} flagged", count=count) if count and view.has_points else ""


def distance_text(view: View) -> str:
    if view.distance is None or view.record is None:
        return tr("All distances")
    return tr("At {where}", where=view.record.words.distance(view.distance))


def _of_run(view: View, heading: str) -> Content:
    record, finding = view.record, view.finding
    if record is None or view.problem:
        return Content(heading, view.problem)
    if finding is None:
        return Content(heading, texts.old_format_text(record), plot=_run_plot(view, record))
    lead = [view.patch.sentence] if view.patch else [finding.headline, finding.change]
    return Content(
        heading,
        view.corridor_sentence or " ".join(lead),
        finding.cautions,
        finding.advice,
        finding.remedies,
        [line for line in finding.lines if line != finding.headline],
        view.listings,
        _run_plot(view, record),
    )


def _run_plot(view: View, record: Record) -> Plot | None:
    best = view.finding.patches[:1] if view.finding else []
    if plot := _patch_plot(view.patch or next(iter(best), None)):
        return plot
    if view.curve is not None:
        draw = functools.partial(figures.curve_figure, view.curve, None, record)
        return Plot(view.finding.headline if view.finding else "", draw)
    if view.funnel is not None and view.finding is not None and not view.step:
        draw = functools.partial(figures.funnel_figure, view.funnel, view.finding.patches)
        caption = tr("Each {feature}'s ratio, before smoothing", feature=record.words.feature)
        return Plot(caption, draw)
    if view.ranges is not None and len(view.ranges):
        draw = functools.partial(figures.counts_figure, view.ranges, view.distance, record)
        return Plot(tr("Flagged {features} by distance", features=record.words.features), draw)
    return None


def _patch_plot(patch: PatchRow | None) -> Plot | None:
    if patch is None or patch.series is None:
        return None
    caption = tr("Patch {number}, against what was expected", number=patch.number)
    return Plot(caption, functools.partial(figures.series_figure, patch.series, patch.kind))


def _of_point(view: View, layer: QgsVectorLayer, feature: QgsFeature) -> Content:
    record, evidence = view.record, view.evidence
    heading = texts.feature_heading(layer, feature, record)
    if is_null(feature["lima_p"]):
        return Content(heading, f"{feature['lima_note']}.")
    if record is None:
        return Content(heading, view.problem)
    details = [*texts.own_value(feature, record), texts.run_title(layer, record)]
    content = Content(heading, "", _cautions(view.finding), details=details)
    if evidence is None:
        return content
    draw = functools.partial(figures.curve_figure, evidence.envelope, evidence.comparison, record)
    if view.by_time and evidence.over_time:
        draw = functools.partial(figures.over_time_figure, *evidence.over_time, record)
    return replace(
        content,
        sentence=f"{texts.point_sentence(feature, evidence, record)} {evidence.caveat}",
        details=[evidence.colour_key] * bool(evidence.neighbour_ids) + details,
        plot=Plot(heading, draw),
    )


def _of_place(view: View, layer: QgsVectorLayer, feature: QgsFeature) -> Content:
    """The content for a feature with no test of its own: its results, and its patch."""
    patch = view.patch
    return Content(
        texts.feature_heading(layer, feature, view.record),
        patch.sentence if patch else view.problem or tr("It is in no patch."),
        _cautions(view.finding),
        details=[*texts.stored_results(layer, feature), texts.run_title(layer, view.record)],
        plot=_patch_plot(patch),
    )


def _cautions(finding: Finding | None) -> list[str]:
    return finding.cautions if finding else []
