"""Maps of values, classes and patches."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Callable

import numpy as np

from ..inference import NOT_SIGNIFICANT, NOT_TESTED
from ..support import require, tr
from .one_curve import FONT_SIZE
from .palette import CLASS_COLOURS

MOST_PATCHES_NUMBERED = 10


@dataclass(frozen=True)
class Sheet:
    """What a map needs besides its colours, on a chart that is true around the points."""

    places: np.ndarray  # of every row; NaN where there is none
    used: np.ndarray  # the rows that took part: the others may be anywhere
    streets: np.ndarray  # vertices, with a row of NaN between lines
    max_distance: float
    unit: str
    polygons: Sequence[list[np.ndarray]] = ()  # each row's outer rings, if the rows are polygons

    @property
    def dot_size(self) -> float:
        return float(np.clip(22_000 / len(self.used), 1.5, 26))


def draw_values(axes: Any, sheet: Sheet, values: np.ndarray, label: str) -> None:
    low, high = np.percentile(values, [2, 98])
    x, y = sheet.places[sheet.used].T
    dots = axes.scatter(x, y, sheet.dot_size, values, vmin=low, vmax=high, linewidths=0)
    axes.figure.colorbar(dots, ax=axes, shrink=0.6, extend="both").set_label(label)
    _frame(axes, sheet)


def _frame(axes: Any, sheet: Sheet) -> None:
    for start in range(0, len(sheet.streets), 20_000):  # Agg refuses a very long path
        axes.plot(
            *sheet.streets[start : start + 20_001].T, color="#d9d9d9", linewidth=0.4, zorder=0
        )
    x, y = np.vstack([sheet.places[sheet.used], *_rings_of(sheet, sheet.used)[0]]).T
    margin = 0.04 * max(np.ptp(x), np.ptp(y)) or 1.0
    axes.set_xlim(x.min() - margin, x.max() + margin)
    axes.set_ylim(y.min() - 2.5 * margin, y.max() + margin)
    axes.set_aspect("equal")
    axes.set_axis_off()
    _draw_scale_bar(axes, x.min(), y.min() - 2 * margin, sheet.max_distance, sheet.unit)


def draw_classes(
    axes: Any,
    sheet: Sheet,
    classes: np.ndarray,
    strong: np.ndarray,
    grades: np.ndarray,
    label: Callable[[str], str],
) -> None:
    """`grades` run from 0 for the weakest to 1 for the strongest."""
    colours = np.array([CLASS_COLOURS[name] for name in classes])
    for name, colour in CLASS_COLOURS.items():
        if count := int((classes == name).sum()):
            axes.plot(
                [],
                [],
                "x" if name == NOT_TESTED else "o",
                color=colour,
                label=f"{label(name)} ({count:,})",
            )
    quiet, untested = (np.flatnonzero(classes == name) for name in (NOT_SIGNIFICANT, NOT_TESTED))
    flagged = np.setdiff1d(np.argsort(grades), [*quiet, *untested], assume_unique=True)
    edges, size = np.where(strong[flagged], "black", "none"), sheet.dot_size
    if sheet.polygons:
        rgba = require("matplotlib.colors", tr("Drawing plots")).to_rgba_array(colours)
        rgba[:, 3] = 0.72 + 0.28 * grades * np.isin(np.arange(len(grades)), flagged)
        rings, rows = _rings_of(sheet, np.append(quiet, flagged))
        shapes = require("matplotlib.collections", tr("Drawing plots")).PolyCollection
        outlines = np.where(strong[rows], "black", "white")
        axes.add_collection(
            shapes(rings, facecolors=rgba[rows], edgecolors=outlines, linewidths=0.3)
        )
    else:
        axes.scatter(*sheet.places[quiet].T, size / 3, CLASS_COLOURS[NOT_SIGNIFICANT], linewidths=0)
        sizes = size * (0.55 + 1.3 * grades[flagged]) ** 2
        axes.scatter(
            *sheet.places[flagged].T,
            sizes,
            colours[flagged],
            edgecolors=edges,
            linewidths=min(0.4, size / 40),
            zorder=2,
        )
    axes.scatter(
        *sheet.places[untested].T, size / 2, CLASS_COLOURS[NOT_TESTED], marker="x", linewidths=0.5
    )
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=FONT_SIZE)
    _frame(axes, sheet)


def draw_patches(
    axes: Any, outlines: Sequence[list[np.ndarray]], colours: Sequence[str], filled: bool
) -> None:
    """Each patch is one or more rings. The best are numbered."""
    stroked = require("matplotlib.patheffects", tr("Drawing plots")).withStroke
    halo, casing = (
        [stroked(linewidth=3, foreground="white")],
        [stroked(linewidth=3.5, foreground="black")],
    )
    for number, (rings, colour) in enumerate(zip(outlines, colours), 1):
        for ring in rings:
            axes.fill(
                *ring.T, color=colour, alpha=0.16 * filled, linewidth=0, zorder=0.5, clip_on=False
            )
            axes.plot(
                *ring.T,
                color=colour,
                linewidth=1.2 if filled else 2,
                zorder=3,
                clip_on=False,
                path_effects=[] if filled else casing,
            )
        if number <= MOST_PATCHES_NUMBERED and rings:
            ring = max(rings, key=len)
            top = ring[ring[:, 1].argmax()]
            axes.text(
                *top,
                str(number),
                ha="center",
                va="center",
                weight="bold",
                path_effects=halo,
                zorder=5 + 1 / number,
            )


def _rings_of(sheet: Sheet, rows: np.ndarray) -> tuple[list[np.ndarray], list[int]]:
    pairs = (
        [(ring, row) for row in rows.tolist() for ring in sheet.polygons[row]]
        if sheet.polygons
        else []
    )
    return [ring for ring, _ in pairs], [row for _, row in pairs]


def _draw_scale_bar(axes: Any, x: float, y: float, length: float, unit: str) -> None:
    axes.plot([x, x + length], [y, y], color="black", linewidth=2, solid_capstyle="butt")
    text = tr("{length:,g} {unit}, the largest distance", length=length, unit=unit)
    axes.annotate(text, (x, y), (0, 4), textcoords="offset points", fontsize=FONT_SIZE - 1)
