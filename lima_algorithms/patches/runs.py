"""Runs: the sites from one step of a road to a later one."""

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
    step: np.ndarray  # of each member
    first: np.ndarray  # for each row: its first step,
    shortest: np.ndarray  # the last of its shortest run,
    longest: np.ndarray  # and the last of its longest

    def _measure(self) -> np.ndarray:
        first, step = self.first[:, None], self.step[None]
        extent = np.maximum(step, self.shortest[:, None]) - first
        return np.where((step >= first) & (step <= self.longest[:, None]), extent, np.inf)


@dataclass(frozen=True)
class Runs(Family):
    """A row for each step at which a run can start. An extent is the number of steps beyond it."""

    roads: Roads
    length: float | None = None  # if it is set, a row has only the run that is nearest to it
    has_edges = False

    @cached_property
    def step(self) -> np.ndarray:
        """Of each site, or -1."""
        return self.roads.step_of_cell[self.layout.sites.rows]

    @cached_property
    def spans(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each row's first step, and the last of its shortest and of its longest run."""
        roads = self.roads
        road, first = roads.road[roads.steps], np.arange(len(roads.steps))
        shortest, longest = first + FEWEST_STEPS - 1, np.searchsorted(road, road, "right") - 1
        first, shortest, longest = np.array([first, shortest, longest])[:, shortest <= longest]
        if self.length is None:
            return first, shortest, longest
        middles = (roads.ruler[roads.steps] + roads.ruler[roads.steps + 1]) / 2
        last = np.searchsorted(middles, roads.ruler[roads.steps[first]] + self.length) - 1
        last = np.clip(last, shortest, longest)
        fits = np.abs(np.log(roads.length(first, last) / self.length)) <= np.log(LENGTH_WITHIN)
        return first[fits], last[fits], last[fits]

    @property
    def rows(self) -> int:
        return len(self.spans[0])

    def around(self, rows: np.ndarray) -> Surroundings:
        first, shortest, longest = (column[rows] for column in self.spans)
        order, steps = self._by_step
        stretch = slice(steps.searchsorted(first.min()), steps.searchsorted(longest.max(), "right"))
        focal = steps[stretch].searchsorted(first)
        return _Along(order[stretch], focal, np.inf, steps[stretch], first, shortest, longest)

    def sizes(self, allowed: Sizes) -> np.ndarray:
        (first, _, longest), steps = self.spans, self._by_step[1]
        most = int((steps.searchsorted(longest, "right") - steps.searchsorted(first)).max())
        sizes = Sizes(FEWEST_STEPS, 1).up_to(most - 1, most)
        return sizes if self.length is None else sizes[:1]  # the others join with the third

    def overlaps(
        self, sites: np.ndarray, rows: np.ndarray
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        first, _, longest = (column[rows] for column in self.spans)
        held = np.append(np.sort(self.step[sites]), np.inf)
        step = held[held.searchsorted(first)]
        meets = step <= longest
        yield rows[meets], (step - first)[meets]

    @cached_property
    def _by_step(self) -> tuple[np.ndarray, np.ndarray]:
        order = np.argsort(self.step, kind="stable")
        return order, self.step[order]
