"""Recovers the very curve and envelope behind one point of a `lima:local` output.

The output holds the points and marks, and its metadata holds the settings and seed, so one point
can be tested again in a moment. If the data has changed, the run's CURVES table is used instead.
All of this runs in the background.
"""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from qgis.core import QgsFeature, QgsGeometry, QgsProcessingException

from ...lima_algorithms import LimaError, Ranges
from ...lima_algorithms.analyses import OverTime, function_over_time
from ...lima_algorithms.plots import Comparison, Envelope, TimeAxis, neighbour_colours
from ...lima_algorithms.scores import Counts
from ...lima_algorithms.space import WITHIN
from ...lima_algorithms.support import tr
from ..common import work
from ..common.log import Log
from ..reading.lines import Lines, read_lines
from ..reading.points import is_stray_note, read_points
from ..reading.sources import Source
from ..running.record import Record, fingerprint, fingerprints
from ..running.zones import zone_shapes
from ..sites.analysis import Analysis, study_of
from ..sites.placing import Placing
from ..sites.rows import Rows
from .snapshots import Remains
from .stored_tables import read_table, stored_curve


class DataGoneError(Exception):
    """What the run used has been changed or removed."""


@dataclass(frozen=True)
class Evidence:
    envelope: Envelope
    own_marks: np.ndarray | None = None
    zones: list[QgsGeometry] = field(default_factory=list)  # one for each range
    # The points inside the zones: their places, `lima_id` and colours, and what those mean.
    neighbours: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))
    neighbour_ids: list[int] = field(default_factory=list)
    colours: list[str] = field(default_factory=list)
    colour_key: str = ""
    comparison: Comparison | None = None
    over_time: tuple[OverTime, TimeAxis] | None = None  # where the mark is a curve
    caveat: str = ""


@dataclass(frozen=True)
class Funnel:
    counts: Counts
    patch: np.ndarray  # of each place; 0 if it is in none


