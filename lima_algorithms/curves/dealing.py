"""Draws the shuffles of a local or pattern test, and hands each block its share."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..design import Layout, Plan
from ..marks import Terms
from ..support import Progress, Runner, limits, work
from . import shuffles
from .centring import pattern_centring
from .deal import Deal
from .local_curves import CurveTask
from .shuffles import Stream


def check_local_size(layout: Layout, scheme: str, permutations: int, setting: str) -> None:
    points, values = layout.points.count, len(layout.smoothing.r)
    if layout.function.centred_by_distance:
        values *= layout.points.marks.values.shape[1]
        copies = 2 if scheme == "conditional" else 1
        limits.check_labellings(points, permutations, f"Lower `{setting}`.", copies)
    limits.check_permutations(points, values, permutations, setting)
    limits.check_seats(int(layout.most_neighbours.max()), permutations, setting)


class Dealer:
    def __init__(self, layout: Layout, terms: Terms, scheme: str, runner: Runner) -> None:
        self.layout, self.terms, self.scheme = layout, terms, scheme
        self.seed, self.runner = layout.options.seed, runner

    def for_separate_tests(
        self, plan: Plan, permutations: int, stream: Stream, progress: Progress
    ) -> Iterator[CurveTask]:
        """Each point is tested alone, so points need not agree on who has which mark."""
        if self.layout.function.centred_by_distance:  # mu(r) depends on every point's mark
            return self.shared_by_all(plan, permutations, stream, progress)
        count = self.layout.points.count
        seats = max(*plan.most_neighbours, 1) + 1
        rng = shuffles.generator(self.seed, stream)
        table = shuffles.seat_labels(count, seats, permutations, rng, progress)
        # A random order of seating keeps points with like surroundings from sharing their luck.
        seating = np.argsort(shuffles.generator(self.seed, Stream.SEATING).random(count))
        return (
            CurveTask(
                around,
                self.layout.smoothing,
                Deal(
                    table[: max(most, 1) + 1], self.terms, around.members, seating[around.members]
                ),
                self.scheme,
                None,
            )
            for around, most in zip(self.layout.surroundings(plan), plan.most_neighbours)
        )

    def shared_by_all(
        self, plan: Plan, permutations: int, stream: Stream, progress: Progress
    ) -> Iterator[CurveTask]:
        layout, terms = self.layout, self.terms
        steps = progress.steps(work.DEALING)
        rng = shuffles.generator(self.seed, stream)
        table = shuffles.whole_labellings(
            layout.points.count, permutations, rng, steps["shuffling"]
        )
        centring = holders = None
        if layout.function.centred_by_distance:
            centring = pattern_centring(layout, terms, table, self.runner, steps["centring"])
            if self.scheme == "conditional":
                holders = shuffles.holders(table, steps["holders"])

        def tasks() -> Iterator[CurveTask]:
            for around in layout.surroundings(plan):
                members, centre = around.members, centring
                if centring is not None and holders is not None:
                    centre = replace(centring, members=members, holders=holders[members])
                deal = Deal(table[members], terms, members, None)
                yield CurveTask(around, layout.smoothing, deal, self.scheme, centre)

        return tasks()
