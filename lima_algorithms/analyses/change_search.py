"""Runs a method's scan over windows of time, and finds when each patch changed."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..changes import (
    Baseline,
    Episode,
    Recorded,
    WholeMap,
    Windows,
    combined,
    first_period,
    fitted_episodes,
    joined,
    lone_episodes,
    standing_alone,
)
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
    windows, since = Windows.scanned(len(baseline.periods), options.ongoing), None
    if options.since is not None:
        since, of_since = first_period(options.since, baseline.periods)
        windows, messages = Windows.since(since, len(baseline.periods)), (*messages, *of_since)
    model = baseline.method.model(windows, signs_for(options.alternative))
    if options.poisson:
        model = model.exhaustive(layout.sites.count, len(windows))
    scan = Scan.of(layout, model, int(np.clip(ROWS_BY_WINDOWS / len(windows), 4, 128)))
    searched = search(layout, scan, runner, steps["searching"])
    searched = replace(searched, largest=baseline.dispersion * searched.largest)
    recorded = Recorded.of(layout.sites, baseline.method.panel)
    found = _Found(searched, baseline, windows, recorded, since)
    episodes, of_echoes = found.episodes(options.alpha, steps["selecting"])
    lone = found.lone(episodes)
    is_quiet = _numbers([one for one in episodes + lone if one.sign > 0], layout.sites.count) == 0
    whole_map = WholeMap.of(layout.sites, baseline.periods, is_quiet, since)
    result = found.result(episodes, whole_map, (*messages, *of_echoes, *searched.skipped_sizes))
    if lone:
        result = replace(result, lone=found.result(lone, whole_map, messages))
    if not episodes and options.alpha < result.least_p < 1:
        nearest = found.episodes(result.least_p, progress.finished)[0]
        result = replace(
            result, nearest=found.result(nearest, whole_map, messages) if nearest else None
        )
    progress(1)
    return result


@dataclass(frozen=True)
class _Found:
    searched: Search
    baseline: Baseline
    windows: Windows
    recorded: Recorded
    since: int | None

    def episodes(self, alpha: float, progress: Progress) -> tuple[list[Episode], list[Message]]:
        """The patches at this `alpha`; only the best if it is laxer than that of the options."""
        searched, method, options = (
            self.searched,
            self.baseline.method,
            self.searched.layout.options,
        )
        patches, of_shadows = searched.patches(alpha, progress), []
        episodes = fitted_episodes(
            patches,
            self.windows,
            method,
            searched.layout.sites,
            self.baseline.periods,
            progress.finished,
        )
        episodes = list(filter(self._is_on_record, episodes))[
            : 1 if alpha > options.alpha else None
        ]
        if len(episodes) > 1:
            critical = np.quantile(searched.largest[1:], 1 - alpha)
            alone = standing_alone(episodes, method, max(critical, 1e-9))
            if options.poisson:  # SaTScan would list them all
                of_shadows = _shadows(episodes, alone)
            else:
                episodes = alone
        episodes, of_echoes = _without_echoes(episodes, options)
        if searched.scan.model.edges is not None:
            episodes = joined(episodes, searched.links[searched.place])
        return episodes, [*of_echoes, *of_shadows]

    def lone(self, patches: list[Episode]) -> list[Episode]:
        """Outbreaks at single places that no patch tells of, where one place cannot be a patch."""
        layout, baseline = self.searched.layout, self.baseline
        if self.searched.scan.model.sizes.fewest == 1:
            return []
        episodes = lone_episodes(
            self.windows, baseline.method.panel, layout.sites, baseline.periods
        )
        return [
            episode
            for episode in filter(self._is_on_record, episodes)
            if not any(patch.tells_of(episode) for patch in patches)
        ]

    def result(
        self, episodes: list[Episode], whole_map: WholeMap, messages: tuple[Message, ...]
    ) -> ChangeResult:
        layout, baseline, recorded = self.searched.layout, self.baseline, self.recorded
        sites, number = layout.sites, _numbers(episodes, layout.sites.count)
        series = np.reshape(
            [recorded.series(one.members) for one in episodes], (-1, 2, len(baseline.periods))
        )
        totals = np.reshape([recorded.total(one.members, one.window) for one in episodes], (-1, 2))
        p, statistic, radius = np.reshape([one.candidate for one in episodes], (-1, 3)).T
        place_observed, place_expected = self._of_each_place(episodes)
        return ChangeResult(
            patch=sites.by_places(number, 0),
            side=np.array(["upper" if one.sign > 0 else "lower" for one in episodes], "U5"),
            status=np.array([one.status(baseline.method.panel) for one in episodes], dtype="U7"),
            first=np.array([one.first for one in episodes], dtype=np.intp),
            last=np.array([one.last for one in episodes], dtype=np.intp),
            p=p,
            points=np.bincount(number)[1:],
            observed=totals[:, 0],
            expected=totals[:, 1],
            series=series[:, 0],
            expected_series=series[:, 1],
            statistic=statistic,
            radius=radius,
            recurrence=(1 if layout.options.ongoing else np.nan) / p,
            periods=baseline.periods,
            method=baseline.method.name,
            drift=baseline.drift,
            by_weekday=baseline.by_weekday,
            least_p=float(self.searched.p.min()),
            max_distance=layout.reach,
            reason=sites.reason,
            cautions=texts(messages, Weight.CAUTION),
            warnings=texts(messages),
            _outlines=Outlines.of(sites.coordinates, number, sites.space, layout.reach),
            _messages=messages,
            is_current=np.array([one.is_current for one in episodes], dtype=bool),
            place_observed=place_observed,
            place_expected=place_expected,
            whole_map=whole_map,
            since=self.since,
        )

    def _is_on_record(self, episode: Episode) -> bool:
        """Whether its sign still holds with no filled value, and with every correction."""
        observed, expected = self.recorded.total(episode.members, episode.window)
        return bool(episode.sign * (observed - expected) > 0)

    def _of_each_place(self, episodes: list[Episode]) -> tuple[np.ndarray, np.ndarray]:
        sites = self.searched.layout.sites
        figures = np.full((2, sites.count), np.nan)
        for episode in episodes:
            figures[:, episode.members] = self.recorded.each(episode.members, episode.window)
        if self.since is not None:
            figures = self.recorded.each(np.arange(sites.count), slice(self.since, None))
        observed, expected = (sites.by_places(row, np.nan) for row in figures)
        if self.since is not None:
            given = np.delete(sites.by_place.marks, sites.dropped_times, axis=1)
            untested = combined(given[:, self.since :], self.recorded.are_counts, axis=1)
            observed = np.where(sites.label < 0, untested, observed)
            expected[(sites.label < 0) & ~given.any(axis=1) & self.recorded.are_counts] = 0
        return observed, expected


def _numbers(episodes: list[Episode], count: int) -> np.ndarray:
    number = np.zeros(count, dtype=np.intp)
    for rank, episode in enumerate(episodes, 1):
        number[episode.members] = rank
    return number


def _shadows(episodes: list[Episode], alone: list[Episode]) -> list[Message]:
    """A caution for the patches that go against the strongest, and would not stand without it."""
    standing = {id(episode) for episode in alone}
    numbers = [
        str(number)
        for number, episode in enumerate(episodes, 1)
        if id(episode) not in standing and episode.sign != episodes[0].sign
    ]
    fact = trn(
        "Patch {numbers} may only reflect a stronger patch, which moves what is expected "
        "everywhere.",
        "Patches {numbers} may only reflect a stronger patch, which moves what is expected "
        "everywhere.",
        len(numbers),
        numbers=", ".join(numbers),
    )
    advice = tr("Set `poisson=off` to leave such patches out.")
    return [caution(fact, advice, Remedy({"poisson": False}))] if numbers else []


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
