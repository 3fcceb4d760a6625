"""What a run leaves in its outputs' metadata. docs/reference.md describes the format."""

from __future__ import annotations

import hashlib
import json
import uuid
from dataclasses import dataclass, field

import numpy as np
from qgis.core import QgsVectorLayer, QgsWkbTypes

from ...lima_algorithms import __version__
from ...lima_algorithms.data import Observations
from ...lima_algorithms.support import tr
from ..common.dialog import Plain
from ..common.settings import Settings
from ..findings.finding import Finding
from ..findings.methods import was_refined
from ..kinds import Noun
from ..kinds.wording import Words, title
from ..reading.field_times import FieldTimes
from ..reading.lines import Lines
from ..reading.points import Points
from .old_formats import upgraded
from .runs import Run
from .schema import FINDING, NOUN, SETTINGS, TIMES, Schema

FORMAT = 4
HISTORY_PREFIX = "LIMA run: "
# The same text again, because a style file carries custom properties but no metadata.
PROPERTY = "lima/run"


class NewerFormatError(Exception):
    """The output was written by a later release."""


@dataclass(frozen=True)
class StoredLayer:
    name: str
    address: list[str]  # for `addresses.find_layer`; empty if it was no layer
    selected: bool


@dataclass(frozen=True)
class Given:
    """A run's parameters, but for its outputs."""

    parameters: dict[str, Plain]
    layers: dict[str, StoredLayer]
    whole_layer_ids: tuple[str, ...] = ()  # of the inputs that were no selection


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
    is_refined: bool = True  # whether the points that qualified were tested again
    value_unit: str = ""
    times: FieldTimes | None = None
    finding: Finding | None = None  # format 1 has none
    parameters: dict[str, Plain] = field(default_factory=dict)  # as given; none before format 3
    layers: dict[str, StoredLayer] = field(default_factory=dict)  # the inputs, by parameter
    has_curves: bool = False  # whether each feature's test can be replayed
    has_map: bool = True
    noun: Noun = field(default_factory=lambda: Noun.of(QgsWkbTypes.GeometryType.PointGeometry))
    value_origin: float | None = None
    window: list[list[list[float]]] = field(default_factory=list)  # rings, as they were measured
    plugin_version: str = __version__
    format: int = FORMAT

    @classmethod
    def of(cls, run: Run, given: Given) -> Record:
        return cls(
            run.algorithm,
            run.settings,
            run.words.unit,
            fingerprints(
                run.analysis.layer.points,
                run.analysis.rows.observations,
                run.analysis.layer.lines,
            ),
            is_refined=run.local is not None and was_refined(run.local),
            value_unit=run.words.value_unit,
            times=run.analysis.times,
            finding=run.finding,
            parameters=given.parameters,
            layers=given.layers,
            has_curves=run.local is not None,
            has_map=run.overall is None,
            noun=run.words.noun,
            value_origin=run.words.value_origin,
            window=[ring.tolist() for ring in run.analysis.layer.window or []],
        )

    @property
    def algorithm_id(self) -> str:
        return f"lima:{self.algorithm}"

    @property
    def title(self) -> str:
        return self.finding.title if self.finding else title(self.settings)

    @property
    def words(self) -> Words:
        return Words(self.settings, self.unit, self.value_unit, self.noun, self.value_origin)

    @property
    def distances(self) -> np.ndarray:
        return np.linspace(0, self.settings.max_distance or 0, self.settings.steps + 1)[1:]

    def attach(self, layer: QgsVectorLayer, abstract: str) -> None:
        text = json.dumps(RECORD.write(self))
        metadata = layer.metadata()
        metadata.setAbstract(abstract)
        metadata.setHistory([HISTORY_PREFIX + text])
        layer.setMetadata(metadata)
        layer.setCustomProperty(PROPERTY, text)


RECORD = Schema(
    Record,
    "algorithm settings unit fingerprints run output mark_fields sources fields looked_twice "
    "value_unit times finding parameters layers has_curves has_map noun value_origin "
    "window plugin_version format",
    renamed={"looked_twice": "is_refined"},
    objects={"settings": SETTINGS, "times": TIMES, "finding": FINDING, "noun": NOUN},
    mappings={"layers": Schema(StoredLayer, "name address selected")},
)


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
        return RECORD.read({"noun": NOUN.write(Noun.of(layer.geometryType())), **upgraded(stored)})
    except (KeyError, TypeError, ValueError):
        return None


def fingerprints(points: Points, rows: Observations, lines: Lines | None) -> dict[str, str]:
    marks = rows.marks if rows.population is None else np.hstack([rows.marks, rows.population])
    tables = {"points": points.coordinates, "marks": marks}
    others = [rows.other_marks, rows.groups, *(covariate.values for covariate in rows.covariates)]
    others += [rows.ids, *(stratum.values for stratum in rows.strata)]
    if others := [table for table in others if table is not None]:
        tables["others"] = np.column_stack(others)
    if lines is not None:
        tables["network"] = lines.vertices
    return {name: fingerprint(table) for name, table in tables.items()}


def fingerprint(table: np.ndarray) -> str:
    """Changes when values or their order do, but not when a file format drops the last digit."""
    finite = np.isfinite(table)
    origin = table[finite.argmax(axis=0), np.arange(table.shape[1])]
    with np.errstate(invalid="ignore", over="ignore"):
        coarse = np.where(finite, table - origin, np.inf).astype("<f4") + np.float32(0)
        coarse_origin = np.where(finite.any(axis=0), origin, np.inf).astype("<f4")
    return hashlib.sha256(coarse_origin.tobytes() + coarse.tobytes()).hexdigest()[:16]
