"""A source of features with its name, and the careful way to read one."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsExpression,
    QgsExpressionContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsFeatureSource,
    QgsProcessingException,
    QgsProcessingFeatureSource,
)

from ...lima_algorithms.support import Progress, caution, sentences, tr
from ..common.log import Log
from ..common.transforms import alive
from .cells import is_null
from .text_faults import text_faults
from .text_files import TextFile

FEATURES_PER_REPORT = 1_000


def _without_placeholders(feature: QgsFeature) -> QgsFeature:
    """Until it is saved, a new feature's key is a word such as “Autogenerate”."""
    for index, (field, value) in enumerate(zip(feature.fields(), feature.attributes())):
        is_unset = type(value).__name__ == "QgsUnsetAttributeValue"
        if is_unset or (
            field.isNumeric() and isinstance(value, str) and not re.search(r"^[\d.+-]", value)
        ):
            feature.setAttribute(index, None)
    return feature


@dataclass(frozen=True)
class Source:
    name: str
    features: QgsFeatureSource  # or a stand-in with the methods that are used here
    is_selection: bool = False
    text_file: TextFile | None = None
    display_name: str = ""  # the expression by which its user knows a feature
    layer_id: str = ""
    faults: tuple[str, ...] = ()  # in how QGIS read that file

    @property
    def crs(self) -> QgsCoordinateReferenceSystem:
        return alive(self.features.sourceCrs())

    def examined(self, log: Log) -> Source:
        faults = text_faults(self.text_file, log.progress.paused) if self.text_file else []
        log.say(*map(caution, faults))
        return replace(self, faults=tuple(faults))

    def refusal(self, text: str) -> QgsProcessingException:
        """An error that starts with the file's faults, because a script never sees the log."""
        return QgsProcessingException(sentences(*self.faults, text))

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
        unsaved = []
        # A selection arrives in an order that changes from one QGIS start to the next.
        for feature in sorted(features, key=QgsFeature.id) if self.is_selection else features:
            if -(2**62) < feature.id() < 0:
                unsaved.append(_without_placeholders(feature))
            else:
                yield feature
        yield from sorted(unsaved, key=QgsFeature.id, reverse=True)  # where saving will put them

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


def feature_names(source: Source, features: Sequence[QgsFeature]) -> list[str]:
    """Each feature's display name, or [] if so many repeat that they are categories."""
    if not source.display_name:
        return []
    expression, context = QgsExpression(source.display_name), QgsExpressionContext()
    context.setFields(source.features.fields())
    expression.prepare(context)
    names = []
    for feature in features:
        context.setFeature(feature)
        name = expression.evaluate(context)
        names.append("" if is_null(name) else str(name).strip())
    return names if len(set(names) - {""}) ** 2 >= len(names) else []
