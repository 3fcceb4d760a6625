"""Draws the shuffles of a local or pattern test, and makes a task for each block."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..design import CurveLayout, Plan
from ..marks import Terms
from ..support import Progress, Runner, Setting, limits, tr, work
from . import shuffles
from .block_resamples import BlockResamples
from .centring import pattern_centring
from .local_curves import CurveTask
from .neighbourhoods import SlotOrder
from .precision import suits_32_bits
from .shuffles import Stream


def needs_whole_labellings(layout: CurveLayout, scheme: str) -> bool:
    """Whether every point needs a label in each permutation, and slots will not do.

    mu(r) depends on every point's mark, and total shuffles share one focal slot.
    """
    return layout.function.centred_by_distance or (scheme == "total" and not layout.strata.is_plain)


def check_local_size(layout: CurveLayout, scheme: str, permutations: int, setting: str) -> None:
    points, values = layout.sites.count, len(layout.smoothing.r)
    remedy = tr("Lower {setting}.", setting=Setting(setting))
    most = int(layout.most_neighbours.max())
    if needs_whole_labellings(layout, scheme):
        copies = 2 if scheme == "conditional" else 1
        limits.check_labellings(points, permutations, remedy, copies)
    if layout.function.centred_by_distance:
        values *= layout.sites.marks.values.shape[1]
    limits.check_permutations(points, values, permutations, setting)
    limits.check_slots(most, permutations, setting)
    slots = int(np.minimum(layout.strata.sizes, most + 1).sum())
    limits.check_labellings(slots, permutations, remedy)


class Resampler:
    def __init__(self, layout: CurveLayout, terms: Terms, scheme: str, runner: Runner) -> None:
        self.layout, self.terms, self.scheme = layout, terms, scheme
        self.seed, self.runner = layout.options.seed, runner

    def for_separate_tests(
        self, plan: Plan, permutations: int, stream: Stream, progress: Progress
    ) -> Iterator[CurveTask]:
        """A task for each block, where points need not agree on who has which mark."""
        layout, strata = self.layout, self.layout.strata
        if needs_whole_labellings(layout, self.scheme):
            return self.shared_by_all(plan, permutations, stream, progress)
        slots = max(*plan.most_neighbours, 1) + 1
        tables = shuffles.slot_tables(strata, slots, permutations, self.seed, stream, progress)
        # A random order of slots keeps points with like surroundings from sharing their luck.
        turns = np.argsort(shuffles.generator(self.seed, Stream.SLOT_ORDER).random(len(strata.of)))

        is_coarse = self.scheme == "conditional" and suits_32_bits(
            layout, self.terms, self.scheme, permutations + 1
        )

        def tasks() -> Iterator[CurveTask]:
            for around, most in zip(layout.surroundings(plan), plan.most_neighbours):
                members = around.members
                present, which, counts = np.unique(
                    strata.of[members], return_inverse=True, return_counts=True
                )
                sizes = np.minimum(counts, most + 1)
                runs = [tables[stratum][:size] for stratum, size in zip(present, sizes)]
                table = runs[0] if len(runs) == 1 else np.concatenate(runs)
                slot_order = SlotOrder((np.cumsum(sizes) - sizes)[which], turns[members])
                resamples = BlockResamples(table, self.terms, members, slot_order)
                yield CurveTask(
                    around,
                    layout.smoothing.around(around.members),
                    resamples,
                    self.scheme,
                    None,
                    is_coarse,
                )

        return tasks()

    def shared_by_all(
        self, plan: Plan, permutations: int, stream: Stream, progress: Progress
    ) -> Iterator[CurveTask]:
        layout, terms = self.layout, self.terms
        steps = progress.steps(work.RESAMPLING)
        table = shuffles.whole_labellings(
            layout.strata, permutations, self.seed, stream, steps["shuffling"]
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
                resamples = BlockResamples(table[members], terms, members, None)
                yield CurveTask(
                    around, layout.smoothing.around(around.members), resamples, self.scheme, centre
                )

        return tasks()
