"""Runs a method's scan over windows of time, and tells each patch's story."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..changes import Episode, Method, Periods, Rhythm, Windows, fitted_episodes, joined
from ..design import Options, choose_distances, distance_advice, lay_out
from ..patches import Outlines, check_patch_size, search
from ..scores import signs_for
from ..support import Progress, Runner, counted
from .change_result import ChangeResult

Participants = Any
CENTRES_BY_WINDOWS = 4_000  # in a block: under a second of work, so that progress moves
WORK = {"distances": 1, "layout": 1, "searching": 95, "selecting": 3}


@dataclass(frozen=True)
class ChangeSearch:
    points: Participants
    periods: Periods
    rhythm: Rhythm
    method: Method
    options: Options
    cautions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    drift: float = np.nan

    def run(self, runner: Runner, progress: Progress) -> ChangeResult:
        points, options, steps = self.points, self.options, progress.steps(WORK)
        r = choose_distances(points, options, steps["distances"])
        function, strata = options.test_function(), self.method.strata
        layout = lay_out(points, function, options, strata, r, False, runner, steps["layout"])
        check_patch_size(layout)
        windows = Windows.scanned(len(self.periods), options.ongoing)
        scan = self.method.scan(windows, signs_for(options.alternative))
        scan = replace(scan, most_centres=int(np.clip(CENTRES_BY_WINDOWS / len(windows), 4, 128)))
        searched = search(layout, scan, runner, steps["searching"])
        found = searched.patches(steps["selecting"])
        episodes = fitted_episodes(
            found, windows, self.method, self.periods, options.ongoing, steps["selecting"].finished
        )
        episodes, ended = self._without_ended(episodes)
        if scan.edges is not None:
            episodes = joined(episodes, searched.balls.links[searched.place])

        number, panel = np.zeros(points.count, dtype=np.intp), self.method.panel
        for place, episode in enumerate(episodes, 1):
            number[episode.members] = place
        best = np.array([one.patch for one in episodes], dtype=np.intp)
        series, observed = self._summed(panel.observed, episodes)
        expected_series, expected = self._summed(panel.expected, episodes)
        cautions, reach = (*self.cautions, *ended), layout.smoothing.max_distance
        progress(1)
        return ChangeResult(
            patch=np.where(points.label >= 0, number[points.label], 0),
            side=np.where(found.sign[best] > 0, "upper", "lower"),
            status=np.array([one.status(panel) for one in episodes], dtype="U7"),
            first=np.array([one.first for one in episodes], dtype=np.intp),
            last=np.array([one.last for one in episodes], dtype=np.intp),
            p=found.p[best],
            points=np.bincount(number)[1:],
            observed=observed,
            expected=expected,
            series=series,
            expected_series=expected_series,
            statistic=found.statistic[best],
            radius=found.radius[best],
            recurrence=(1 if options.ongoing else np.nan) / found.p[best],
            periods=self.periods,
            method=self.method.name,
            drift=self.drift,
            by_weekday=self.rhythm.by_weekday,
            least_p=float(searched.p.min()),
            max_distance=reach,
            reason=points.reason,
            cautions=cautions,
            warnings=(*cautions, *self._warnings(reach)),
            _outlines=Outlines.of(points.coordinates, number, points.space, reach),
        )

    def _summed(self, table: np.ndarray, episodes: list[Episode]) -> tuple[np.ndarray, np.ndarray]:
        """Over each patch's places, and then over its window too."""
        combine = np.sum if self.method.panel.are_counts else np.mean
        series = np.array([combine(table[one.members], axis=0) for one in episodes])
        totals = np.array([combine(row[one.window]) for row, one in zip(series, episodes)])
        return series.reshape(-1, len(self.periods)), totals

    def _without_ended(self, episodes: list[Episode]) -> tuple[list[Episode], list[str]]:
        """A window to the last period can owe everything to a change that is over."""
        ended = [str(number) for number, one in enumerate(episodes, 1) if one.is_over]
        if not ended:
            return episodes, []
        if self.options.poisson:  # SaTScan would list them
            return episodes, [
                f"The change in patch {', '.join(ended)} seems to have ended before the last "
                "period, though its window reaches it. Set `ongoing=off` to see when."
            ]
        return [one for one in episodes if not one.is_over], [
            f"Not listed: {counted(len(ended), 'change')} that ended before the last period. "
            "Set `ongoing=off` to see past changes too."
        ]

    def _warnings(self, reach: float) -> list[str]:
        points = self.points
        warnings = [*self.periods.warnings, *self.warnings, *points.warnings]
        if self.options.trend:
            warnings.append(
                "`trend` changes nothing here: each place is compared with its own usual level, "
                "which allows for any lasting trend."
            )
        return [*warnings, *points.network_warnings, *distance_advice(points, reach)]
