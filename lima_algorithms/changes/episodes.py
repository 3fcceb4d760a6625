"""When each patch's change began and ended, and its status."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..network import connected_groups
from ..patches import Patches
from ..support import Progress
from .panel import Method, Panel
from .periods import Periods
from .windows import Windows

STATUSES = ("new", "growing", "fading", "falling", "past")
CLEARLY_BETTER = 4.0  # in squared standard deviations


@dataclass(frozen=True)
class Episode:
    """Its places' total in the window always lies on the side of `sign` from what is expected."""

    members: np.ndarray
    sign: int
    first: int
    last: int
    patch: int  # its place among the scan's patches
    is_over: bool = False  # only ongoing changes were sought, but this one has plainly ended

    @property
    def window(self) -> slice:
        return slice(self.first, self.last + 1)

    def status(self, panel: Panel) -> str:
        if self.last < panel.observed.shape[1] - 1:
            return "past"
        if panel.is_high(self.members, self.first, self.last):
            return "growing" if self.sign > 0 else "fading"
        return "new" if self.sign > 0 else "falling"


def fitted_episodes(
    found: Patches,
    scanned: Windows,
    method: Method,
    periods: Periods,
    ongoing: bool,
    progress: Progress,
) -> list[Episode]:
    """Ranks saturate where a change is strong, so its start and end are fitted on the values.

    A patch whose ranks say one thing and whose own figures say another is no finding, and goes.
    """
    windows, episodes = Windows.every(len(periods)), []
    firsts, lasts, end = windows.first, windows.last, len(periods) - 1
    for patch, (members, column) in enumerate(zip(found.members, found.column)):
        progress(0)
        sign = int(found.sign[patch])
        excess = sign * method.panel.part(members).excess.sum(axis=0)
        agrees = windows.turn * windows.sums(excess) > 1e-9 * np.abs(excess).sum()
        overlaps = (firsts <= scanned.last[column]) & (lasts >= scanned.first[column])
        strength = (sign * method.strength(members, windows)).clip(0) ** 2 * agrees
        best = int((strength * overlaps).argmax())
        if ongoing:
            free, allowed = best, (lasts == end) & (windows.start > 0)
            best = int((strength * allowed).argmax())
            has_ended = lasts[free] < end and excess[lasts[free] + 1 :].sum() <= 0
            is_over = bool(has_ended and strength[free] > strength[best] + CLEARLY_BETTER)
        else:
            allowed, is_over = overlaps, False
            if lasts[best] == end - 1 and periods.covered[-1] < 1:
                # A short last period says too little to show that a change has ended.
                longer = np.flatnonzero((firsts == firsts[best]) & (lasts == end))
                good = longer[strength[longer] > max(strength[best] - CLEARLY_BETTER, 0)]
                best = int(good[0]) if len(good) else best
        if allowed[best] and strength[best] > 0:
            episodes.append(Episode(members, sign, firsts[best], lasts[best], patch, is_over))
    return episodes


def joined(episodes: list[Episode], links: np.ndarray) -> list[Episode]:
    """Patches that touch, and changed in the same way at the same time, are one."""
    if len(episodes) < 2:
        return episodes
    of = np.full(len(links) + 1, -1)  # the last stands for no link
    for number, episode in enumerate(episodes):
        of[episode.members] = number
    story = [(one.sign, one.first, one.last) for one in episodes]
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
