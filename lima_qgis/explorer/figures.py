"""The dock's figures: a curve in its envelope or over time, a patch's series, and the flags."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

import numpy as np

from ...lima_algorithms import Ranges
from ...lima_algorithms.analyses import OverTime
from ...lima_algorithms.plots import (
    Comparison,
    Envelope,
    TimeAxis,
    draw_counts,
    draw_distance_time,
    draw_envelope,
    draw_funnel,
    draw_series,
    legend_above,
    new_figure,
)
from ..findings.finding import PatchRow, Series
from ..running.record import Record
from .evidence import Funnel

if TYPE_CHECKING:
    from matplotlib.figure import Figure

AXIS_INCHES = 0.6  # left of the plot, where the legend starts


def curve_figure(envelope: Envelope, comparison: Comparison | None, record: Record) -> Figure:
    figure = new_figure(5, 5 if comparison else 2.8)
    axes = figure.subplots(2 if comparison else 1, squeeze=False)[:, 0]
    draw_envelope(axes[0], envelope, record.settings, record.unit)
    if comparison is not None:
        comparison.draw(axes[1])
        axes[0].set_ylabel(textwrap.fill(axes[0].get_ylabel(), 16))
    for panel in axes:
        legend_above(panel, 3)
    return figure


def over_time_figure(function: OverTime, times: TimeAxis, record: Record) -> Figure:
    figure = new_figure(5, 3.6)
    draw_distance_time(
        figure.subplots(),
        function.r,
        times,
        function.table,
        function.chance,
        record.settings,
        record.unit,
    )
    return figure


def series_figure(series: Series, status: str) -> Figure:
    figure = new_figure(5, 2.8)
    times, window = (
        TimeAxis(np.arange(len(series.labels)), series.labels),
        (series.start, series.end),
    )
    observed, expected = np.array([series.observed, series.expected], dtype=float)
    draw_series(
        figure.subplots(), times, observed, expected, window, series.what, status, series.covered
    )
    return figure


def funnel_figure(funnel: Funnel, patches: list[PatchRow]) -> Figure:
    figure, counts = new_figure(5, 3.6), funnel.counts
    side = {patch.number: patch.side for patch in patches}
    sides = np.array([side.get(number, "") for number in funnel.patch])
    draw_funnel(figure.subplots(), counts.observed, counts.expected, counts.dispersion, sides)
    return figure


def counts_figure(ranges: Ranges, distance: float | None, record: Record) -> Figure:
    figure = new_figure(5, 2.8)
    axes = figure.subplots()
    draw_counts(axes, ranges, record.distances, record.settings, record.unit, record.words.features)
    if distance is not None:
        axes.axvline(distance, color="black", linewidth=1)
    return figure


def resize(figure: Figure, width: float, height: float) -> None:
    """In inches. A legend that is too wide would squeeze its plot, so it gets fewer columns."""
    figure.set_size_inches(width, height)
    renderer, room = figure.canvas.get_renderer(), (width - AXIS_INCHES) * figure.dpi
    for axes in figure.axes:
        for columns in (2, 1):
            if axes.get_legend() and axes.get_legend().get_window_extent(renderer).width > room:
                legend_above(axes, columns)


def cut_to_axes(figure: Figure) -> None:
    """Qt ignores a drawing's clip paths, so what leaves the axes would run across the page."""
    for axes in figure.axes:
        low, high = sorted(axes.get_ylim())
        axes.set_autoscale_on(False)
        for area in axes.collections:
            if area.get_transform() == axes.transData and hasattr(area, "set_verts"):
                for path in area.get_paths():
                    path.vertices[:, 1] = path.vertices[:, 1].clip(low, high)
        for line in axes.lines:
            if line.get_transform() == axes.transData:
                heights = line.get_xydata()[:, 1]
                line.set_ydata(np.where((heights < low) | (heights > high), np.nan, heights))
