"""Gives each piece of street the id and the fields of the street at its middle."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from qgis.core import QgsFeature, QgsField, QgsFieldConstraints, QgsFields

from ...lima_algorithms.support import Progress
from ..common.fields import new_field
from .layer import SiteLayer

STREET_FIELD = "lima_line"


def with_street_fields(layer: SiteLayer, progress: Progress) -> SiteLayer:
    """A piece that bridges a gap has no street, so its fields are empty."""
    if layer.lines is None or layer.cells is None or layer.cells.line is None:
        return layer
    streets, ids = layer.lines.source, layer.lines.feature_ids
    given, fields = streets.features.fields(), QgsFields()
    kept = [index for index, name in enumerate(given.names()) if name.lower() != STREET_FIELD]
    for index in kept:
        field = QgsField(given.at(index))
        field.setConstraints(QgsFieldConstraints())  # a street's key repeats in its pieces
        fields.append(field)
    fields.append(new_field(STREET_FIELD, np.int64))
    by_id = {street.id(): street.attributes() for street in streets.read(progress)}
    pieces = []
    for bare, line in zip(layer.points.features, layer.cells.line.tolist()):
        piece = QgsFeature(fields, bare.id())
        piece.setGeometry(bare.geometry())
        if line >= 0:
            piece.setAttributes([*(by_id[ids[line]][index] for index in kept), ids[line]])
        pieces.append(piece)
    source = layer.points.source
    source = replace(source, features=replace(source.features, columns=fields))
    return replace(layer, points=replace(layer.points, source=source, features=pieces))
