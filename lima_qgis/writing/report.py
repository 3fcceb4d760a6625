"""The HTML report: one file, with its pictures inside and every outside word escaped."""

from __future__ import annotations

import base64
import io
from html import escape
from typing import Any

import numpy as np

from ...lima_algorithms import LocalResult
from ...lima_algorithms.inference import DIFFERENCE_CLASSES, LEVEL_CLASSES
from ...lima_algorithms.plots import (
    CLASS_COLOURS,
    FONT_SIZE,
    Envelope,
    draw_classes,
    draw_counts,
    draw_envelope,
    draw_groups_over_time,
    draw_patches,
    draw_range_rows,
    draw_values,
    legend_above,
    new_figure,
    patch_colours,
    strength_scale,
)
from ...lima_algorithms.support import Progress, probability, tr
from ..common import resources
from ..running.finding import Finding
from ..running.methods import CITATIONS, settings_summary
from ..running.patch_shapes import patch_shapes
from ..running.preparation import Prepared
from ..running.run import Run
from ..running.wording import field_names
from .sheets import outer_rings, sheet_for

WIDTH, DOTS_PER_INCH = 7.5, 150
STRONGEST, MOST_PATCH_ROWS = 6, 10


def local_report(run: Run, warnings: list[str], progress: Progress) -> str:
    prepared, result = run.prepared, run.result
    settings, unit = prepared.settings, prepared.ground.unit
    sections = [_map_section(run), *_time_section(prepared, result)]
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


def global_report(run: Run, warnings: list[str], progress: Progress) -> str:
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
    sections += _time_section(prepared, None)
    marks = prepared.study.points.marks
    if run.words.kind.value_ramp:
        figure, is_cyclic = new_figure(WIDTH, 4.6), run.words.kind.value_ramp == "cyclic"
        label = tr("Value") if prepared.times is None else tr("Mean over time")
        draw_values(
            figure.subplots(),
            sheet_for(prepared),
            marks.plain[:, 0] if is_cyclic else marks.level,
            label,
        )
        sections.append(
            _figure_section(tr("The points"), figure, tr("The values that were tested."))
        )
    return _page(tr("Global mark correlation"), run, sections, warnings)


def _map_section(run: Run) -> str:
    prepared, result, patches = run.prepared, run.result, run.patches
    settings, figure = prepared.settings, new_figure(WIDTH, 5.2)
    axes, (weak, strong) = figure.subplots(), strength_scale(result.z[result.significant])
    grades = np.clip((np.nan_to_num(np.abs(result.z)) - weak) / (strong - weak), 0, 1)
    draw_classes(
        axes,
        sheet_for(prepared),
        result.classes,
        result.q <= settings.alpha,
        grades,
        prepared.words.class_name,
    )
    caption = tr(
        "A point is flagged for its neighbours at some distance, so an ordinary point near a "
        "patch is flagged too. Bolder is stronger, and outlined points also have q ≤ {alpha:g}.",
        alpha=settings.alpha,
    )
    if run.finding.by_chance:
        caption = tr("The flagged points are what chance gives. Do not read them as findings.")
    if patches is not None and len(patches.p):
        outlines = outer_rings(patch_shapes(run.scene, patches.patch), prepared)
        field, colours = patch_colours(settings, patches.name)
        draw_patches(
            axes,
            outlines,
            [colours.get(value) or colours[""] for value in getattr(patches, field)],
            not prepared.inputs.points.are_polygons,
        )
        caption = tr("The numbered outlines are the patches. ") + caption
    return _figure_section(tr("Where"), figure, caption)


def _time_section(prepared: Prepared, result: LocalResult | None) -> list[str]:
    if prepared.times is None:
        return []
    points, figure = prepared.study.points, new_figure(WIDTH, 3.0)
    classes = result.classes[points.rows] if result else np.empty(0, dtype=object)
    groups = {
        name: (classes == name, CLASS_COLOURS[name])
        for name in (*LEVEL_CLASSES, *DIFFERENCE_CLASSES)
        if name in classes
    }
    draw_groups_over_time(
        figure.subplots(), prepared.times.axis(points.dropped_times), points.untransformed, groups
    )
    caption = tr("The mean curve of each class.") if groups else tr("The mean curve.")
    return [_figure_section(tr("Over time"), figure, caption)]


def _patch_table(finding: Finding) -> str:
    if not finding.patches:
        return ""
    rows = [
        _each("th", finding.headings),
        *(_each("td", row.cells) for row in finding.patches[:MOST_PATCH_ROWS]),
    ]
    more = (finding.patch_count or 0) - MOST_PATCH_ROWS
    note = _each("p", [tr("And {count:,} weaker ones.", count=more)] * (more > 0))
    return "<table>" + "".join(f"<tr>{row}</tr>" for row in rows) + f"</table>{note}"


def _strongest_section(run: Run) -> str:
    result, prepared = run.result, run.prepared
    flagged = prepared.study.points.rows[result.significant[prepared.study.points.rows]]
    points = flagged[np.argsort(-np.abs(result.z[flagged]), kind="stable")][:STRONGEST]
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


def _page(kind: str, run: Run, sections: list[str], warnings: list[str]) -> str:
    prepared = run.prepared
    title = tr(
        "{kind}: {fields} in “{layer}”",
        kind=kind,
        fields=field_names(prepared.settings.marks),
        layer=prepared.inputs.points.source.name,
    )
    found = run.finding
    cautions = [tr("Caution: {text}", text=text) for text in found.cautions]
    finding = _each("p", [found.headline]) + f'<div class="caution">{_each("p", cautions)}</div>'
    finding += _patch_table(found) + _each("p", found.details)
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
