"""A source of features with its name, and the careful way to read one."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Callable

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsProcessingException,
    QgsProcessingFeatureSource,
)
from qgis.PyQt.QtCore import QVariant

from ...lima_algorithms.support import Progress, tr
from ..common.log import Log
from ..common.transforms import alive
from .text_faults import text_faults
from .text_files import TextFile

FEATURES_PER_REPORT = 1_000


def is_null(value: Any) -> bool:
    """An empty attribute is NULL on Qt 5 and None on Qt 6."""
    return value is None or (isinstance(value, QVariant) and value.isNull())


def convert_each(convert: Callable[[Any], Any], values: Sequence[Any]) -> list:
    """A long table repeats its ids and times, so each text or number is converted once."""
    once = functools.lru_cache(maxsize=None, typed=True)(convert)
    return [(once if type(value) in (str, int, float) else convert)(value) for value in values]


@dataclass(frozen=True)
class Source:
    name: str
    features: Any  # a QgsFeatureSource
    is_selection: bool = False
    text_file: TextFile | None = None
    faults: tuple[str, ...] = ()  # in how QGIS read that file

    @property
    def crs(self) -> QgsCoordinateReferenceSystem:
        return alive(self.features.sourceCrs())

    def examined(self, log: Log) -> Source:
        faults = text_faults(self.text_file, log.progress.paused) if self.text_file else []
        for fault in faults:
            log.warn(fault)
        return replace(self, faults=tuple(faults))

    def refusal(self, text: str) -> QgsProcessingException:
        """A fault in the file is the likely cause, and a script sees only the exception."""
        return QgsProcessingException(" ".join([text, *self.faults]))

    def field_index(self, field: str) -> int:
        fields = self.features.fields()
        index = fields.lookupField(field)
        if index < 0:
            raise self.refusal(
                tr(
                    "“{layer}” has no field “{field}”. Choose from: {fields}.",
                    layer=self.name,
                    field=field,
                    fields=", ".join(fields.names()[:30]).replace("\0", ""),
                )
            )
        return index

    def read(self, progress: Progress, *, attributes: bool = True) -> Iterator[QgsFeature]:
        features = self._as_delivered(progress, attributes)
        # A selection arrives in an order that changes from one QGIS start to the next.
        return iter(sorted(features, key=QgsFeature.id)) if self.is_selection else features

    def _as_delivered(self, progress: Progress, attributes: bool) -> Iterator[QgsFeature]:
        request = QgsFeatureRequest()
        if not attributes:
            request.setNoAttributes()
        # Processing would otherwise stop at, or silently skip, a line of no length.
        flags = []
        if isinstance(self.features, QgsProcessingFeatureSource):
            flags.append(QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks)
        total = max(self.features.featureCount(), 1)
        for number, feature in enumerate(self.features.getFeatures(request, *flags)):
            if number % FEATURES_PER_REPORT == 0:
                progress(number / total)
            yield feature
