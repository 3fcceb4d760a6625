"""What features are called."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from qgis.core import QgsFeature, QgsWkbTypes

from ...lima_algorithms.support import tr
from .cells import is_null
from .sources import Source, feature_names

# Fields that plainly hold names, best first. They are compared without case or separators.
OWN_NAMES = "name|nom|nome|nombre|naam|nazev|nazwa|navn|namn"
PLACE_NAMES = (
    "(full|street|st|str|road|rd)name(full)?",
    "street|road|stra(ss|ß)e(nname)?|straat(naam)?|rue|calle|logradouro|ulice|ulica",
    "(name)?(neighbou?rhood|ward|suburb|district|borough|station)(name)?|(place|area)name",
    "(name)?(town|city|municipality|county|province|provincia)(name)?",
)


class Names(NamedTuple):
    each: Sequence[str] = ()  # empty if there are none
    origin: str = ""  # a sentence on where they are from


def names_of(
    source: Source, features: Sequence[QgsFeature], chosen: str | None, *, of_places: bool = False
) -> Names:
    """From the `chosen` field, else one that plainly holds names, else the layer's display name.

    A point's own name might be a person's, so it is not guessed unless the layer is `of_places`.
    """
    kind = QgsWkbTypes.geometryType(source.features.wkbType())
    of_places = of_places or kind != QgsWkbTypes.GeometryType.PointGeometry
    patterns = (OWN_NAMES, *PLACE_NAMES) if of_places else PLACE_NAMES
    for index in [source.field_index(chosen)] if chosen else _matching(source, patterns):
        values = (feature.attribute(index) for feature in features)
        names = ["" if is_null(value) else str(value).strip() for value in values]
        if chosen or len(set(names) - {""}) > (len(names) > 1):
            field = source.features.fields().at(index).name()
            origin = tr("Names are from “{field}” of “{layer}”.", field=field, layer=source.name)
            return Names(names, origin)
    if not (of_places and (names := feature_names(source, features))):
        return Names()
    origin = tr(
        "Names are from the display name of “{layer}”, {expression}.",
        layer=source.name,
        expression=source.display_name,
    )
    return Names(names, origin)


def _matching(source: Source, patterns: Sequence[str]) -> list[int]:
    return [
        index
        for pattern in patterns
        for index, field in enumerate(source.features.fields())
        if not field.isNumeric()
        and re.fullmatch(pattern, re.sub(r"[\W_]", "", field.name().lower()))
    ]
