"""Cells, and which events are in them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Callable

import numpy as np

from ..network import Network
from ..support import LimaError, Message, Weight, reason_counts, sentences, texts, tr, translatable
from .strokes import CutStreets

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

    def _saying(self, messages: Iterable[Message]) -> Cells:
        every = (*self._messages, *messages)
        cautions = texts(every, Weight.CAUTION)
        return replace(self, warnings=texts(every), cautions=cautions, _messages=every)

    @cached_property
    def counts(self) -> np.ndarray:
        """Fractional where events on a junction were shared."""
        return self._counts_of(self._events)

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
