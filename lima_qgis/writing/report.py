"""The HTML report: one file, with its pictures inside and every outside word escaped."""

from __future__ import annotations

import base64
import io
from html import escape
from typing import Any

import numpy as np

from ...lima_algorithms import LocalResult
from ...lima_algorithms.plots import (
    FONT_SIZE,
    Envelope,
    Sheet,
    draw_classes,
    draw_counts,
    draw_envelope,
    draw_range_rows,
    draw_values,
    legend_above,
    new_figure,
)
from ...lima_algorithms.support import Progress, probability, tr
from ..common import resources
from ..running.findings import CITATIONS, settings_summary
from ..running.preparation import Prepared, field_names
from ..running.runs import GlobalRun, LocalRun

WIDTH, DOTS_PER_INCH = 7.5, 150
STRONGEST = 6


def local_report(run: LocalRun, warnings: list[str], progress: Progress) -> str:
    prepared, result = run.prepared, run.result
    settings, unit = prepared.settings, prepared.ground.unit
    figure = new_figure(WIDTH, 5.2)
    draw_classes(figure.subplots(), _sheet(prepared), result.classes, result.q <= settings.alpha)
    caption = tr(
        "A point is flagged for its neighbours at some distance, so an ordinary point near a patch "
        "is flagged too. Outlined points also have q ≤ {alpha:g}.",
        alpha=settings.alpha,
    )
    sections = [_figure_section(tr("Where"), figure, caption)]
    found = int(result.significant.sum())
    if found:
        progress(0.3)
        figure = new_figure(WIDTH, float(np.clip(1.2 + 0.13 * found, 2.0, 5.0)))
        rows = draw_range_rows(figure.subplots(), result.ranges, result.r, settings, unit)
        caption = tr("A row for each significant point, and a bar where it leaves its envelope.")
        if rows < found:
            caption += " " + tr("An even sample of {rows:,} of {found:,}.", rows=rows, found=found)
        sections.append(_figure_section(tr("At which distances"), figure, caption))
        progress(0.5)
        figure = new_figure(WIDTH, 2.6)
        draw_counts(figure.subplots(), result.ranges, result.r, settings, unit)
        caption = tr("How many points are outside their envelopes at each distance.")
        sections.append(_figure_section(tr("How many, by distance"), figure, caption))
        progress(0.7)
        sections.append(_strongest_section(run))
    return _page(tr("Local mark association"), run, sections, warnings)


def global_report(run: GlobalRun, warnings: list[str], progress: Progress) -> str:
    prepared, result = run.prepared, run.result
    figure = new_figure(WIDTH, 3.6)
    axes = figure.subplots()
    curve = Envelope(
        result.r, result.observed, result.central, result.lower, result.upper, result.ranges
    )
    draw_envelope(axes, curve, prepared.settings, prepared.ground.unit)
    legend_above(axes, 3)
    caption = tr("The test is significant if the observed curve leaves the envelope anywhere.")
    sections = [_figure_section(tr("The function and its envelope"), figure, caption)]
    progress(0.5)
    figure = new_figure(WIDTH, 4.6)
    marks = prepared.study.points.marks
    label = tr("Value") if marks.values.shape[1] == 1 else tr("Mean over time")
    draw_values(figure.subplots(), _sheet(prepared), marks.level, label)
    sections.append(_figure_section(tr("The points"), figure, tr("The values that were tested.")))
    return _page(tr("Global mark correlation"), run, sections, warnings)


def _sheet(prepared: Prepared) -> Sheet:
    ground, lines, study = prepared.ground, prepared.inputs.lines, prepared.study
    chart = ground.chart_for(prepared.coordinates[study.points.rows])
    streets = np.empty((0, 2))
    if lines is not None:
        vertices = chart(ground.working(lines.vertices, lines.source.crs, lines.source.name))
        streets = np.insert(vertices, lines.stops, np.nan, axis=0)
    return Sheet(chart(prepared.coordinates), study.points.rows, streets, study.r[-1], ground.unit)


def _strongest_points(result: LocalResult) -> np.ndarray:
    """Smallest p first; many share the smallest possible, so then furthest outside the envelope."""
    ranges = result.ranges
    central = result.central[ranges.point, np.searchsorted(result.r, ranges.r_peak)]
    excess = np.abs(ranges.observed - central) / np.maximum(np.abs(ranges.bound - central), 1e-100)
    ordered = ranges.point[np.lexsort((-excess, result.p[ranges.point]))]
    return ordered[np.sort(np.unique(ordered, return_index=True)[1])][:STRONGEST]


def _strongest_section(run: LocalRun) -> str:
    result, prepared = run.result, run.prepared
    points = _strongest_points(result)
    columns = min(len(points), 3)
    rows = -(-len(points) // columns)
    figure = new_figure(WIDTH, 2.3 * rows)
    for place, point in enumerate(points):
        axes = figure.add_subplot(rows, columns, place + 1)
        ranges = result.ranges[result.ranges.point == point]
        curve = Envelope.of_row(result.r, result, point, ranges)
        draw_envelope(axes, curve, prepared.settings, prepared.ground.unit)
        title = f"{point + 1}: {result.classes[point]}, p = {probability(result.p[point])}"
        axes.set_title(title, fontsize=FONT_SIZE)
        if place % columns:
            axes.set_ylabel("")
    caption = tr(
        "By point number (lima_id). The black curve is observed, the dashed one is the mean of the "
        "shuffles, and the grey band is the envelope."
    )
    return _figure_section(tr("The strongest points"), figure, caption)


def _figure_section(heading: str, figure: Any, caption: str) -> str:
    picture = io.BytesIO()
    figure.savefig(
        picture, format="png", dpi=DOTS_PER_INCH, bbox_inches="tight", metadata={"Software": None}
    )
    source = "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode("ascii")
    return _section(
        heading,
        f'<figure><img src="{source}" alt="{escape(heading)}">'
        f"<figcaption>{escape(caption)}</figcaption></figure>",
    )


def _section(heading: str, body: str) -> str:
    return f"<section><h2>{escape(heading)}</h2>{body}</section>"


def _each(tag: str, texts: Any) -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)


def _page(kind: str, run: LocalRun | GlobalRun, sections: list[str], warnings: list[str]) -> str:
    prepared = run.prepared
    title = tr(
        "{kind}: {fields} in “{layer}”",
        kind=kind,
        fields=field_names(prepared.settings.marks),
        layer=prepared.inputs.points.source.name,
    )
    finding = _each("p", run.findings)
    if warnings:
        finding += _each("p", [tr("There are warnings; they are listed before the methods.")])
        sections.append(_section(tr("Warnings"), f"<ul>{_each('li', warnings)}</ul>"))
    references = f'<ul class="references">{_each("li", CITATIONS)}</ul>'
    sections.append(_section(tr("Methods"), _each("p", [run.methods]) + references))
    style = (resources.FOLDER / "report.css").read_text(encoding="utf-8")
    return "\n".join(
        [
            '<!DOCTYPE html><html><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{escape(title)}</title><style>{style}</style></head><body>",
            f"<h1>{escape(title)}</h1>",
            f'<div class="finding">{finding}</div>',
            f'<p class="settings">{escape(settings_summary(prepared, run.result))}</p>',
            *sections,
            "</body></html>",
        ]
    )
