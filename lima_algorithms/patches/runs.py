"""Runs: the steps from one to a later one on the same road. Site k is step k."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..cells import Roads
from ..scores import Sizes
from ..space import Surroundings
from .families import Family

FEWEST_STEPS = 3
LENGTH_WITHIN = 1.35  # a factor, either way, of a length that is asked for


@dataclass(frozen=True)
class _Along(Surroundings):
    shortest: np.ndarray  # for each row, the last step of its shortest run
    longest: np.ndarray  # and of its longest

    def _measure(self) -> np.ndarray:
        first, step = self.members[self.focal, None], self.members[None]
        extent = np.maximum(step, self.shortest[:, None]) - first
        return np.where((step >= first) & (step <= self.longest[:, None]), extent, np.inf)


@dataclass(frozen=True)
class Runs(Family):
    """A row for each step at which a run can start. An extent is the number of steps beyond it."""

    roads: Roads
    length: float | None = None  # if it is set, a row has only the run that is nearest to it
    has_edges = False

    @cached_property
    def spans(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each row's first step, and the last of its shortest and of its longest run."""
        roads = self.roads
        road, first = roads.road[roads.steps[:, 0]], np.arange(len(roads.steps))
        shortest, longest = first + FEWEST_STEPS - 1, np.searchsorted(road, road, "right") - 1
        first, shortest, longest = np.array([first, shortest, longest])[:, shortest <= longest]
        if self.length is None:
            return first, shortest, longest
        middles = roads.ruler[roads.steps + np.array([0, 1])].mean(axis=1)
        last = np.searchsorted(middles, roads.ruler[roads.steps[first, 0]] + self.length) - 1
        last = np.clip(last, shortest, longest)
        fits = np.abs(np.log(roads.length(first, last) / self.length)) <= np.log(LENGTH_WITHIN)
        return first[fits], last[fits], last[fits]

    @property
    def rows(self) -> int:
        return len(self.spans[0])

    def around(self, rows: np.ndarray) -> Surroundings:
        first, shortest, longest = (column[rows] for column in self.spans)
        members = np.arange(first.min(), longest.max() + 1)
        return _Along(members, first - members[0], np.inf, shortest, longest)

    def sizes(self, allowed: Sizes) -> np.ndarray:
        first, _, longest = self.spans
        most = int((longest - first).max()) + 1
        sizes = Sizes(FEWEST_STEPS, 1).up_to(most - 1, most)
        return sizes if self.length is None else sizes[:1]  # the others join with the third

    def overlaps(
        self, sites: np.ndarray, rows: np.ndarray
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        first, _, longest = (column[rows] for column in self.spans)
        held = np.append(np.sort(sites), np.inf)
        step = held[held.searchsorted(first)]
        meets = step <= longest
        yield rows[meets], (step - first)[meets]
