"""What a run leaves in its outputs' metadata. docs/reference.md describes the format."""

from __future__ import annotations

import hashlib
import json
import uuid
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
from qgis.core import QgsVectorLayer

from ...lima_algorithms import LocalResult, __version__
from ...lima_algorithms.support import tr
from ..common.settings import Settings
from ..reading.field_times import FieldTimes
from .findings import Finding, PatchRow
from .methods import looked_twice
from .preparation import Inputs
from .runs import GlobalRun, LocalRun
from .wording import Words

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
    fields: dict[str, list[str]] = field(default_factory=dict)  # the same for the other settings
    looked_twice: bool = True  # whether the points that qualified got a second look
    value_unit: str = ""
    times: FieldTimes | None = None
    finding: Finding | None = None  # format 1 has none
    plugin_version: str = __version__
    format: int = FORMAT

    @classmethod
    def of(cls, algorithm: str, run: LocalRun | GlobalRun) -> Record:
        prepared, result = run.prepared, run.result
        used = replace(
            prepared.settings, max_distance=result.max_distance, bandwidth=result.bandwidth
        )
        return cls(
            algorithm,
            used,
            prepared.ground.unit,
            fingerprints(prepared.inputs),
            looked_twice=isinstance(result, LocalResult) and looked_twice(result),
            value_unit=prepared.inputs.attributes.unit,
            times=prepared.times,
            finding=run.finding,
        )

    @property
    def words(self) -> Words:
        return Words(self.settings, self.unit, self.value_unit)

    @property
    def distances(self) -> np.ndarray:
        return np.linspace(0, self.settings.max_distance or 0, self.settings.steps + 1)[1:]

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
        return _from_json(stored)
    except (KeyError, TypeError, ValueError):
        return None


def _from_json(stored: dict[str, Any]) -> Record:
    settings, finding, times = stored["settings"], stored.get("finding"), stored.get("times")
    settings.setdefault("old_reading", True)
    if stored["format"] == 1:
        # It kept the network's settings apart, and its automatic second look was the explicit one.
        settings.update(settings["network"] or {}, network=bool(settings["network"]))
        settings["refine"] = Settings(**settings).second_look
    if finding:
        finding = Finding(**{**finding, "patches": [PatchRow(**row) for row in finding["patches"]]})
    parts = {
        "settings": Settings(**settings),
        "finding": finding,
        "times": times and FieldTimes(**times),
    }
    return Record(**{**stored, **parts})


def fingerprints(inputs: Inputs) -> dict[str, str]:
    columns = inputs.columns
    tables = {"points": inputs.points.coordinates, "marks": columns.marks}
    others = [columns.other_marks, columns.groups, *(one.values for one in columns.covariates)]
    if others := [table for table in others if table is not None]:
        tables["others"] = np.column_stack(others)
    if inputs.lines is not None:
        tables["network"] = inputs.lines.vertices
    return {name: fingerprint(table) for name, table in tables.items()}


def fingerprint(table: np.ndarray) -> str:
    """Changes when values or their order do, but not when a file format drops the last digit."""
    finite = np.isfinite(table)
    origin = table[finite.argmax(axis=0), np.arange(table.shape[1])]
    with np.errstate(invalid="ignore", over="ignore"):
        coarse = np.where(finite, table - origin, np.inf).astype("<f4") + np.float32(0)
        coarse_origin = np.where(finite.any(axis=0), origin, np.inf).astype("<f4")
    return hashlib.sha256(coarse_origin.tobytes() + coarse.tobytes()).hexdigest()[:16]
