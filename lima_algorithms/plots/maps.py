"""Maps of values, and of features and patches as a legend has them."""

from __future__ import annotations

import itertools
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..support import tr
from . import legend
from .legend import Swatch
from .lettering import cycle_ticks, drawing, literal, plain_number, plain_ticks
from .numbering import number_patches
from .one_curve import FONT_SIZE
from .palette import BORDER, INK

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.collections import Collection

POINTS_PER_MM = 2.1  # not 2.83: this map is smaller than one on the screen
Shape = list[np.ndarray]  # the parts of a line, or the rings of a polygon


@dataclass(frozen=True)
class Sheet:
    """What a map needs besides its colours, on a chart that is true around the features."""

    places: np.ndarray  # of every row; NaN where there is none
    used: np.ndarray  # whether each took part: the others may be anywhere
    streets: np.ndarray  # vertices, with a row of NaN between lines
    unit: str
    shapes: Sequence[Shape] = ()  # of every row, unless they are points
    are_lines: bool = False

    @property
    def scale(self) -> float:
        return POINTS_PER_MM * legend.crowding(len(self.places))

    @property
    def corners(self) -> np.ndarray:
        parts = (part for shape in itertools.compress(self.shapes, self.used) for part in shape)
        vertices = np.vstack([self.places[self.used], *parts])
        return np.array([vertices.min(axis=0), vertices.max(axis=0)])


def draw_values(
    axes: Axes, sheet: Sheet, values: np.ndarray, label: str, period: float | None = None
) -> None:
    """`values` has an entry for each row that took part. With a `period` they come round."""
    rows, limits = np.flatnonzero(sheet.used), np.percentile(values, [2, 98])
    colours = drawing("cm").ScalarMappable(cmap="twilight_shifted" if period else "YlOrRd")
    colours.set_clim(*((0, period) if period else limits))
    _draw_rows(axes, sheet, rows, Swatch("", INK), 2).set_color(colours.to_rgba(values))
    bar = axes.figure.colorbar(colours, ax=axes, shrink=0.6, extend="neither" if period else "both")
    bar.set_label(literal(label))
    if period:
        cycle_ticks(bar.ax.yaxis, period)
    else:
        plain_ticks(bar.ax.yaxis)
    frame_map(axes, sheet, [])


def draw_features(
    axes: Axes, sheet: Sheet, entries: Sequence[tuple[Swatch, np.ndarray]], grades: np.ndarray
) -> list[Artist]:
    """Each swatch with its rows; `grades` run from 0 to 1. Returns the legend's entries."""
    keys: list[Artist] = []
    for swatch, is_in in entries:
        rows = np.flatnonzero(is_in)
        rows = rows[np.argsort(grades[rows], kind="stable")]
        _draw_rows(axes, sheet, rows, swatch, swatch.size * (1 + grades[rows] * swatch.is_graded))
        keys.append(_key(sheet, swatch))
    return keys


def draw_corridors(
    axes: Axes, sheet: Sheet, shapes: Sequence[Shape], entries: Sequence[tuple[Swatch, np.ndarray]]
) -> list[Artist]:
    """On top of all else, with numbers on the significant ones. Returns the legend's entries."""
    keys, inks = [], {}
    for swatch, is_in in entries:
        rows, style = np.flatnonzero(is_in).tolist(), ":" if swatch.is_dashed else "-"
        lines = [part for row in rows for part in shapes[row]]
        width = POINTS_PER_MM * swatch.corridor_width(len(rows))
        level, casing = 5 + swatch.level / 10, width * legend.CORRIDOR_CASING
        _add(axes, _lines(lines, "-"), color="white", linewidth=casing, zorder=level)
        look = {"color": swatch.colour, "linewidth": width, "linestyle": style}
        _add(axes, _lines(lines, style), zorder=level + 0.05, **look)
        keys.append(drawing("lines").Line2D([], [], label=swatch.label, **look))
        inks.update({row: swatch.ink for row in rows if not swatch.is_dashed})
    number_patches(axes, shapes[: len(inks)], inks, np.ptp(sheet.corners, axis=0).max(), True)
    return keys


def draw_patches(
    axes: Axes, sheet: Sheet, shapes: Sequence[Shape], entries: Sequence[tuple[Swatch, np.ndarray]]
) -> list[Artist]:
    """Each swatch with its patches. Returns the legend's entries."""
    keys: list[Artist] = []
    for swatch, is_in in entries:
        bold = 1 if sheet.are_lines else swatch.boldness(len(shapes))
        own = [shapes[row] for row in np.flatnonzero(is_in)]
        lines, dash = (
            [part for shape in own for part in shape],
            "--" if swatch.is_dashed and not sheet.are_lines else "-",
        )
        fill = drawing("colors").to_rgba(swatch.colour, swatch.opacity)
        strokes = [
            ("white", legend.PATCH_CASING, "-", 4.0),
            (swatch.ring, legend.PATCH_LINE, dash, 5.0),
        ]
        if sheet.are_lines:
            strokes = [
                (swatch.ring, legend.BAND_CASING, "-", 0.5),
                (swatch.tint, legend.BAND, "-", 0.6),
            ]
        else:
            _add(axes, _areas(own), facecolor=fill, linewidth=0, zorder=3.5)
        for colour, width, style, level in strokes:
            look = {"linewidth": POINTS_PER_MM * bold * width, "linestyle": style, "zorder": level}
            _add(axes, _lines(lines, style), color=colour, clip_on=False, **look)
        look = {"edgecolor": swatch.ring, "linewidth": 1.4, "linestyle": dash}
        keys.append(drawing("patches").Patch(facecolor=fill, label=swatch.label, **look))
    inks = {row: swatch.ink for swatch, is_in in entries for row in np.flatnonzero(is_in).tolist()}
    number_patches(axes, shapes, inks, np.ptp(sheet.corners, axis=0).max(), sheet.are_lines)
    return keys


