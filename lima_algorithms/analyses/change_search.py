"""Runs a method's scan over windows of time, and tells each patch's story."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..changes import Episode, Method, Rhythm, Windows, fitted_episodes, joined, standing_alone
from ..data import Options, Participants
from ..design import choose_distances, distance_advice, lay_out
from ..patches import Outlines, Search, check_patch_size, search
from ..scores import signs_for
from ..support import Progress, Runner, counted
from ..time import Periods
from .change_result import ChangeResult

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
    dispersion: float = 1.0  # drift too slight to be sure of still raises what chance can give

    def run(self, runner: Runner, progress: Progress) -> ChangeResult:
        points, options, steps = self.points, self.options, progress.steps(WORK)
        r = choose_distances(points, options, steps["distances"])
        function, strata = options.test_function(), self.method.strata
        layout = lay_out(points, function, options, strata, r, False, runner, steps["layout"])
        check_patch_size(layout)
        windows = Windows.scanned(len(self.periods), options.ongoing)
        scan = self.method.scan(windows, signs_for(options.alternative))
        scan = replace(scan, most_centres=int(np.clip(CENTRES_BY_WINDOWS / len(windows), 4, 128)))
        if options.poisson:
            scan = replace(scan, candidates=scan.candidates.exhaustive(points.count, len(windows)))
        searched = search(layout, scan, runner, steps["searching"])
        searched = replace(searched, largest=self.dispersion * searched.largest)
        result = self._result(searched, windows, steps["selecting"])
        if not len(result.p) and options.alpha < result.least_p < 1:
            lenient = replace(layout, options=replace(options, alpha=result.least_p))
            nearest = self._result(replace(searched, layout=lenient), windows, progress.finished, 1)
            result = replace(result, nearest=nearest if len(nearest.p) else None)
        progress(1)
        return result

    def _result(
        self, searched: Search, windows: Windows, progress: Progress, most: int | None = None
    ) -> ChangeResult:
        points, options, found = self.points, self.options, searched.patches(progress)
        episodes = fitted_episodes(
            found, windows, self.method, self.periods, options, progress.finished
        )
        episodes = episodes[:most]
        if len(episodes) > 1 and not options.poisson:  # SaTScan would list them all
            least = np.quantile(searched.largest[1:], 1 - options.alpha)
            episodes = standing_alone(episodes, self.method, found.statistic / max(least, 1e-9))
        episodes, echoes = self._without_echoes(episodes)
        if searched.scan.edges is not None:
            episodes = joined(episodes, searched.balls.links[searched.place])

        number, panel = np.zeros(points.count, dtype=np.intp), self.method.panel
        for place, episode in enumerate(episodes, 1):
            number[episode.members] = place
        best = np.array([one.patch for one in episodes], dtype=np.intp)
        series, observed = self._summed(panel.observed, episodes)
        expected_series, expected = self._summed(panel.expected, episodes)
        cautions, reach = (*self.cautions, *echoes), searched.layout.smoothing.max_distance
        return ChangeResult(
            patch=np.where(points.label >= 0, number[points.label], 0),
            side=np.array(["upper" if one.sign > 0 else "lower" for one in episodes], dtype="U5"),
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
            warnings=(*cautions, *self._warnings(reach), *searched.skipped_sizes),
            _outlines=Outlines.of(points.coordinates, number, points.space, reach),
        )

    def _summed(self, table: np.ndarray, episodes: list[Episode]) -> tuple[np.ndarray, np.ndarray]:
        """Over each patch's places, and then over its window too."""
        combine = np.sum if self.method.panel.are_counts else np.mean
        series = np.array([combine(table[one.members], axis=0) for one in episodes])
        totals = np.array([combine(row[one.window]) for row, one in zip(series, episodes)])
        return series.reshape(-1, len(self.periods)), totals

    def _without_echoes(self, episodes: list[Episode]) -> tuple[list[Episode], list[str]]:
        """Looking only at one side, or at the latest periods, can find the shadow of a change."""
        options = self.options
        echoes = [str(number) for number, one in enumerate(episodes, 1) if one.is_echo]
        if not echoes:
            return episodes, []
        wider = ["`ongoing=off`"] * options.ongoing
        wider += ["`alternative=two-sided`"] * (options.alternative != "two-sided")
        remedy = f"Set {' and '.join(wider)} to see it."
        if options.poisson:  # SaTScan would list them
            which = f"Patch{'es' * (len(echoes) > 1)} {', '.join(echoes)}"
            return episodes, [
                f"{which} may only reflect a change that has ended, or went in the other "
                f"direction. {remedy}"
            ]
        return [one for one in episodes if not one.is_echo], [
            f"Not listed: {counted(len(echoes), 'change')} that had ended, or went in the other "
            f"direction. {remedy}"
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
