"""Cells, and which events are in them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Callable

import numpy as np

from ..network import Network
from ..support import LimaError, Message, Weight, reason_counts, sentences, texts, tr, translatable
from .harm import checked_harm, harm_unit
from .junctions import Junctions
from .strokes import CutStreets

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

NO_LOCATION = translatable("No geometry")


@dataclass(frozen=True)
class Shares:
    """A row for each event and cell that it counts in, by event. An event's shares sum to 1."""

    event: np.ndarray
    cell: np.ndarray
    share: np.ndarray

    @classmethod
    def whole(cls, event: np.ndarray, cell: np.ndarray) -> Shares:
        return cls(event, cell, np.ones(len(event)))


@dataclass(frozen=True)
class Cells:
    """`points`, `counts` and `population` have a row for each cell, ready for `patch_test`."""

    points: np.ndarray  # the middle of each cell
    population: np.ndarray  # `measure`, unless something else was given
    measure: np.ndarray  # length or area
    shares: Shares
    reason: np.ndarray  # for each event: why it was left out, or ""
    size: float | None = None  # a piece's length or a hexagon's width, as aimed for
    line: np.ndarray | None = None  # of the network, at the middle of each piece; -1 in a gap
    geographic: bool = False
    warnings: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()  # those of the warnings that can change the conclusion
    network: Network | None = None  # with one line for each road, to measure along
    events: np.ndarray | None = None  # how many each row stands for, unless it is 1
    moved_far: np.ndarray | None = None  # for each row: whether it was, to reach a street
    _draw: Callable[[], list[list[np.ndarray]]] = field(default=list, repr=False)
    _streets: CutStreets | None = field(default=None, repr=False)
    _messages: tuple[Message, ...] = field(default=(), repr=False)
    _junctions: Junctions | None = field(default=None, repr=False)
    _harm: np.ndarray | None = field(default=None, repr=False)  # of each row

    def _weighed(self, weight: ArrayLike | None) -> Cells:
        if weight is None:
            return self
        return replace(self, _harm=checked_harm(weight, self._events, self.reason))

    def _saying(self, messages: Iterable[Message]) -> Cells:
        every = (*self._messages, *messages)
        cautions = texts(every, Weight.CAUTION)
        return replace(self, warnings=texts(every), cautions=cautions, _messages=every)

    @cached_property
    def counts(self) -> np.ndarray:
        """Fractional where events on a junction were shared."""
        return self._counts_of(self._events)

    @cached_property
    def harm(self) -> np.ndarray:
        """The sum of `weight` in each cell. Without weights, its count."""
        return self._counts_of(self._amounts)

    @cached_property
    def harm_unit(self) -> float:
        """The harm that a test takes for one event."""
        return 1.0 if self._harm is None else harm_unit(self._harm, self._events)

    @cached_property
    def test_counts(self) -> np.ndarray:
        """What to test: `harm` in its unit, with each junction's on one of its arms.

        Spread over the arms, one busy junction would pass for several busy neighbours.
        """
        row, cell, share = self.shares.event, self.shares.cell, self.shares.share
        if self._junctions is not None:
            is_tested = np.nan_to_num(self.population[cell]) > 0
            cell = self._junctions.gathered(row, cell, share * self._events[row] * is_tested)
        return np.bincount(cell, share * self._amounts[row], len(self.points)) / self.harm_unit

    @property
    def _amounts(self) -> np.ndarray:
        return self._events if self._harm is None else self._harm

    @property
    def _events(self) -> np.ndarray:
        return np.ones(len(self.reason), dtype=np.intp) if self.events is None else self.events

    def _counts_of(self, events: np.ndarray) -> np.ndarray:
        shares = self.shares
        return np.bincount(shares.cell, shares.share * events[shares.event], len(self.points))

    @cached_property
    def shapes(self) -> list[list[np.ndarray]]:
        """Each cell's lines, or closed rings, as (k, 2) coordinates. Its largest comes first."""
        return self._draw()

    @property
    def counted(self) -> int:
        return int(self._events.sum()) - self.left_out

    @property
    def left_out(self) -> int:
        return int(self._events[self.reason != ""].sum())


def first_reasons(coordinates: np.ndarray) -> np.ndarray:
    reason = np.full(len(coordinates), "", dtype=object)
    reason[~np.isfinite(coordinates).all(axis=1)] = NO_LOCATION
    still_counted(reason, tr("Give `points` with coordinates."))
    return reason


def still_counted(reason: np.ndarray, remedy: str) -> np.ndarray:
    """The events that have not been left out. There must be some."""
    events = np.flatnonzero(reason == "")
    if not len(events):
        cause = tr("No event can be counted. {reasons}.", reasons=reason_counts(reason))
        raise LimaError(sentences(cause, remedy))
    return events


def by_cell(
    parts: list[np.ndarray], cell: np.ndarray, measure: np.ndarray
) -> list[list[np.ndarray]]:
    shapes: list[list[np.ndarray]] = [[] for _ in range(cell.max() + 1)]
    for part in np.argsort(-measure, kind="stable").tolist():
        shapes[cell[part]].append(parts[part])
    return shapes
