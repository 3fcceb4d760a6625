"""Patches, with p-values that allow for the whole search."""

from __future__ import annotations

import numpy as np

from ..design import Layout
from ..patches import Outlines, Patches, Scan, Search, check_patch_size, search
from ..support import Message, Progress, Runner, texts, work
from .results import Dissent, PatchResult


def run_patch_test(
    layout: Layout, messages: tuple[Message, ...], runner: Runner, progress: Progress
) -> PatchResult:
    check_patch_size(layout)
    sites, options, steps = layout.sites, layout.options, progress.steps(work.PATCHES)
    marks, reach = sites.marks, layout.reach
    models = marks.kind.models(marks, layout.strata, options.alternative)
    if options.poisson:
        models["p_poisson"] = models["p_poisson"].exhaustive(sites.count)
    parts = steps["searching"].steps(dict.fromkeys(models, 1))
    searches = {
        name: search(layout, Scan.of(layout, model), runner, parts[name])
        for name, model in models.items()
    }
    usual, *others = searches.values()
    if usual.scan.model.may_vary_too_little:
        usual = searches["p_extra"] = usual.no_laxer_than(searches["p_poisson"])
    deciding = others[0] if options.poisson else usual
    patches = deciding.patches(options.alpha, steps["selecting"])
    facts = marks.kind.describe(marks, layout.strata, list(zip(patches.members, patches.column)))
    observed, expected = (
        np.array([getattr(fact, name) for fact in facts]) for name in ("observed", "expected")
    )
    every_p = {
        name: searched.p_like(deciding, patches.row)[np.arange(len(facts)), patches.level]
        for name, searched in searches.items()
        if others
    }
    dissent = None
    if others and not options.poisson:
        dissent = _dissent(others[0], usual, patches, steps["selecting"].finished)
    messages = (*messages, *deciding.skipped_sizes)
    progress(1)
    return PatchResult(
        patch=sites.by_places(patches.number, 0),
        side=np.array([fact.side or _side(s) for fact, s in zip(facts, patches.sign)], dtype="U5"),
        p=patches.p,
        points=np.bincount(patches.number)[1:],
        mean=np.array([fact.mean for fact in facts]),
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
        p_poisson=every_p.get("p_poisson", np.full(len(facts), np.nan)),
        p_extra=every_p.get("p_extra", np.full(len(facts), np.nan)),
        dispersion=marks.counts.dispersion if marks.counts else np.nan,
        dissent=dissent,
    )


def _dissent(
    lenient: Search, strict: Search, patches: Patches, progress: Progress
) -> Dissent | None:
    layout, p_strict = strict.layout, strict.p_like(lenient, np.arange(len(lenient.p)))
    best = lenient.best_apart(
        p_strict > layout.options.alpha, np.flatnonzero(patches.number), progress
    )
    if best is None:
        return None
    (candidate, inside), marks = best, layout.sites.marks
    (facts,) = marks.kind.describe(marks, layout.strata, [(inside, 0)])
    return Dissent(
        rows=np.flatnonzero(np.isin(layout.sites.label, inside)),
        points=len(inside),
        side=_side(lenient.candidates.sign[candidate]),
        observed=float(facts.observed),
        expected=float(facts.expected),
        p_extra=float(p_strict[candidate]),
        p_poisson=float(lenient.p[candidate]),
    )


def _side(sign: int) -> str:
    return "upper" if sign > 0 else "lower"
