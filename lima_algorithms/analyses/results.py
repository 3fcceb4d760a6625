"""What the public functions return. Fields added since 1.0.0 have defaults, so old calls work."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..data import Options
from ..inference import CURVE_NAMES, Ranges
from ..patches import Outlines
from ..plots import Envelope, plot_envelope, side_labels
from ..support import LimaError, Message, checks, counted, probability, require, rounded, span, tr

if TYPE_CHECKING:
    from pandas import DataFrame
    from shapely.geometry.base import BaseGeometry

MOST_PATCHES_SHOWN = 5


def _empty() -> np.ndarray:
    return np.empty(0)


@dataclass(frozen=True, eq=False, repr=False)
class LocalResult:
    """One row for each input point. NaN where a curve is undefined or a point was not tested."""

    r: np.ndarray
    bandwidth: float
    max_distance: float
    observed: np.ndarray  # (points × r), like the next three
    central: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    p: np.ndarray
    q: np.ndarray
    significant: np.ndarray  # the one decision that `ranges` and `classes` follow
    ranges: Ranges
    classes: np.ndarray  # "High-High" and so on, "Not significant" or "Not tested"
    reason: np.ndarray  # why a point was not tested, or ""
    neighbours: np.ndarray  # within the largest distance; NaN for a point that was left out
    snap_distance: np.ndarray  # NaN without a network
    permutations: np.ndarray  # the shuffles behind each point's p and envelope
    refine: int  # the shuffles of the refinement; 0 if it was off
    warnings: tuple[str, ...]
    z: np.ndarray = field(default_factory=_empty)  # standard deviations from chance, at the peak
    r_peak: np.ndarray = field(default_factory=_empty)
    near: np.ndarray = field(default_factory=_empty)  # what the neighbours are like there
    expected: np.ndarray = field(default_factory=_empty)  # what chance gives for `near`
    first_row: np.ndarray = field(
        default_factory=_empty
    )  # the row itself, or the first of those merged with it
    explained: float = 0.0  # the share of the variance that fair shuffles allowed for
    _options: Options = field(default_factory=Options)
    expected_count: np.ndarray = field(default_factory=_empty)  # with a population, like `ratio`
    ratio: np.ndarray = field(default_factory=_empty)  # of observed to expected, smoothed
    dispersion: float = np.nan  # φ: a count's variance is E + φE²
    _index: Any = None  # of the input, if it was pandas'
    _messages: tuple[Message, ...] = ()
    intensity: np.ndarray = field(default_factory=_empty)  # at each point, if it weighted pairs

    def to_frame(self) -> Any:
        """A pandas table with a row for each point, and the result fields of the plugin."""
        return _frame(point_columns(self), self._index)

    def plot(self, point: int | None = None, *, ax: Any = None, unit: str = "") -> Any:
        """One row's curve in its envelope, by default the strongest's. Returns the Axes."""
        if point is None:
            point = int(np.lexsort((-np.nan_to_num(np.abs(self.z), nan=-1), ~self.significant))[0])
        if checks.whole_number("point", point, 0) >= len(self.p):
            raise LimaError(
                tr(
                    "`point` is {point}. Give a row from 0 to {length:,}.",
                    point=point,
                    length=len(self.p) - 1,
                )
            )
        if np.isnan(self.observed[point]).all():
            raise LimaError(
                tr(
                    "Row {point} has no curve: {reason}. Choose another.",
                    point=point,
                    reason=tr(self.reason[point]),
                )
            )
        curve = Envelope.of_row(self.r, self, point, self.ranges[self.ranges.point == point])
        title = f"Row {point}: {self.classes[point]}, p = {probability(self.p[point])}"
        return plot_envelope(ax, curve, self._options, unit, title)

    def __repr__(self) -> str:
        if np.isnan(self.p).all():
            return _summary(self, [f"{counted(len(self.p), 'point')}, none tested."])
        return _summary(self, count_findings(self, self._options))


def point_columns(result: LocalResult) -> dict[str, np.ndarray]:
    """The result fields. NaN and "" are empty."""
    count, ranges, has_counts = len(result.p), result.ranges, len(result.ratio) > 0
    nearest, furthest = np.full((2, count), np.nan)
    np.fmin.at(nearest, ranges.point, ranges.r_from)
    np.fmax.at(furthest, ranges.point, ranges.r_to)
    upper, lower = (
        np.isin(np.arange(count), ranges.point[ranges.side == s]) for s in ("upper", "lower")
    )
    return {
        "lima_id": np.arange(1, count + 1),
        "lima_p": result.p,
        "lima_q": result.q,
        "lima_sig": np.where(np.isnan(result.p), np.nan, result.significant),
        "lima_class": result.classes,
        "lima_side": np.array(["", "upper", "lower", "both"], dtype=object)[upper + 2 * lower],
        "lima_rmin": nearest,
        "lima_rmax": furthest,
        "lima_nn": result.neighbours,
        "lima_snap": result.snap_distance,
        "lima_note": result.reason,
        "lima_z": result.z,
        "lima_rpeak": result.r_peak,
        "lima_near": result.near,
        "lima_exp": result.expected,
        **({"lima_e": result.expected_count, "lima_ratio": result.ratio} if has_counts else {}),
    }


def count_findings(result: LocalResult, options: Options) -> list[str]:
    """How many points are flagged, beside what chance gives. Merged rows count once."""
    once = result.first_row == np.arange(len(result.p)) if len(result.first_row) else slice(None)
    p, q, significant = result.p[once], result.q[once], result.significant[once]
    tested, found, alpha = int(np.isfinite(p).sum()), int(significant.sum()), options.alpha
    chance = f"{alpha * tested:,.{int(alpha * tested < 10)}f}".removesuffix(".0")
    if options.correction == "fdr":
        texts = [
            tr(
                "Of {tested:,} points tested, {found:,} ({share:.1%}) have unusual neighbours at "
                "a false discovery rate of {alpha:g}."
            ),
            tr(
                "Chance alone would usually give none; without the correction it would give about "
                "{chance}."
            ),
        ]
    else:
        texts = [
            tr(
                "Of {tested:,} points tested, {found:,} ({share:.1%}) have unusual neighbours at "
                "p ≤ {alpha:g}."
            ),
            tr(
                "Chance alone would give about {chance}. Allowing for the many tests (q ≤ "
                "{alpha:g}) leaves {strong:,}."
            ),
        ]
    counts = {
        "tested": tested,
        "found": found,
        "share": found / tested,
        "strong": (q <= alpha).sum(),
    }
    lines = [text.format(alpha=alpha, chance=chance, **counts) for text in texts]
    if classes := Counter(result.classes[once][significant].tolist()).most_common():
        listed = ", ".join(f"{name} {count:,}" for name, count in classes)
        lines.append(tr("By class: {classes}.", classes=listed))
    return lines


@dataclass(frozen=True, eq=False, repr=False)
class GlobalResult:
    r: np.ndarray
    bandwidth: float
    max_distance: float
    observed: np.ndarray
    central: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    p: float
    significant: bool
    ranges: Ranges
    reason: np.ndarray  # why each input point was left out, or ""
    warnings: tuple[str, ...]
    explained: float = 0.0
    _options: Options = field(default_factory=Options)
    _messages: tuple[Message, ...] = ()
    intensity: np.ndarray = field(default_factory=_empty)  # at each point, if it weighted pairs

    def to_frame(self) -> Any:
        """A pandas table with a row for each distance."""
        return _frame({name: getattr(self, name) for name in ("r", *CURVE_NAMES)})

    def plot(self, *, ax: Any = None, unit: str = "") -> Any:
        """The curve in its envelope. Returns the Axes."""
        curve = Envelope(self.r, self.observed, self.central, self.lower, self.upper, self.ranges)
        return plot_envelope(ax, curve, self._options, unit, f"p = {probability(self.p)}")

    def __repr__(self) -> str:
        runs = zip(self.ranges.side[:4], self.ranges.r_from, self.ranges.r_to)
        where = [f"{side_labels()[side]} at {span(start, stop, '')}." for side, start, stop in runs]
        return _summary(self, [f"p = {probability(self.p)}.", *where])


@dataclass(frozen=True, eq=False, repr=False)
class PatternResult:
    statistic: float
    p: float
    r: np.ndarray
    bandwidth: float
    max_distance: float
    reason: np.ndarray  # why each input point was left out, or ""
    warnings: tuple[str, ...]
    explained: float = 0.0
    _messages: tuple[Message, ...] = ()

    def __repr__(self) -> str:
        return _summary(self, [f"p = {probability(self.p)} (statistic {self.statistic:.6g})."])


@dataclass(frozen=True, eq=False)
class Dissent:
    """The best candidate outside the patches that only the test against chance alone takes."""

    rows: np.ndarray
    points: int
    side: str
    observed: float
    expected: float
    p_extra: float
    p_poisson: float

    @property
    def ratio(self) -> float:
        return self.observed / self.expected


class PatchTable:
    """What the result of every scan has: its patches, best first, with their figures."""

    patch: np.ndarray  # for each input row: 1, 2 …, or 0 outside
    reason: np.ndarray  # for each input row: why it was left out, or ""
    side: np.ndarray  # for each patch, like the rest: "upper" or "lower"
    p: np.ndarray
    points: np.ndarray
    observed: np.ndarray
    expected: np.ndarray
    statistic: np.ndarray
    radius: np.ndarray
    max_distance: float
    warnings: tuple[str, ...]
    _outlines: Outlines
    _messages: tuple[Message, ...]

    @cached_property
    def rings(self) -> list[np.ndarray]:
        """Each patch's outline as closed (k × 2) coordinates."""
        return self._outlines.rings()

    @property
    def outlines(self) -> list[BaseGeometry]:
        """The same as Shapely polygons, or multipolygons where a patch is in several parts."""
        return self._outlines.polygons()

    def to_frame(self) -> DataFrame:
        """A pandas table with a row for each patch."""
        columns = {name: getattr(self, name) for name in self._column_names()}
        return _frame({"lima_patch": np.arange(1, len(self.p) + 1), **columns})

    def _column_names(self) -> tuple[str, ...]:
        raise NotImplementedError