def frame_map(axes: Axes, sheet: Sheet, keys: list[Artist]) -> None:
    """Adds the streets, a scale bar and the legend."""
    for start in range(0, len(sheet.streets), 20_000):  # Agg refuses a very long path
        axes.plot(*sheet.streets[start : start + 20_001].T, color="#dedede", lw=0.4, zorder=0)
    (left, bottom), (right, top) = sheet.corners
    margin = 0.04 * max(right - left, top - bottom) or 1.0
    axes.set_xlim(left - margin, right + margin)
    axes.set_ylim(bottom - 2.5 * margin, top + margin)
    axes.set_aspect("equal")
    axes.set_axis_off()
    _draw_scale_bar(axes, left, bottom - 2 * margin, 6 * margin, sheet.unit)
    if keys:
        labels = [literal(textwrap.fill(str(key.get_label()), 38)) for key in keys]
        corner, columns = ((0, 0), 3) if right - left > 1.1 * (top - bottom) else ((1, 1), 1)
        place = {"loc": "upper left", "bbox_to_anchor": corner, "ncol": columns}
        axes.legend(keys, labels, frameon=False, fontsize=FONT_SIZE - 1, **place)


def _draw_rows(
    axes: Axes, sheet: Sheet, rows: np.ndarray, swatch: Swatch, sizes: np.ndarray | float
) -> Collection:
    level, sizes = 1 + swatch.level / 10, sheet.scale * np.asarray(sizes)
    if not sheet.shapes:
        look = {"marker": "x", "linewidths": 0.3 * sheet.scale}
        if not swatch.is_crossed:
            look = {"edgecolors": swatch.ring or "none", "linewidths": 0.17 * sheet.scale}
        return axes.scatter(*sheet.places[rows].T, sizes**2, swatch.colour, zorder=level, **look)
    shapes = _areas([sheet.shapes[row] for row in rows], are_closed=not sheet.are_lines)
    if sheet.are_lines:
        look = {"linewidth": POINTS_PER_MM * swatch.width(len(sheet.shapes)), "capstyle": "round"}
        look["linestyle"] = ":" if swatch.is_crossed else "-"
        return _add(axes, shapes, facecolor="none", edgecolor=swatch.colour, zorder=level, **look)
    width = 0.3 if len(sheet.shapes) <= legend.MOST_BORDERED else 0
    return _add(axes, shapes, linewidth=width, zorder=level, **_fill(swatch))


def _fill(swatch: Swatch) -> dict[str, str]:
    if swatch.is_crossed:
        return {"facecolor": "none", "edgecolor": BORDER, "hatch": "xxxx"}
    return {"facecolor": swatch.fill, "edgecolor": BORDER}


def _key(sheet: Sheet, swatch: Swatch) -> Artist:
    line, look = drawing("lines").Line2D, {"label": swatch.label, "color": swatch.colour}
    if sheet.are_lines:
        style = ":" if swatch.is_crossed else "-"
        return line([], [], linewidth=3 * swatch.width(len(sheet.shapes)), linestyle=style, **look)
    if sheet.shapes:
        return drawing("patches").Patch(label=swatch.label, **_fill(swatch))
    if swatch.is_crossed:
        return line([], [], marker="x", linestyle="", markersize=4, **look)
    ring = swatch.ring or swatch.colour
    return line([], [], marker="o", linestyle="", markersize=3.5 * swatch.size, mec=ring, **look)


def _areas(shapes: Sequence[Shape], are_closed: bool = True) -> Collection:
    """One path for each shape, so that holes stay open."""
    path = drawing("path").Path
    paths = [
        path.make_compound_path(*(path(part, closed=are_closed) for part in shape))
        for shape in shapes
        if shape
    ]
    return drawing("collections").PathCollection(paths)


def _lines(parts: Shape, style: str) -> Collection:
    ends = "round" if style == "-" else "butt"
    return drawing("collections").LineCollection(parts, capstyle=ends, joinstyle="round")


def _add(axes: Axes, shapes: Collection, **look: object) -> Collection:
    shapes.set(**look)
    return axes.add_collection(shapes, autolim=False)


def _draw_scale_bar(axes: Axes, x: float, y: float, most: float, unit: str) -> None:
    lengths = 10 ** np.floor(np.log10(most)) * np.array([1, 2, 5])
    length = lengths[lengths <= most * (1 + 1e-9)].max()
    axes.plot([x, x + length], [y, y], color=INK, lw=2, solid_capstyle="butt", clip_on=False)
    text = f"{plain_number(length)} {unit}"
    if unit == "m" and length >= 1_000:
        text = tr("{length} km", length=plain_number(length / 1_000))
    axes.annotate(text, (x, y), (0, 4), textcoords="offset points", fontsize=FONT_SIZE - 1)
