"""New fields, of the types that this version of QGIS takes."""

from __future__ import annotations

from datetime import date, datetime

import numpy as np
from qgis.core import Qgis, QgsField
from qgis.PyQt.QtCore import QMetaType, QVariant

if Qgis.QGIS_VERSION_INT >= 33800:
    _KINDS = QMetaType.Type
    FIELD_TYPES = {str: _KINDS.QString, date: _KINDS.QDate, datetime: _KINDS.QDateTime}
else:
    _KINDS = QVariant
    FIELD_TYPES = {str: _KINDS.String, date: _KINDS.Date, datetime: _KINDS.DateTime}
FIELD_TYPES.update({int: _KINDS.Int, np.int64: _KINDS.LongLong, float: _KINDS.Double})


def new_field(name: str, kind: type) -> QgsField:
    return QgsField(name, FIELD_TYPES[kind])
