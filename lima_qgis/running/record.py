"""What a run leaves in its outputs' metadata. docs/reference.md describes the format."""

from __future__ import annotations

import hashlib
import json
import uuid
from dataclasses import asdict, dataclass, field, replace

import numpy as np
from qgis.core import QgsVectorLayer

from ...lima_algorithms import GlobalResult, LocalResult, __version__
from ...lima_algorithms.support import tr
from ..common.settings import Settings
from .preparation import Prepared

FORMAT = 2
HISTORY_PREFIX = "LIMA run: "
# The same text again, because a style file carries custom properties but no metadata.
PROPERTY = "lima/run"


class NewerFormatError(Exception):
    """The output was written by a later release."""


@dataclass(frozen=True)
class Record:
    algorithm: str
    settings: Settings  # with the distance and bandwidth that were used
    unit: str
    fingerprints: dict[str, str]
    run: str = field(default_factory=lambda: uuid.uuid4().hex)
    output: str = ""  # which of the run's outputs this layer is
    mark_fields: list[str] = field(default_factory=list)  # as this layer spells them
    sources: dict[str, list[str]] = field(default_factory=dict)  # [provider, source] by role
    plugin_version: str = __version__
    format: int = FORMAT

    @classmethod
    def of(cls, algorithm: str, prepared: Prepared, result: LocalResult | GlobalResult) -> Record:
        inputs = prepared.inputs
        used = replace(
            prepared.settings, max_distance=result.max_distance, bandwidth=result.bandwidth
        )
        prints = {
            "points": fingerprint(inputs.points.coordinates),
            "marks": fingerprint(inputs.marks),
        }
        if inputs.lines is not None:
            prints["network"] = fingerprint(inputs.lines.vertices)
        return cls(algorithm, used, prepared.ground.unit, prints)

    def attach(self, layer: QgsVectorLayer, abstract: str) -> None:
        text = json.dumps(asdict(self))
        metadata = layer.metadata()
        metadata.setAbstract(abstract)
        metadata.setHistory([HISTORY_PREFIX + text])
        layer.setMetadata(metadata)
        layer.setCustomProperty(PROPERTY, text)


def read_record(layer: QgsVectorLayer) -> Record | None:
    history = layer.metadata().history()
    texts = [
        item.removeprefix(HISTORY_PREFIX) for item in history if item.startswith(HISTORY_PREFIX)
    ]
    try:
        stored = json.loads(texts[0] if texts else layer.customProperty(PROPERTY, ""))
        if stored["format"] > FORMAT:
            raise NewerFormatError(
                tr(
                    "This layer was made by LIMA {version}. Update the plugin to explore it.",
                    version=stored["plugin_version"],
                )
            )
        settings = stored["settings"]
        if stored["format"] == 1:  # it kept the network's settings in a table of their own
            settings.update(settings["network"] or {}, network=bool(settings["network"]))
        return Record(**{**stored, "settings": Settings(**settings)})
    except (KeyError, TypeError, ValueError):
        return None


def fingerprint(table: np.ndarray) -> str:
    """Changes when values or their order do, but not when a file format drops the last digit."""
    finite = np.isfinite(table)
    origin = table[finite.argmax(axis=0), np.arange(table.shape[1])]
    with np.errstate(invalid="ignore", over="ignore"):
        coarse = np.where(finite, table - origin, np.inf).astype("<f4") + np.float32(0)
        coarse_origin = np.where(finite.any(axis=0), origin, np.inf).astype("<f4")
    return hashlib.sha256(coarse_origin.tobytes() + coarse.tobytes()).hexdigest()[:16]
