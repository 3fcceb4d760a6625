"""When each patch's change began and ended, and its status."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..data import Options, Sites
from ..network import connected_groups
from ..patches import Patches
from ..scores import signs_for
from ..support import Progress
from ..time import Periods
from .lone_places import lone_places
from .panel import Method, Panel
from .windows import Windows

CLEARLY_BETTER = 4.0  # in squared standard deviations
BORNE_OUT = 0.25  # of a window's departure from the other periods


class Candidate(NamedTuple):
    """A patch's best circle and window in the scan. A lone place has none."""

    p: float = np.nan
    statistic: float = np.nan
    radius: float = np.nan


@dataclass(frozen=True)
class Episode:
    """A patch with its window of time. Its excess in the window always has its `sign`."""

    members: np.ndarray
    sign: int
    first: int
    last: int
    candidate: Candidate
    is_echo: bool = False  # it owes everything to a change of a sort that was not sought
    is_current: bool = False  # it reaches the last period, which bears it out

    @property
    def window(self) -> slice:
        return slice(self.first, self.last + 1)

    def tells_of(self, other: Episode) -> bool:
        overlaps = self.first <= other.last and other.first <= self.last
        return self.sign == other.sign and overlaps and set(other.members) <= set(self.members)

    def status(self, panel: Panel) -> str:
        if self.last < panel.observed.shape[1] - 1:
            return "past"
        if panel.is_high(self.members, self.first, self.last):
            return "growing" if self.sign > 0 else "fading"
        return "new" if self.sign > 0 else "falling"


def fitted_episodes(
    patches: Patches,
    scanned: Windows,
    method: Method,
    sites: Sites,
    periods: Periods,
    progress: Progress,
) -> list[Episode]:
    """An episode for each patch, with the best of all windows.

    The scan tries only some windows and clips strong changes, so each is fitted afresh. A patch
    whose own figures support no window is dropped.
    """
    options = sites.options
    windows, episodes = _fitted_windows(scanned, options), []
    for patch, (members, column) in enumerate(zip(patches.members, patches.column)):
        progress(0)
        fit = _Fit.of(method, members, windows)
        is_sought = np.isin(fit.sign, signs_for(options.alternative))
        near = (windows.first <= scanned.last[column]) & (windows.last >= scanned.first[column])
        if options.ongoing:
            is_sought &= windows.last == len(periods) - 1
        if options.ongoing and options.poisson:  # SaTScan's windows are never longer than half
            is_sought &= windows.turn > 0
        own = fit.best(is_sought & near & (fit.sign == patches.sign[patch]))
        strongest = fit.clearest
        is_rival = fit.contrast[strongest] > fit.contrast[own] + CLEARLY_BETTER
        best = strongest if is_rival and is_sought[strongest] else own
        if best < 0:
            continue
        is_echo = is_rival and best == own and fit.is_echo(own, strongest)
        if periods.covered[-1] < 1:
            best = fit.to_the_end(best)
        first, last = int(windows.first[best]), int(windows.last[best])
        candidate = Candidate(patches.p[patch], patches.statistic[patch], patches.extent[patch])
        episode = Episode(members, int(fit.sign[best]), first, last, candidate, bool(is_echo))
        episodes.append(_with_its_end(episode, method.panel, sites, periods))
    return episodes


def lone_episodes(scanned: Windows, panel: Panel, sites: Sites, periods: Periods) -> list[Episode]:
    """An episode for each single place whose rise is far beyond any other's."""
    options = sites.options
    if 1 not in signs_for(options.alternative):
        return []
    episodes = [
        _with_its_end(Episode(np.array([site]), 1, first, last, Candidate()), panel, sites, periods)
        for site, first, last in lone_places(panel, scanned, _fitted_windows(scanned, options))
    ]
    only_current = options.ongoing and options.since is None
    return [episode for episode in episodes if episode.is_current or not only_current]


def _fitted_windows(scanned: Windows, options: Options) -> Windows:
    return Windows.every(scanned.periods) if options.since is None else scanned


def _with_its_end(episode: Episode, panel: Panel, sites: Sites, periods: Periods) -> Episode:
    """Current if the last period bears it out. Ended if the last ones clearly fall short of it."""
    if episode.last < len(periods) - 1:
        return episode
    part, first, options = panel.part(episode.members), episode.first, sites.options
    known = ~sites.was_filled[episode.members]
    excess, weight = (
        (one * known).sum(axis=0) for one in (episode.sign * part.excess, part.weights)
    )
    # What is expected includes the window, so the measure is the time before it.
    lift = excess - weight * excess[:first].sum() / (weight[:first].sum() or 1.0)
    share = weight / (weight[first:].sum() or 1.0)
    stop = 1 + np.flatnonzero(lift > BORNE_OUT * share * lift[first:].sum()).max(initial=-1)
    if stop == len(periods):
        return replace(episode, is_current=True)
    if stop <= first or not known[:, stop:].any() or options.since is not None:
        return episode
    lengths = known.mean(axis=0) * (periods.covered if panel.are_counts else 1)
    during, after = lengths[first:stop].sum(), lengths[stop:].sum()
    variance = np.concatenate([lift[:first], lift[first:stop] - lift[first:stop].mean()]).var()
    if panel.are_counts:
        variance = max(variance, part.observed[:, first:stop].sum() / during)
    drop = lift[first:stop].sum() / during - lift[stop:].sum() / after
    if drop <= 0 or drop**2 <= CLEARLY_BETTER * variance * (1 / during + 1 / after):
        return episode
    if options.ongoing:
        return replace(episode, is_echo=True)
    return replace(episode, last=int(stop) - 1) if excess[first:stop].sum() > 0 else episode


