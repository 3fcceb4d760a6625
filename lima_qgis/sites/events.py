"""A layer of events, which of them may be counted, and what every way of counting gives."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsProcessingException,
)

from ...lima_algorithms import LimaError
from ...lima_algorithms.cells import STRAY, are_strays, first_reasons, still_counted
from ...lima_algorithms.support import Progress, tr, translatable
from ..common.ground import Ground
from ..common.log import Log
from ..reading.fields import Fields
from ..reading.points import Points
from ..reading.regions import Conversion, Region, read_region
from ..reading.sources import Source

# Stored and counted by their text, so they are not translated.
OUTSIDE_BOUNDARY = translatable("Outside the boundary")
Steps = Mapping[str, Progress]


@dataclass(frozen=True)
class Events:
    points: Points
    context: QgsCoordinateTransformContext
    reason: np.ndarray  # why each is left out, or ""
    is_far: np.ndarray  # from all the others: it must not sway how they are measured
    counts: np.ndarray  # how many events each row stands for
    bounds: tuple[Source, Region] | None = None

    @classmethod
    def of(
        cls,
        points: Points,
        context: QgsCoordinateTransformContext,
        reason: np.ndarray | None = None,
        counts: np.ndarray | None = None,
    ) -> Events:
        """`reason` is the caller's own for leaving each out, or ""."""
        reasons = first_reasons(points.coordinates)
        for row, problem in points.problems.items():
            reasons[row] = problem
        if reason is not None:
            reasons = np.where(reasons == "", reason, reasons)
        is_far = np.zeros(len(reasons), dtype=bool)
        rows = still_counted(reasons, tr("Check the layer and its settings."))
        is_far[rows] = are_strays(points.coordinates[rows])
        counts = np.ones(len(reasons), dtype=np.intp) if counts is None else counts
        return cls(points, context, reasons, is_far, counts)

    @property
    def usual(self) -> np.ndarray:
        return (self.reason == "") & ~self.is_far

    def within(self, boundary: Source, progress: Progress) -> Events:
        region = read_region(boundary, progress.paused)
        inside = region.covers(self.in_crs(boundary.crs), progress)
        reason = np.where((self.reason == "") & ~inside, OUTSIDE_BOUNDARY, self.reason)
        still_counted(
            reason, tr("Check that `boundary` covers them, and that both have the right CRS.")
        )
        return replace(self, reason=reason, is_far=self.is_far & ~inside, bounds=(boundary, region))

    def region_in(self, crs: QgsCoordinateReferenceSystem) -> Region | None:
        if self.bounds is None:
            return None
        source, region = self.bounds
        return region.converted(self._conversion(source, crs))

    def in_crs(self, crs: QgsCoordinateReferenceSystem) -> np.ndarray:
        """NaN for those that are left out, and for far ones that have no place in that CRS."""
        convert, given = self._conversion(self.points.source, crs), self.points.coordinates
        places, far = np.full_like(given, np.nan), self.is_far & (self.reason == "")
        places[self.usual] = convert(given[self.usual])
        with contextlib.suppress(QgsProcessingException):
            places[far] = convert(given[far])
        return places

    def reasons(self, places: np.ndarray, in_counting: np.ndarray) -> np.ndarray:
        """Why each event is left out, or an empty string, after it was counted at `places`."""
        later = np.where(np.isnan(places[:, 0]), STRAY, in_counting)
        return np.where(self.reason == "", later, self.reason)

    @contextlib.contextmanager
    def explaining(self, log: Log) -> Iterator[None]:
        try:
            yield
        except LimaError as error:
            source = self.points.source
            raise source.refusal(f"“{source.name}”: {log.reworded(error.args[0])}") from None

    def _conversion(self, source: Source, crs: QgsCoordinateReferenceSystem) -> Conversion:
        target = Ground(crs, self.context, geographic=False, scale=1.0, description="")
        return lambda places: target.working(places, source.crs, source.name)


def read_population(
    source: Source, features: list[QgsFeature], names: list[str], log: Log, progress: Progress
) -> np.ndarray:
    values = Fields(source, features, log, progress).numbers(names).values[:, 0]
    if (values < 0).any():
        text = tr(
            "Field “{field}” of “{layer}” holds {value:g}, and a population cannot be negative. "
            "If that means “missing”, make those values empty.",
            field=names[0],
            layer=source.name,
            value=np.nanmin(values),
        )
        raise source.refusal(text)
    if not (values > 0).any():
        text = tr(
            "Field “{field}” of “{layer}” is 0 or empty everywhere. Choose another, or none.",
            field=names[0],
            layer=source.name,
        )
        raise source.refusal(text)
    return values
