"""Coordinate arrays to and from QGIS geometries, without a Python call for each vertex."""

from __future__ import annotations

import struct
from collections.abc import Sequence

import numpy as np
from qgis.core import QgsGeometry

_LINE, _POLYGON, _MULTILINE = 2, 3, 5
_HEADER = struct.Struct("<BII")  # little-endian, geometry type, number of vertices or parts


def line_parts(geometry: QgsGeometry) -> list[np.ndarray]:
    """The x and y of each part; curves become short straight segments."""
    data = bytes(geometry.asWkb())
    if len(data) >= _HEADER.size and _HEADER.unpack_from(data)[:2] == (1, _LINE):
        return [vertices(data)]
    parts = []
    for part in geometry.constParts():
        straight = part.curveToLine()
        straight.dropZValue()
        straight.dropMValue()
        parts.append(vertices(bytes(straight.asWkb())))
    return parts


def vertices(line: bytes) -> np.ndarray:
    return np.frombuffer(line, "<f8", offset=_HEADER.size).reshape(-1, 2)


def line(coordinates: np.ndarray) -> QgsGeometry:
    return _geometry(_line_bytes(coordinates))


def straight_pieces(ends: np.ndarray) -> QgsGeometry:
    """A multiline from (pieces × 2 × 2) coordinates."""
    parts = np.empty(len(ends), dtype=[("header", f"V{_HEADER.size}"), ("ends", "<f8", (2, 2))])
    parts["header"], parts["ends"] = np.void(_HEADER.pack(1, _LINE, 2)), ends
    return _geometry(_HEADER.pack(1, _MULTILINE, len(ends)) + parts.tobytes())


def polygon(rings: Sequence[np.ndarray]) -> QgsGeometry:
    body = b"".join(_line_bytes(ring)[5:] for ring in rings)
    return _geometry(_HEADER.pack(1, _POLYGON, len(rings)) + body)


def _line_bytes(coordinates: np.ndarray) -> bytes:
    return _HEADER.pack(1, _LINE, len(coordinates)) + coordinates.astype("<f8").tobytes()


def _geometry(data: bytes) -> QgsGeometry:
    geometry = QgsGeometry()
    geometry.fromWkb(data)
    return geometry