@dataclass(frozen=True)
class _Fit:
    """One patch's sign and strength in every window."""

    windows: Windows
    excess: np.ndarray  # in each period, like `weight`
    weight: np.ndarray
    sign: np.ndarray  # 0 where the test and the plain figures disagree
    strength: np.ndarray  # squared standard deviations; one more, 0, stands for no window
    contrast: np.ndarray  # likewise, against the patch's own other periods

    @classmethod
    def of(cls, method: Method, members: np.ndarray, windows: Windows) -> _Fit:
        part, score = method.panel.part(members), method.strength(members, windows)
        excess = part.excess.sum(axis=0)
        agrees = np.sign(score) * windows.turn * windows.sums(excess) > 1e-9 * np.abs(excess).sum()
        strength = np.append(agrees * score**2, 0)
        contrast = np.append(agrees * method.contrast(members, windows) ** 2, 0)
        weight = part.weights.sum(axis=0)
        return cls(windows, excess, weight, agrees * np.sign(score), strength, contrast)

    @property
    def clearest(self) -> int:
        """The window that best parts the series in two levels, or -1.

        An outbreak raises what is expected, so the quiet time before it can be the stronger.
        """
        starts_with_it = (self.sign * self.excess[self.windows.first] > 0) | (self.windows.turn < 0)
        contrast = self.contrast[:-1] * starts_with_it
        return int(contrast.argmax()) if contrast.any() else -1

    def best(self, among: np.ndarray) -> int:
        """The strongest window `among` these, or -1."""
        return int(np.where(among, self.strength[:-1], -1).argmax()) if among.any() else -1

    def is_echo(self, own: int, other: int) -> bool:
        """Whether window `own` only reflects the stronger change in `other`.

        A peak raises the usual level, so that other times look low. Or the peak may be over.
        """
        inside, rest = self._holds(own), ~self._holds(other)
        excess = self.sign[own] * self.excess
        if self.sign[own] == self.sign[other]:
            after = excess[self.windows.last[other] + 1 :]
            return bool(len(after) and after.sum() <= 0)
        without = excess - self.weight * excess[rest].sum() / (self.weight[rest].sum() or 1.0)
        return bool(without[inside & rest].sum() < excess[inside].sum() / 2)

    def to_the_end(self, window: int) -> int:
        """The window, extended over a short last period if that fits nearly as well."""
        first, last = self.windows.first, self.windows.last
        is_longer = (first == first[window]) & (last == last[window] + 1) & (last == last.max())
        longer = self.best(is_longer & (self.sign == self.sign[window]))
        is_good = longer >= 0 and self.strength[longer] > self.strength[window] - CLEARLY_BETTER
        return longer if is_good else window

    def _holds(self, window: int) -> np.ndarray:
        periods = np.arange(len(self.excess))
        return (periods >= self.windows.first[window]) & (periods <= self.windows.last[window])


def standing_alone(episodes: list[Episode], method: Method, critical: float) -> list[Episode]:
    """The episodes that would still be significant with the stronger ones off the map.

    A large rise lifts what is expected everywhere, so that the rest of the map seems to fall.
    """
    panel, kept = method.panel, list[Episode]()
    excess, weights, of = panel.excess, panel.weights, panel.sets.of
    is_free = np.ones(len(of), dtype=bool)
    for episode in episodes:
        own, weight = (table[:, episode.window].sum(axis=1) for table in (excess, weights))
        shared = np.bincount(of, own * is_free) / np.bincount(of, weight * is_free).clip(1e-300)
        left = 1 - (weight * shared[of])[episode.members].sum() / own[episode.members].sum()
        if not kept or max(left, 0) ** method.degree * episode.candidate.statistic >= critical:
            kept.append(episode)
            is_free[episode.members] = False
    return kept


def joined(episodes: list[Episode], links: np.ndarray) -> list[Episode]:
    """The episodes, with those joined that touch and have the same sign and window."""
    if len(episodes) < 2:
        return episodes
    of = np.full(len(links) + 1, -1)  # the last stands for no link
    for number, episode in enumerate(episodes):
        of[episode.members] = number
    story = [(episode.sign, episode.first, episode.last) for episode in episodes]
    pairs = [
        (number, other)
        for number, episode in enumerate(episodes)
        for other in np.unique(of[links[episode.members]])
        if other >= 0 and story[other] == story[number]
    ]
    group = connected_groups(len(episodes), np.array(pairs, dtype=np.intp).reshape(-1, 2))
    members = np.append(group, -1)[of[:-1]]
    return [
        replace(episodes[best], members=np.flatnonzero(members == group[best]))
        for best in np.sort(np.unique(group, return_index=True)[1])
    ]
