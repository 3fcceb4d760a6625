"""The dock's figures: a curve in its envelope, and flagged points by distance."""

from __future__ import annotations

import textwrap
from typing import Any

from ...lima_algorithms import Ranges
from ...lima_algorithms.plots import (
    Comparison,
    Envelope,
    draw_counts,
    draw_envelope,
    legend_above,
    new_figure,
)
from ..running.record import Record


def curve_figure(envelope: Envelope, comparison: Comparison | None, record: Record) -> Any:
    figure = new_figure(5, 4)
    axes = figure.subplots(2 if comparison else 1, squeeze=False)[:, 0]
    draw_envelope(axes[0], envelope, record.settings, record.unit)
    if comparison is not None:
        comparison.draw(axes[1])
        axes[0].set_ylabel(textwrap.fill(axes[0].get_ylabel(), 16))
    for one in axes:
        legend_above(one, 3)
    return figure


def counts_figure(ranges: Ranges, distance: float | None, record: Record) -> Any:
    figure = new_figure(5, 3)
    axes = figure.subplots()
    draw_counts(axes, ranges, record.distances, record.settings, record.unit)
    if distance is not None:
        axes.axvline(distance, color="black", linewidth=1)
    return figure
