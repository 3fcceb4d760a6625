"""A point's own value beside its neighbours' and everybody's: over time, by kind, or by part."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..design import evenly_spread
from ..marks import Marks
from ..support import tr
from .legend import Swatch
from .lettering import cycle_ticks, drawing, literal, shortened
from .one_curve import finish, legend_above

if TYPE_CHECKING:
    from matplotlib.axes import Axes

NEIGHBOURS, EVERYBODY = "#e66101", "#9e9e9e"
MOST_BARS, MOST_TICKS = 6, 5


@dataclass(frozen=True)
class TimeAxis:
    positions: np.ndarray
    labels: Sequence[str] = ()

    def finish(self, axes: Axes, y_label: str) -> None:
        axes.margins(x=0)
        if len(self.labels):
            shown = evenly_spread(len(self.labels), MOST_TICKS)
            axes.set_xticks(self.positions[shown])
            labels = [literal(self.labels[index]) for index in shown]
            slant = {"rotation": 20, "ha": "right"} if max(map(len, labels)) > 5 else {}
            axes.set_xticklabels(labels, **slant)
        elif (self.positions % 1 == 0).all():
            axes.xaxis.set_major_locator(drawing("ticker").MaxNLocator("auto", integer=True))
        finish(axes, tr("Time"), y_label)


@dataclass(frozen=True)
class Comparison:
    marks: Marks
    point: int
    neighbours: np.ndarray  # the labels of those within `span`
    span: str
    period: float
    times: TimeAxis | None

    @property
    def is_worth_drawing(self) -> bool:
        return bool(self.marks.kind.picture) or self.times is not None

    def draw(self, axes: Axes) -> None:
        if self.times is not None:
            self._over_time(axes, self.times)
            return
        pictures = {
            "cycle": self._round_the_cycle,
            "categories": self._by_category,
            "parts": self._by_part,
            "columns": self._by_column,
        }
        pictures[self.marks.kind.picture](axes)

    @property
    def _label(self) -> str:
        return tr("{span} away", span=self.span)

    def _over_time(self, axes: Axes, axis: TimeAxis) -> None:
        times, others = axis.positions, self.marks.of_neighbours
        axes.plot(
            times,
            self.marks.values[self.point],
            color="black",
            linewidth=1.5,
            label=tr("This point"),
            zorder=3,
        )
        if len(near := others.values[self.neighbours]):
            axes.fill_between(
                times,
                *np.percentile(near, [25, 75], axis=0),
                color=NEIGHBOURS,
                alpha=0.2,
                linewidth=0,
            )
            axes.plot(times, near.mean(axis=0), color=NEIGHBOURS, label=self._label)
        axes.plot(times, others.mean, "--", color="#6b6b6b", linewidth=1, label=tr("All"))
        axis.finish(axes, tr("Value\n(band: middle half)"))

    def _round_the_cycle(self, axes: Axes) -> None:
        values = self.marks.plain[:, 0]
        bins = int(self.period) if self.period in (7, 12) else 24
        edges = np.linspace(0, self.period, bins + 1)
        for chosen, colour, label in (
            (values, EVERYBODY, tr("All")),
            (values[self.neighbours], NEIGHBOURS, self._label),
        ):
            shares = 100 * np.histogram(chosen, edges)[0] / max(len(chosen), 1)
            axes.bar(
                edges[:-1],
                shares,
                self.period / bins,
                align="edge",
                color=colour,
                alpha=0.6,
                label=label,
            )
        axes.axvline(values[self.point], color="black", linewidth=1.5, label=tr("This point"))
        cycle_ticks(axes.xaxis, self.period)
        finish(axes, tr("Place in the cycle"), tr("Per cent"))

    def _by_category(self, axes: Axes) -> None:
        codes, own = self.marks.codes, self.marks.codes[self.point]
        everybody = np.bincount(codes) / len(codes)
        near = np.bincount(codes[self.neighbours], minlength=len(everybody)) / max(
            len(self.neighbours), 1
        )
        commonest = np.argsort(-np.maximum(near, everybody), kind="stable")
        shown = [own, *commonest[commonest != own][: MOST_BARS - 1]]
        names = [shortened(self.marks.names[code], 22) for code in shown]
        names[0] += "\n" + tr("(this point)")
        _bars(
            axes,
            names,
            {
                self._label: (100 * near[shown], NEIGHBOURS),
                tr("All"): (100 * everybody[shown], EVERYBODY),
            },
            tr("Per cent"),
        )

    def _by_part(self, axes: Axes) -> None:
        table = 100 * self.marks.plain
        series = {**self._own_and_near(table), tr("All"): (table.mean(axis=0), EVERYBODY)}
        _bars(axes, self.marks.names, series, tr("Per cent"))

    def _by_column(self, axes: Axes) -> None:
        series = self._own_and_near(self.marks.values)
        _bars(axes, self.marks.names, series, tr("Standard deviations from the mean"))

    def _own_and_near(self, table: np.ndarray) -> dict[str, tuple[np.ndarray, str]]:
        series = {tr("This point"): (table[self.point], "black")}
        if len(self.neighbours):
            series[self._label] = table[self.neighbours].mean(axis=0), NEIGHBOURS
        return series


def draw_groups_over_time(
    axes: Axes, axis: TimeAxis, curves: np.ndarray, groups: list[tuple[Swatch, np.ndarray]]
) -> None:
    """The mean curve of the points under each entry of a legend."""
    for swatch, members in groups:
        look = {"color": swatch.colour, "linestyle": "-." if swatch.is_dashed else "-"}
        axes.plot(axis.positions, curves[members].mean(axis=0), label=literal(swatch.label), **look)
    axes.plot(
        axis.positions, curves.mean(axis=0), "--", color="#6b6b6b", linewidth=1, label=tr("All")
    )
    axis.finish(axes, tr("Mean value"))
    legend_above(axes, 3)


def _bars(
    axes: Axes, names: Sequence[str], series: dict[str, tuple[np.ndarray, str]], x_label: str
) -> None:
    rows, height = np.arange(len(names)), 0.8 / len(series)
    for number, (label, (values, colour)) in enumerate(series.items()):
        axes.barh(
            rows - 0.4 + number * height, values, height, align="edge", color=colour, label=label
        )
    axes.set_yticks(rows)
    axes.set_yticklabels([literal(name) for name in names])
    axes.invert_yaxis()
    finish(axes, x_label, "")
