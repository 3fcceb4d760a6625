"""Recovers the very curve and envelope behind one point of a `lima:local` output.

The output holds the points and marks, and its metadata holds the settings and seed, so one point
can be tested again in a moment. If the data has changed, the run's CURVES table is used instead.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
    QgsVectorLayerSelectedFeatureSource,
    QgsWkbTypes,
)

from ...lima_algorithms import LimaError, Ranges
from ...lima_algorithms.analyses import CURVE_NAMES
from ...lima_algorithms.inference import Envelopes, find_ranges
from ...lima_algorithms.plots import Envelope, OverTime
from ...lima_algorithms.space import WITHIN
from ...lima_algorithms.support import SILENT, tr
from ..common import work
from ..common.file_layers import open_layer
from ..common.log import Log
from ..reading.lines import Lines, read_lines
from ..reading.points import is_stray_note, read_marks, read_points
from ..reading.sources import Source, is_null
from ..running.preparation import Inputs, Prepared, prepare
from ..running.record import NewerFormatError, Record, fingerprint, read_record
from ..running.zones import zone_shapes
from ..writing.relations import recorded_layers


class DataGoneError(Exception):
    """What the run used has been changed or removed."""


@dataclass(frozen=True)
class Evidence:
    envelope: Envelope
    own_marks: np.ndarray | None = None
    zones: list[QgsGeometry] = field(default_factory=list)  # one for each range
    neighbours: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))  # inside the zones
    series: OverTime | None = None
    caveat: str = ""


class EvidenceFinder:
    def __init__(self, layer: QgsVectorLayer, record: Record, project: QgsProject) -> None:
        self.layer, self.record, self.project = layer, record, project
        self._log = Log(QgsProcessingFeedback())
        self._replay: Prepared | None = None

    def find(self, feature: QgsFeature) -> Evidence:
        """For a point that was tested."""
        try:
            return self._replayed(feature)
        except DataGoneError as gone:
            envelope = self._from_curves_table(feature)
            if envelope is None:
                raise
            caveat = tr("The plot is from the run's table of curves, without zones.")
            return Evidence(envelope, caveat=f"{gone} {caveat}")

    def _replayed(self, feature: QgsFeature) -> Evidence:
        prepared = self._replay = self._replay or self._prepare()
        rows, alpha = prepared.study.points.rows, prepared.settings.alpha
        label = np.flatnonzero(rows == feature["lima_id"] - 1)
        tests = [prepared.study.retest(one, False) for one in label]
        if tests and prepared.settings.second_look and tests[0].envelopes.p[0] <= alpha:
            tests = [prepared.study.retest(label[0], True)]
        if not tests or abs(tests[0].envelopes.p[0] - feature["lima_p"]) > 1e-12:
            raise DataGoneError(
                tr("The point's data no longer gives its stored p-value. Run the analysis again.")
            )
        ranges = tests[0].ranges[slice(None if feature["lima_sig"] else 0)]
        envelope = Envelope.of_row(prepared.study.r, tests[0].envelopes, 0, ranges)
        return _with_surroundings(envelope, int(label[0]), prepared)

    def _prepare(self) -> Prepared:
        record, log = self.record, self._log
        changed = DataGoneError(
            tr("The layer's points or values have changed since the run. Run the analysis again.")
        )
        try:
            points = read_points(Source(self.layer.name(), _unfiltered(self.layer)), log, SILENT)
            order = np.argsort([feature["lima_id"] for feature in points.features], kind="stable")
            marks = read_marks(points, record.mark_fields, log, SILENT)[order]
            # The run's own notes say which were strays, so that a later rule cannot disagree.
            strays = [is_stray_note(feature["lima_note"]) for feature in points.features]
        except (QgsProcessingException, KeyError, TypeError):
            raise changed from None
        coordinates = np.where(np.array(strays)[:, None], np.nan, points.coordinates)
        points = replace(points, features=[], coordinates=coordinates[order])
        found = {"points": fingerprint(points.coordinates), "marks": fingerprint(marks)}
        if not found.items() <= record.fingerprints.items():
            raise changed
        inputs = Inputs(points, marks, self._lines() if record.settings.network else None)
        try:
            context = self.project.transformContext()
            return prepare(inputs, record.settings, context, log, SILENT.steps(work.STUDY))
        except (QgsProcessingException, LimaError) as error:
            raise DataGoneError(str(error)) from None

    def _lines(self) -> Lines:
        """The network is known by its vertices, so it is found again wherever it has moved to."""
        for candidate in self._line_sources():
            with contextlib.suppress(QgsProcessingException):
                lines = read_lines(candidate, self._log, SILENT)
                if fingerprint(lines.vertices) == self.record.fingerprints["network"]:
                    return lines
        raise DataGoneError(
            tr(
                "The street network of this run is gone or has changed. Add it to the project as "
                "it was, or run the analysis again."
            )
        )

    def _line_sources(self) -> Iterator[Source]:
        yield from (Source("", layer) for layer in self._recorded_source("network"))
        for layer in self.project.mapLayers().values():
            is_vector = isinstance(layer, QgsVectorLayer) and layer.isValid()
            if is_vector and layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry:
                yield Source("", layer)
                if layer.selectedFeatureCount():
                    yield Source("", QgsVectorLayerSelectedFeatureSource(layer), is_selection=True)

    def _recorded_source(self, role: str) -> Iterator[QgsVectorLayer]:
        """Only local files: metadata must not be able to make QGIS contact a server."""
        provider, source = self.record.sources.get(role, ("", ""))
        is_local = provider == "ogr" and not source.startswith(("/vsi", "//", "\\\\"))
        if is_local and Path(source.split("|")[0]).is_file():
            # The record comes with the style.
            layer = open_layer(source, self.project.transformContext(), styled=True)
            if layer.isValid():
                yield layer

    def _from_curves_table(self, feature: QgsFeature) -> Envelope | None:
        loaded = [layer for layer, _ in recorded_layers(self.project)]
        for layer in (*loaded, *self._recorded_source("curves")):
            with contextlib.suppress(NewerFormatError):
                record = read_record(layer)
                if record and (record.run, record.output) == (self.record.run, "CURVES"):
                    return _read_curve(_unfiltered(layer), feature)
        return None


def _unfiltered(layer: QgsVectorLayer) -> QgsVectorLayer:
    """A filter on the output hides points from view, but they were part of the test."""
    if not layer.subsetString():
        return layer
    whole = layer.clone()
    whole.setSubsetString("")
    return whole


def _with_surroundings(envelope: Envelope, label: int, prepared: Prepared) -> Evidence:
    pattern, ranges = prepared.study.points, envelope.ranges
    around = pattern.space.around(np.array([label]), envelope.r[-1])
    distances = around.distances()[0, :, None]
    in_range = (distances >= ranges.r_from) & (distances <= ranges.r_to * WITHIN)
    in_zones = in_range.any(axis=1)
    values, series = pattern.marks.values, None
    if values.shape[1] > 1:
        all_times = prepared.settings.times or range(1, len(prepared.settings.marks) + 1)
        # The nearest range alone, because ranges on opposite sides would cancel out.
        compared = in_range[:, 0] if len(ranges) else np.isfinite(distances[:, 0])
        span = (ranges.r_from[0], ranges.r_to[0]) if len(ranges) else (0, envelope.r[-1])
        times = np.delete(np.array(all_times), pattern.dropped_times)
        neighbours = values[around.members[compared]]
        series = OverTime(times, values[label], neighbours, span, pattern.marks.mean)
    by_row: Ranges = replace(ranges, point=pattern.rows[ranges.point])
    zones = list(zone_shapes(by_row, prepared.coordinates, prepared.ground, prepared.network))
    places = prepared.inputs.points.coordinates[pattern.rows[around.members[in_zones]]]
    return Evidence(envelope, values[label], zones, places, series)


def _read_curve(table: QgsVectorLayer, feature: QgsFeature) -> Envelope | None:
    request = QgsFeatureRequest().setFilterExpression(f'"lima_id" = {int(feature["lima_id"])}')
    rows = sorted(
        [np.nan if is_null(row[name]) else row[name] for name in ("r", *CURVE_NAMES)]
        for row in table.getFeatures(request)
    )
    if not rows:
        return None
    r, observed, central, lower, upper = np.array(rows, dtype=float).T
    lower[np.isnan(lower) & ~np.isnan(observed)] = -np.inf  # the open side of a one-sided test
    upper[np.isnan(upper) & ~np.isnan(observed)] = np.inf
    outside = np.zeros(len(r), dtype=int)
    if feature["lima_sig"]:
        outside = (observed > upper).astype(int) - (observed < lower)
        if not outside.any():  # ties left it touching the envelope
            flagged = (r >= feature["lima_rmin"]) & (r <= feature["lima_rmax"])
            outside = flagged * (
                np.isclose(observed, upper).astype(int) - np.isclose(observed, lower)
            )
    tested = Envelopes(
        np.ones(1), *(row[None] for row in (observed, central, lower, upper, outside))
    )
    ranges = find_ranges(tested, r, np.zeros(1, dtype=int), tested.observed * np.nan)
    return Envelope(r, observed, central, lower, upper, ranges)