class EvidenceFinder:
    def __init__(self, remains: Remains, record: Record) -> None:
        self.remains, self.record = remains, record
        self._replay: Analysis | None = None

    def find(self, feature: QgsFeature, log: Log) -> Evidence:
        """The curve and envelope of a point that was tested."""
        try:
            return self._replayed(feature, log)
        except DataGoneError as gone:
            table = self.remains.tables.get("CURVES")
            envelope = table and stored_curve(table, feature, log)
            if not envelope:
                raise
            caveat = tr("The plot is from the run's table of curves, without zones.")
            return Evidence(envelope, caveat=f"{gone} {caveat}")

    def all_ranges(self, log: Log) -> Ranges:
        """By testing every point again, for a run whose table of ranges was not kept."""
        result = self._analysis(log).study.local(log.progress)
        stored = read_table(self.remains.whole, ["lima_id"], log, '"lima_sig" = 1')["lima_id"]
        if not np.array_equal(np.sort(stored) - 1, np.flatnonzero(result.significant)):
            raise DataGoneError(
                tr("The data no longer gives the stored result. Run the analysis again.")
            )
        return result.ranges

    def funnel(self, log: Log) -> Funnel | None:
        """None if the marks are no counts, or have changed: a click on a point will say so."""
        try:
            study, source = self._analysis(log).study, self.remains.whole
        except DataGoneError:
            return None
        patch = np.zeros(len(study.sites.label), dtype=int)
        if source.features.fields().lookupField("lima_patch") >= 0:
            rows, numbers = read_table(
                source, ["lima_id", "lima_patch"], log, "lima_patch > 0"
            ).values()
            patch[rows.astype(int) - 1] = numbers
        return (
            None
            if study.sites.marks.counts is None
            else Funnel(study.sites.marks.counts, patch[study.sites.rows])
        )

    def _replayed(self, feature: QgsFeature, log: Log) -> Evidence:
        analysis = self._analysis(log)
        study, settings, row = analysis.study, analysis.settings, feature["lima_id"] - 1
        label = int(study.sites.label[row]) if 0 <= row < len(study.sites.label) else -1
        test = None if label < 0 else study.retest(label, False, log.progress.finished)
        looks_twice = settings.refinement and self.record.is_refined
        if test and looks_twice and test.envelopes.p[0] <= settings.refinement_limit:
            test = study.retest(label, True, log.progress.finished)
        if not test or not abs(test.envelopes.p[0] - feature["lima_p"]) <= 1e-12:
            raise DataGoneError(
                tr("The point's data no longer gives its stored p-value. Run the analysis again.")
            )
        ranges = test.ranges[slice(None if feature["lima_sig"] else 0)]
        envelope = Envelope.of_row(study.r, test.envelopes, 0, ranges)
        return _with_surroundings(envelope, label, analysis, self.record)

    def _analysis(self, log: Log) -> Analysis:
        if self._replay is None:
            rows, steps = self._rows(log), log.progress.steps(work.REPLAY)
            lines = self._lines(log) if rows.settings.network else None
            try:
                placing = Placing(rows, {}, self.remains.context, log, steps["placing"])
                placed = placing.on_ground(
                    rows.join.shapes if rows.join else rows.points, lines, steps["placing"]
                )
                window = [np.array(ring) for ring in self.record.window] or None
                placed = placed[0], replace(placed[1], window=window)
                self._replay = study_of(rows, placed, log, steps["study"])
            except (QgsProcessingException, LimaError) as error:
                raise DataGoneError(str(error)) from None
        return self._replay

    def _rows(self, log: Log) -> Rows:
        record, source = self.record, self.remains.whole
        changed = DataGoneError(
            tr("The layer's points or values have changed since the run. Run the analysis again.")
        )
        spelt: dict[str, Any] = {
            role: [_as_saved(name, source) for name in names]
            for role, names in {"marks": record.mark_fields, **record.fields}.items()
            if role == "id_field" or not record.settings.table
        }
        if record.settings.table and self.remains.joined is None:
            raise DataGoneError(
                tr(
                    "The table of this run is gone. Add it to the project, or run the analysis "
                    "again."
                )
            )
        try:
            points = read_points(source, log, log.progress.paused)
            order = np.argsort([feature["lima_id"] for feature in points.features], kind="stable")
            features, coordinates = (
                [points.features[row] for row in order],
                points.coordinates[order],
            )
            # The run's own notes say which were strays, so that a later rule cannot disagree.
            coordinates[[is_stray_note(feature["lima_note"]) for feature in features]] = np.nan
            points = replace(points, features=features, coordinates=coordinates)
            rows = Rows.of(
                points,
                self.remains.joined,
                replace(record.settings, **spelt),
                log,
                log.progress.paused,
            )
        except (QgsProcessingException, LimaError, KeyError, TypeError):
            raise changed from None
        if not fingerprints(points, rows.observations, None).items() <= record.fingerprints.items():
            raise changed
        return replace(rows, points=replace(rows.points, features=[]))

    def _lines(self, log: Log) -> Lines:
        """The network is known by its vertices, so it is found again wherever it has moved to."""
        for candidate in self.remains.networks:
            with contextlib.suppress(QgsProcessingException):
                lines = read_lines(candidate, log, log.progress.paused)
                if fingerprint(lines.vertices) == self.record.fingerprints["network"]:
                    return lines
        raise DataGoneError(
            tr(
                "The street network of this run is gone or has changed. Add it to the project as "
                "it was, or run the analysis again."
            )
        )


def _as_saved(name: str, source: Source) -> str:
    """A temporary output that was later saved as a Shapefile has shorter names."""
    return name if source.features.fields().lookupField(name) >= 0 else name[:10]


def _with_surroundings(
    envelope: Envelope, label: int, analysis: Analysis, record: Record
) -> Evidence:
    points, ranges = analysis.study.sites, envelope.ranges
    around = points.space.around(np.array([label]), envelope.r[-1])
    distances = around.distances()[0, :, None]
    in_range = (distances >= ranges.r_from) & (distances <= ranges.r_to * WITHIN)
    inside = around.members[in_range.any(axis=1)]
    # The nearest range alone, because ranges on opposite sides would cancel out.
    compared, limits = np.isfinite(distances[:, 0]), (0.0, envelope.r[-1])
    if len(ranges):
        compared, limits = in_range[:, 0], (ranges.r_from[0], ranges.r_to[0])
    times = record.times or analysis.times
    axis = times.axis(points.dropped_times) if times else None
    comparison = Comparison(
        points.marks,
        label,
        around.members[compared],
        record.words.span(*limits),
        record.settings.period,
        axis,
    )
    by_row: Ranges = replace(ranges, point=points.rows[ranges.point])
    return Evidence(
        envelope,
        points.marks.values[label],
        list(
            zone_shapes(
                by_row, analysis.layer.coordinates, analysis.layer.ground, analysis.layer.network
            )
        ),
        analysis.layer.points.coordinates[points.rows[inside]],
        (np.flatnonzero(np.isin(points.label, inside)) + 1).tolist(),
        *neighbour_colours(points.marks, label, inside),
        comparison if comparison.is_worth_drawing else None,
        (function_over_time(analysis.study, label), axis) if axis else None,
    )
