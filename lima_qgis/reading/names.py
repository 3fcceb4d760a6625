"""What features are called."""

from __future__ import annotations

import re
from collections.abc import Sequence

from qgis.core import QgsFeature

from .cells import is_null
from .sources import Source, feature_names

# Fields that plainly hold names, best first. They are compared without case or separators.
PLAIN_NAMES = (
    "name|nom|nome|nombre|naam|nazev|nazwa|navn|namn",
    "(full|street|st|str|road|rd)name(full)?",
    "street|road|stra(ss|ß)e(nname)?|straat(naam)?|rue|calle|logradouro|ulice|ulica",
)


def names_of(source: Source, features: Sequence[QgsFeature], chosen: Sequence[str]) -> list[str]:
    """From the `chosen` field, else one that plainly holds names, else the layer's display name.

    Empty if there are none.
    """
    for index in [source.field_index(chosen[0])] if chosen else _plain_fields(source):
        values = (feature.attribute(index) for feature in features)
        names = ["" if is_null(value) else str(value).strip() for value in values]
        if chosen or any(names):
            return names
    return feature_names(source, features)


def _plain_fields(source: Source) -> list[int]:
    return [
        index
        for pattern in PLAIN_NAMES
        for index, field in enumerate(source.features.fields())
        if not field.isNumeric()
        and re.fullmatch(pattern, re.sub(r"[\W_]", "", field.name().lower()))
    ]
