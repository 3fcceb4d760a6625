"""The layers that a stored run was given."""

from __future__ import annotations

from qgis.core import QgsProject, QgsVectorLayer

from ..common.addresses import find_layer
from ..running.record import Record


def input_layer(record: Record, parameter: str, project: QgsProject) -> QgsVectorLayer | None:
    """The project's own, or else one opened anew. Before format 3 only the network was noted."""
    stored = record.layers.get(parameter)
    address = stored.address if stored else record.sources.get(parameter.lower())
    return find_layer(address, project) if address else None
