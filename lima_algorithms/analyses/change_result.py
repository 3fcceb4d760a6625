"""What the tests of change return."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from ..changes import WholeMap
from ..patches import Outlines
from ..plots import TimeAxis, axes_or_new, draw_series
from ..support import LimaError, Message, checks, counted, probability, rounded, tr
from ..time import Periods, written
from .results import MOST_PATCHES_SHOWN, PatchTable, _summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLUMNS = ("side", "status", "start", "end", "p", "points", "observed", "expected")
METHODS = {
    "values": "whole series of values were shuffled",
    "counts": "whole series of counts were shuffled",
    "dates": "dates were shuffled",
}


def _empty() -> np.ndarray:
    return np.empty(0)


@dataclass(frozen=True, eq=False, repr=False)
class ChangeResult(PatchTable):
    """`patch` and `reason` have an entry for each input row, and other arrays one for each patch.

    What is expected is the places' own level over the whole time, moved as the whole map moved.
    """

    patch: np.ndarray  # 1, 2 …, best first; 0 outside
    side: np.ndarray  # "upper" if `observed` is above `expected`, else "lower"
    status: np.ndarray  # "past", or if it reaches the last period: new, growing, fading, falling
    first: np.ndarray  # the window's first and last period, as places in `periods`
    last: np.ndarray
    p: np.ndarray  # of its best candidate and window in the scan, like `statistic` and `radius`
    points: np.ndarray
    observed: np.ndarray  # in the window: the total of counts, or the mean of values, as given
    expected: np.ndarray
    series: np.ndarray  # (patches × periods): the same in each period
    expected_series: np.ndarray
    statistic: np.ndarray
    radius: np.ndarray
    recurrence: np.ndarray  # with `ongoing`: chance gives one as strong once in so many periods
    periods: Periods
    method: (
        str  # "values" or "counts" if whole series were shuffled; "dates" if those were shuffled
    )
    drift: float  # of dated events' places, in standard deviations; NaN if it was not checked
    by_weekday: bool  # each place was compared with its own level on the same weekday
    least_p: float  # of the best candidate, significant or not
    max_distance: float
    reason: np.ndarray
    cautions: tuple[str, ...]  # they change how the result is to be read
    warnings: tuple[str, ...]  # the cautions too
    _outlines: Outlines
    nearest: ChangeResult | None = None  # if there is no patch: the best candidate, told as one
    _messages: tuple[Message, ...] = ()
    is_current: np.ndarray = field(default_factory=_empty)  # the last period bears it out
    # For each input row, in the window of `since` or else of its patch; NaN if there is none:
    place_observed: np.ndarray = field(default_factory=_empty)
    place_expected: np.ndarray = field(default_factory=_empty)
    whole_map: WholeMap | None = None
    lone: ChangeResult | None = None  # outbreaks at single places, told as patches with no p
    since: int | None = None  # the first period of the one window that was asked for

    @property
    def start(self) -> np.ndarray:
        """The first time in each window: a date, a value of `times`, or a column's number."""
        return self.periods.starts[self.first]

    @property
    def end(self) -> np.ndarray:
        """The last time in each window."""
        return self.periods.lasts[self.last]

    def _column_names(self) -> tuple[str, ...]:
        return (*COLUMNS, "statistic", "recurrence")

    def plot(self, patch: int = 1, *, ax: Axes | None = None) -> Axes:
        """A patch's series beside what was expected, with its window shaded. Returns the Axes."""
        if not len(self.p):
            axes = axes_or_new(ax)
            axes.set_title(tr("No patch of change stands out"))
            axes.set_axis_off()
            return axes
        if checks.whole_number("patch", patch, 1) > len(self.p):
            raise LimaError(
                tr(
                    "`patch` is {patch}. Give a number from 1 to {length:,}.",
                    patch=patch,
                    length=len(self.p),
                )
            )
        axes, n, periods = axes_or_new(ax), patch - 1, self.periods
        draw_series(
            axes,
            TimeAxis((periods.starts - periods.starts[0]).astype(float), periods.labels),
            self.series[n],
            self.expected_series[n],
            (self.first[n], self.last[n]),
            tr("Mean") if self.method == "values" else tr("Count"),
            self.status[n],
            () if self.method == "values" else periods.covered.tolist(),
        )
        return axes

    def __repr__(self) -> str:
        periods = counted(len(self.periods), "period")
        heading = f"Patches: {len(self.p):,}, in {periods}; {METHODS[self.method]}."
        lines = [
            f"{n + 1}: {self.status[n]}, {self.side[n]} from {written(self.start[n])} to "
            f"{written(self.end[n])}, {counted(self.points[n], 'place')}, "
            f"{rounded(self.observed[n])} against {rounded(self.expected[n])}, p = "
            f"{probability(self.p[n])}"
            for n in range(min(len(self.p), MOST_PATCHES_SHOWN))
        ]
        if self.whole_map is not None and (rise := self.whole_map.rise):
            lines.append(
                f"The whole map rose from {rounded(rise.before)} to {rounded(rise.during)}, from "
                f"{written(self.periods.starts[rise.first])}."
            )
        if (lone := self.lone) is not None:
            lines += [
                f"Row {np.argmax(lone.patch == n + 1)} stands out alone from {written(start)}: "
                f"{rounded(lone.observed[n])} against {rounded(lone.expected[n])}."
                for n, start in enumerate(lone.start)
            ]
        return _summary(self, [heading, *lines])
