"""Runs a method's scan over windows of time, and finds when each patch changed."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..changes import Baseline, Episode, Windows, fitted_episodes, joined, standing_alone
from ..data import Options
from ..design import Layout
from ..patches import Outlines, Scan, Search, check_patch_size, search
from ..scores import signs_for
from ..support import Message, Progress, Remedy, Runner, Weight, caution, texts, tr, trn, work
from .change_result import ChangeResult

ROWS_BY_WINDOWS = 4_000  # in a block: under a second of work, so that progress moves


def run_change_test(
    layout: Layout,
    baseline: Baseline,
    messages: tuple[Message, ...],
    runner: Runner,
    progress: Progress,
) -> ChangeResult:
    options, steps = layout.options, progress.steps(work.CHANGES)
    layout = replace(layout, sites=replace(layout.sites, strata=baseline.method.strata))
    check_patch_size(layout)
    windows = Windows.scanned(len(baseline.periods), options.ongoing)
    model = baseline.method.model(windows, signs_for(options.alternative))
    if options.poisson:
        model = model.exhaustive(layout.sites.count, len(windows))
    scan = Scan.of(layout, model, int(np.clip(ROWS_BY_WINDOWS / len(windows), 4, 128)))
    searched = search(layout, scan, runner, steps["searching"])
    searched = replace(searched, largest=baseline.dispersion * searched.largest)
    result = _result(searched, baseline, windows, messages, options.alpha, steps["selecting"])
    if not len(result.p) and options.alpha < result.least_p < 1:
        nearest = _result(searched, baseline, windows, messages, result.least_p, progress.finished)
        result = replace(result, nearest=nearest if len(nearest.p) else None)
    progress(1)
    return result


def _result(
    searched: Search,
    baseline: Baseline,
    windows: Windows,
    messages: tuple[Message, ...],
    alpha: float,
    progress: Progress,
) -> ChangeResult:
    """The patches at this `alpha`; only the best if it is laxer than that of the options."""
    sites, options, method = searched.layout.sites, searched.layout.options, baseline.method
    patches, panel, reach = searched.patches(alpha, progress), method.panel, searched.layout.reach
    episodes = fitted_episodes(
        patches, windows, method, baseline.periods, options, progress.finished
    )
    episodes = episodes[: 1 if alpha > options.alpha else None]
    if len(episodes) > 1 and not options.poisson:  # SaTScan would list them all
        critical = np.quantile(searched.largest[1:], 1 - alpha)
        episodes = standing_alone(episodes, method, patches.statistic / max(critical, 1e-9))
    episodes, of_echoes = _without_echoes(episodes, options)
    if searched.scan.model.edges is not None:
        episodes = joined(episodes, searched.links[searched.place])
    number = np.zeros(sites.count, dtype=np.intp)
    for rank, episode in enumerate(episodes, 1):
        number[episode.members] = rank
    best = np.array([episode.patch for episode in episodes], dtype=np.intp)
    series, observed = _summed(panel.observed, panel.are_counts, episodes)
    expected_series, expected = _summed(panel.expected, panel.are_counts, episodes)
    messages = (*messages, *of_echoes, *searched.skipped_sizes)
    return ChangeResult(
        patch=sites.by_places(number, 0),
        side=np.array(["upper" if episode.sign > 0 else "lower" for episode in episodes], "U5"),
        status=np.array([episode.status(panel) for episode in episodes], dtype="U7"),
        first=np.array([episode.first for episode in episodes], dtype=np.intp),
        last=np.array([episode.last for episode in episodes], dtype=np.intp),
        p=patches.p[best],
        points=np.bincount(number)[1:],
        observed=observed,
        expected=expected,
        series=series,
        expected_series=expected_series,
        statistic=patches.statistic[best],
        radius=patches.extent[best],
        recurrence=(1 if options.ongoing else np.nan) / patches.p[best],
        periods=baseline.periods,
        method=method.name,
        drift=baseline.drift,
        by_weekday=baseline.by_weekday,
        least_p=float(searched.p.min()),
        max_distance=reach,
        reason=sites.reason,
        cautions=texts(messages, Weight.CAUTION),
        warnings=texts(messages),
        _outlines=Outlines.of(sites.coordinates, number, sites.space, reach),
        _messages=messages,
    )


def _summed(
    table: np.ndarray, are_counts: bool, episodes: list[Episode]
) -> tuple[np.ndarray, np.ndarray]:
    """Each patch's series and its total in the window: sums of counts, or means of values."""
    combine = np.sum if are_counts else np.mean
    series = np.array([combine(table[episode.members], axis=0) for episode in episodes])
    totals = np.array([combine(row[episode.window]) for row, episode in zip(series, episodes)])
    return series.reshape(-1, table.shape[1]), totals


def _without_echoes(
    episodes: list[Episode], options: Options
) -> tuple[list[Episode], list[Message]]:
    """The episodes to list, and a caution if some only reflect a change that was not sought."""
    echoes = [str(number) for number, episode in enumerate(episodes, 1) if episode.is_echo]
    if not echoes:
        return episodes, []
    advice = tr("Set `ongoing=off` and `alternative=two-sided` to see it.")
    if not options.ongoing:
        advice = tr("Set `alternative=two-sided` to see it.")
    elif options.alternative == "two-sided":
        advice = tr("Set `ongoing=off` to see it.")
    wider: dict[str, object] = {"ongoing": False} if options.ongoing else {}
    if options.alternative != "two-sided":
        wider["alternative"] = "two-sided"
    if options.poisson:  # SaTScan would list them
        fact = trn(
            "Patch {numbers} may only reflect a change that has ended, or went in the other "
            "direction.",
            "Patches {numbers} may only reflect a change that has ended, or went in the other "
            "direction.",
            len(echoes),
            numbers=", ".join(echoes),
        )
    else:
        episodes = [episode for episode in episodes if not episode.is_echo]
        fact = trn(
            "Not listed: {n:,} change that had ended, or went in the other direction.",
            "Not listed: {n:,} changes that had ended, or went in the other direction.",
            len(echoes),
        )
    return episodes, [caution(fact, advice, Remedy(wider))]
