"""The report's figures. Each is drawn if the run has what it shows."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Callable

import numpy as np

from ...lima_algorithms.plots import (
    FONT_SIZE,
    Envelope,
    Swatch,
    TimeAxis,
    draw_corridors,
    draw_counts,
    draw_covariate,
    draw_envelope,
    draw_features,
    draw_funnel,
    draw_groups_over_time,
    draw_patches,
    draw_range_rows,
    draw_series,
    draw_values,
    frame_map,
    legend_above,
    literal,
    new_figure,
)
from ...lima_algorithms.support import probability, tr
from ..running.patch_shapes import patch_shapes
from ..running.runs import Run
from .corridors import corridor_shapes, corridor_symbology
from .feature_symbology import feature_symbology
from .patch_symbology import patch_symbology
from .sheets import on_chart, sheet_for
from .symbology import Symbology

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

WIDTH = 7.5  # inches
STRONGEST = 6


@dataclass(frozen=True)
class Plate:
    heading: str
    figure: Figure
    caption: str


def _where(run: Run) -> Iterator[Plate]:
    if run.overall is not None and run.analysis.counts is None:
        return
    figure, sheet, symbology = (
        new_figure(WIDTH, 6.4),
        sheet_for(run.analysis),
        feature_symbology(run),
    )
    grades = symbology.strength.grades if symbology.strength else np.zeros(symbology.count)
    axes, caption = figure.subplots(), symbology.caption
    keys = draw_features(axes, sheet, _masks(symbology), grades)
    if run.patches is not None and len(run.patches.p):
        shapes = on_chart(patch_shapes(run.analysis, run.patches.patch), run.analysis)
        symbology = patch_symbology(run, run.patches)
        keys = draw_patches(axes, sheet, shapes, _masks(symbology)) + keys
        caption = f"{symbology.caption} {caption}"
    if run.corridors:
        shapes, symbology = on_chart(corridor_shapes(run), run.analysis), corridor_symbology(run)
        keys = draw_corridors(axes, sheet, shapes, _masks(symbology)) + keys
        caption = f"{symbology.caption} {caption}".strip()
    frame_map(axes, sheet, keys)
    yield Plate(tr("Where"), figure, caption)


def _masks(symbology: Symbology) -> list[tuple[Swatch, np.ndarray]]:
    return [(swatch, rows.mask) for swatch, rows in symbology.shown]


def _function(run: Run) -> Iterator[Plate]:
    if (result := run.overall) is None:
        return
    figure = new_figure(WIDTH, 3.6)
    axes = figure.subplots()
    curves = result.observed, result.central, result.lower, result.upper
    envelope = Envelope(result.r, *curves, result.ranges)
    draw_envelope(axes, envelope, run.settings, run.words.unit)
    legend_above(axes, 3)
    caption = tr("The test is significant if the observed curve leaves the envelope anywhere.")
    yield Plate(tr("The function and its envelope"), figure, caption)


def _series(run: Run) -> Iterator[Plate]:
    rows = [(row, row.series) for row in run.finding.patches[:STRONGEST] if row.series]
    if not rows:
        return
    figure, panels = _panels(len(rows), 2, 2.6)
    for axes, (row, series) in zip(panels, rows):
        times = TimeAxis(np.arange(len(series.labels)), series.labels)
        observed, expected = (
            np.array(values, float) for values in (series.observed, series.expected)
        )
        window = series.start, series.end
        draw_series(axes, times, observed, expected, window, series.what, row.kind, series.covered)
        number, status, *_ = row.cells  # `row.kind` is the stored status, in English
        title = tr("Patch {number}: {kind}", number=number, kind=status)
        axes.set_title(literal(title), fontsize=FONT_SIZE, loc="left", pad=18)
    caption = tr("Each patch beside what was expected of it. The time of its change is shaded.")
    yield Plate(tr("When"), figure, caption)


def _funnel(run: Run) -> Iterator[Plate]:
    if (counts := run.analysis.counts) is None:
        return
    figure, sides = new_figure(WIDTH, 3.8), None
    if run.patches is not None:
        sides = np.append("", run.patches.side)[run.patches.patch]
    draw_funnel(figure.subplots(), counts.observed, counts.expected, counts.dispersion, sides)
    caption = tr(
        "A dot for each {feature}, with its ratio before smoothing. The limits are for one "
        "{feature} alone, so about 1 in 20 lies outside the inner ones with no cause, and a patch "
        "can stand out though each of its {features} is inside.",
        feature=run.words.feature,
        features=run.words.features,
    )
    if run.settings.weight:
        unit = run.analysis.study.sites.harm_unit
        caption += " " + tr("A count of 1 stands for a harm of {unit:,.4g}.", unit=unit)
    if counts.dispersion > 0:
        caption += " " + tr(
            "The shaded limits allow for how much the {features} differ beyond chance.",
            features=run.words.features,
        )
    yield Plate(tr("Ratio against expected count"), figure, caption)


def _covariates(run: Run) -> Iterator[Plate]:
    if not (effects := run.analysis.study.effects):
        return
    figure, panels = _panels(len(effects), 2, 2.9)
    for axes, effect in zip(panels, effects):
        label = effect.label or run.words.kind.subject.replace("“", "").replace("”", "")
        scaled = {
            "rank": tr("{name} (rank)", name=label),
            "log": tr("{name} (logarithm)", name=label),
        }
        label = textwrap.fill(scaled.get(run.settings.transform, label), 30)
        draw_covariate(
            axes, effect.covariate, effect.mark, effect.fitted, effect.name, label, effect.levels
        )
    caption = tr(
        "The value against each covariate, with the fit that was allowed for. A few extreme "
        "{features} may lie beyond the axes, and a large layer shows an even sample.",
        features=run.words.features,
    )
    yield Plate(tr("What was allowed for"), figure, caption)


def _over_time(run: Run) -> Iterator[Plate]:
    analysis = run.analysis
    if analysis.times is None:
        return
    points, figure = analysis.study.sites, new_figure(WIDTH, 3.2)
    groups, caption = [], tr("The mean curve.")
    if run.patches is not None and len(run.patches.p):
        groups = [
            (swatch, np.append(False, chosen)[run.patches.patch[points.rows]])
            for swatch, chosen in _masks(patch_symbology(run, run.patches))
        ]
        caption = tr("The mean curve in the patches of each kind, and that of the whole layer.")
    times = analysis.times.axis(points.dropped_times)
    draw_groups_over_time(figure.subplots(), times, points.untransformed, groups)
    yield Plate(tr("Over time"), figure, caption)


def _values(run: Run) -> Iterator[Plate]:
    ramp = run.words.kind.value_ramp
    if run.overall is None or not ramp:
        return
    points, figure = run.analysis.study.sites, new_figure(WIDTH, 4.6)
    period = run.settings.period if ramp == "cyclic" else None
    values = points.marks.plain[:, 0] if period else points.untransformed.mean(axis=1)
    label = tr("Mean over time") if run.analysis.times else run.settings.marks[0]
    sheet = sheet_for(run.analysis)
    draw_values(figure.subplots(), sheet, values[points.label[sheet.used]], label, period)
    heading = tr("The {features}", features=run.words.features)
    yield Plate(heading, figure, tr("The values that were tested."))


def _distances(run: Run) -> Iterator[Plate]:
    if (result := run.local) is None or not (flagged := len(np.unique(result.ranges.point))):
        return
    words = run.words
    shared = result.ranges, result.r, run.settings, words.unit, words.features
    figure = new_figure(WIDTH, float(np.clip(1.2 + 0.13 * flagged, 2.0, 5.0)))
    rows = draw_range_rows(figure.subplots(), *shared)
    caption = tr(
        "A row for each flagged {feature}, and a bar where it leaves its envelope.",
        feature=words.feature,
    )
    if rows < flagged:
        caption += " " + tr("An even sample of {rows:,} of {total:,}.", rows=rows, total=flagged)
    yield Plate(tr("At which distances"), figure, caption)
    figure = new_figure(WIDTH, 2.6)
    draw_counts(figure.subplots(), *shared)
    caption = tr("How many are outside their envelopes at each distance.")
    yield Plate(tr("How many, by distance"), figure, caption)


def _strongest(run: Run) -> Iterator[Plate]:
    if (result := run.local) is None or not result.significant.any():
        return
    flagged = np.unique(result.first_row[result.significant])
    points = flagged[np.argsort(-np.abs(result.z[flagged]), kind="stable")][:STRONGEST]
    figure, panels = _panels(len(points), 3, 2.3)
    for place, (axes, point) in enumerate(zip(panels, points)):
        ranges = result.ranges[result.ranges.point == point]
        curve = Envelope.of_row(result.r, result, point, ranges)
        draw_envelope(axes, curve, run.settings, run.words.unit)
        title = f"{run.words.feature.capitalize()} {point + 1}, p = {probability(result.p[point])}"
        axes.set_title(title, fontsize=FONT_SIZE)
        axes.set_ylabel("" if place % 3 else textwrap.fill(axes.get_ylabel(), 26))
    caption = tr(
        "Numbered as in lima_id. The black curve is observed, the dashed one is the mean of the "
        "shuffles, and the grey band is the envelope."
    )
    yield Plate(tr("The strongest {features}", features=run.words.features), figure, caption)


def _panels(count: int, most_columns: int, height: float) -> tuple[Figure, list[Axes]]:
    columns = min(count, most_columns)
    rows = -(-count // columns)
    figure = new_figure(WIDTH, height * rows)
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


PLATES: tuple[Callable[[Run], Iterator[Plate]], ...] = (
    _function,
    _where,
    _series,
    _funnel,
    _covariates,
    _over_time,
    _values,
    _distances,
    _strongest,
)
