"""Patches, with p-values that allow for the whole search."""

from __future__ import annotations

import numpy as np

from ..design import Layout
from ..patches import Outlines, Scan, check_patch_size, search
from ..support import Message, Progress, Runner, texts, work
from .count_tests import TwoTests, two_tests
from .results import PatchResult


def run_patch_test(
    layout: Layout, messages: tuple[Message, ...], runner: Runner, progress: Progress
) -> PatchResult:
    check_patch_size(layout)
    sites, options, steps = layout.sites, layout.options, progress.steps(work.PATCHES)
    marks, reach = sites.marks, layout.reach
    model = marks.kind.model(marks, layout.strata, options.alternative)
    if marks.counts is None:
        searched = search(layout, Scan.of(layout, model), runner, steps["searching"])
        patches = searched.patches(options.alpha, steps["selecting"])
        unknown = np.full(len(patches.p), np.nan)
        tests = TwoTests(patches, unknown, unknown)
    else:
        tests = two_tests(layout, marks.counts, model, runner, progress)
    patches, messages = tests.patches, (*messages, *tests.messages)
    facts = marks.kind.describe(marks, layout.strata, list(zip(patches.members, patches.column)))
    observed, expected = (
        sites.harm_unit * np.array([getattr(fact, name) for fact in facts])
        for name in ("observed", "expected")
    )
    progress(1)
    return PatchResult(
        patch=sites.by_places(patches.number, 0),
        side=np.array([fact.side or _side(s) for fact, s in zip(facts, patches.sign)], dtype="U5"),
        p=patches.p,
        points=np.bincount(patches.number)[1:],
        mean=sites.harm_unit * np.array([fact.mean for fact in facts]),
        expected=expected,
        radius=patches.extent,
        name=np.array([fact.name for fact in facts], dtype=object),
        max_distance=reach,
        reason=sites.reason,
        warnings=texts(messages),
        _messages=messages,
        explained=layout.strata.explained,
        _outlines=Outlines.of(sites.coordinates, patches.number, sites.space, reach),
        observed=observed,
        ratio=observed / expected,
        statistic=patches.statistic,
        p_poisson=tests.p_poisson,
        p_extra=tests.p_extra,
        dispersion=marks.counts.dispersion if marks.counts else np.nan,
        dissent=tests.dissent,
    )


def _side(sign: int) -> str:
    return "upper" if sign > 0 else "lower"