@dataclass(frozen=True, eq=False, repr=False)
class PatchResult(PatchTable):
    """`patch` and `reason` have an entry for each input row, and the others one for each patch."""

    patch: np.ndarray  # 1, 2 …, best first; 0 outside
    side: np.ndarray  # "upper" or "lower"
    p: np.ndarray  # of its best candidate
    points: np.ndarray
    mean: np.ndarray
    expected: np.ndarray
    radius: np.ndarray  # of its best candidate
    name: np.ndarray  # of the category, column or part of a cycle; "" for a single number
    max_distance: float
    reason: np.ndarray
    warnings: tuple[str, ...]
    explained: float
    _outlines: Outlines
    # All but `statistic` are NaN without a population. With one, `expected` is a count too, and
    # `mean` is the rate.
    observed: np.ndarray = field(default_factory=_empty)
    ratio: np.ndarray = field(default_factory=_empty)
    statistic: np.ndarray = field(
        default_factory=_empty
    )  # of its best candidate, like both p-values
    p_poisson: np.ndarray = field(default_factory=_empty)  # against chance alone
    p_extra: np.ndarray = field(default_factory=_empty)  # allowing for extra variation
    dispersion: float = np.nan  # φ: a count's variance is E + φE²
    dissent: Dissent | None = None
    _messages: tuple[Message, ...] = ()

    def _column_names(self) -> tuple[str, ...]:
        names = ("side", "p", "points", "mean", "expected", "radius", "name")
        of_counts = ("observed", "ratio", "statistic", "p_poisson", "p_extra")
        return names if np.isnan(self.dispersion) else names + of_counts

    def __repr__(self) -> str:
        is_mean = np.isnan(self.dispersion)
        seen = self.mean if is_mean else self.observed
        lines = [
            f"{n + 1}: {f'{self.name[n]} {self.side[n]}'.strip()}, {self.points[n]:,} points, "
            f"{'mean' if is_mean else 'count'} {rounded(seen[n])} against "
            f"{rounded(self.expected[n])}, p = {probability(self.p[n])}"
            for n in range(min(len(self.p), MOST_PATCHES_SHOWN))
        ]
        if other := self.dissent:
            lines.append(
                f"Against chance alone (poisson=True): {other.side}, {other.points:,} points, "
                f"count {rounded(other.observed)} against {rounded(other.expected)}, p = "
                f"{probability(other.p_poisson)}; here p = {probability(other.p_extra)}"
            )
        return _summary(self, [f"Patches: {len(self.p):,}.", *lines])


@dataclass(frozen=True, eq=False)
class Simulation:
    points: np.ndarray
    marks: np.ndarray  # (points,) or (points × times)
    planted: np.ndarray  # whether each point is inside the scenario's structure


def messages_of(
    result: LocalResult | GlobalResult | PatternResult | PatchTable,
) -> tuple[Message, ...]:
    """Its `warnings` as data, for a front end, and its hints."""
    return result._messages


def _summary(result: Any, lines: list[str]) -> str:
    heading = f"<{type(result).__name__}, up to {rounded(result.max_distance)}"
    return "\n  ".join([heading, *lines, *(f"Warning: {text}" for text in result.warnings)]) + ">"


def _frame(columns: dict[str, np.ndarray], index: Any = None) -> Any:
    emptied = {
        name: np.where(values == "", np.array(None), values) if values.dtype == object else values
        for name, values in columns.items()
    }
    return require("pandas", tr("Making a table")).DataFrame(emptied, index=index)
