"""Patches, with p-values that allow for the whole search."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..design import Layout
from ..patches import Outlines, Patches, Search, check_patch_size, search
from ..support import Message, Progress, Runner, texts, work
from .results import Dissent, PatchResult


def run_patch_test(
    layout: Layout, messages: tuple[Message, ...], runner: Runner, progress: Progress
) -> PatchResult:
    check_patch_size(layout)
    sites, options, steps = layout.sites, layout.options, progress.steps(work.PATCHES)
    marks, reach = sites.marks, layout.reach
    scans = marks.kind.scans(marks, layout.strata, options.alternative)
    if options.poisson:
        scan = scans["p_poisson"]
        scans["p_poisson"] = replace(scan, candidates=scan.candidates.exhaustive(sites.count))
    parts = steps["searching"].steps(dict.fromkeys(scans, 1))
    searches = {name: search(layout, scan, runner, parts[name]) for name, scan in scans.items()}
    usual, *others = searches.values()
    if usual.scan.may_vary_too_little:
        usual = searches["p_extra"] = usual.no_laxer_than(searches["p_poisson"])
    deciding = others[0] if options.poisson else usual
    found = deciding.patches(options.alpha, steps["selecting"])
    facts = marks.kind.describe(marks, layout.strata, list(zip(found.members, found.column)))
    observed, expected = (
        np.array([getattr(one, name) for one in facts]) for name in ("observed", "expected")
    )
    every_p = {
        name: one.p_like(deciding, found.centre)[np.arange(len(facts)), found.level]
        for name, one in searches.items()
        if others
    }
    dissent = None
    if others and not options.poisson:
        dissent = _dissent(others[0], usual, found, steps["selecting"].finished)
    messages = (*messages, *deciding.skipped_sizes)
    progress(1)
    return PatchResult(
        patch=sites.by_places(found.number, 0),
        side=np.array([one.side or _side(s) for one, s in zip(facts, found.sign)], dtype="U5"),
        p=found.p,
        points=np.bincount(found.number)[1:],
        mean=np.array([one.mean for one in facts]),
        expected=expected,
        radius=found.radius,
        name=np.array([one.name for one in facts], dtype=object),
        max_distance=reach,
        reason=sites.reason,
        warnings=texts(messages),
        _messages=messages,
        explained=layout.strata.explained,
        _outlines=Outlines.of(sites.coordinates, found.number, sites.space, reach),
        observed=observed,
        ratio=observed / expected,
        statistic=found.statistic,
        p_poisson=every_p.get("p_poisson", np.full(len(facts), np.nan)),
        p_extra=every_p.get("p_extra", np.full(len(facts), np.nan)),
        dispersion=marks.counts.dispersion if marks.counts else np.nan,
        dissent=dissent,
    )


def _dissent(lenient: Search, strict: Search, found: Patches, progress: Progress) -> Dissent | None:
    layout, p_strict = strict.layout, strict.p_like(lenient, np.arange(len(lenient.p)))
    best = lenient.best_apart(
        p_strict > layout.options.alpha, np.flatnonzero(found.number), progress
    )
    if best is None:
        return None
    (inside, ball), marks = best, layout.sites.marks
    (facts,) = marks.kind.describe(marks, layout.strata, [(inside, 0)])
    return Dissent(
        rows=np.flatnonzero(np.isin(layout.sites.label, inside)),
        points=len(inside),
        side=_side(lenient.balls.sign[ball]),
        observed=float(facts.observed),
        expected=float(facts.expected),
        p_extra=float(p_strict[ball]),
        p_poisson=float(lenient.p[ball]),
    )


def _side(sign: int) -> str:
    return "upper" if sign > 0 else "lower"
