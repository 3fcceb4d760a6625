"""Settings from the parameters of the same name, and the dialog's words for them."""

from __future__ import annotations

import re
from dataclasses import fields
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterNumber,
)

from ..lima_algorithms.data import CHOICES
from ..lima_algorithms.network import JUNCTIONS
from ..lima_algorithms.support import tr
from ..lima_qgis.common.dialog import Dialog, Parameter, Plain, short_label
from ..lima_qgis.common.settings import STEPS, Settings
from ..lima_qgis.reading.times import DATE_ORDERS
from ..lima_qgis.running.record import Given, StoredLayer
from .job import Job

_CHOICES = {**CHOICES, "junctions": JUNCTIONS, "step": STEPS, "date_order": DATE_ORDERS}


def read_settings(job: Job) -> Settings:
    definitions = (
        job.algorithm.parameterDefinition(setting.name.upper()) for setting in fields(Settings)
    )
    values: dict[str, Any] = {
        d.name().lower(): _value(job, d) for d in definitions if d is not None
    }
    return Settings(**values)


def given(job: Job) -> Given:
    """What is needed to fill in the dialog again."""
    parameters = {
        definition.name(): _plain(job, definition)
        for definition in job.algorithm.parameterDefinitions()
        if definition.type() != "source" and not definition.isDestination()
    }
    layers = {
        name: StoredLayer(source.name, job.origins.get(name, []), source.is_selection)
        for name, source in job.sources.items()
    }
    whole = tuple(source.layer_id for source in job.sources.values() if not source.is_selection)
    return Given(parameters, layers, whole)


def dialog_names(algorithm: QgsProcessingAlgorithm) -> Dialog:
    """What to put for the `settings`, `choices` and algorithms that messages name."""
    parameters = {
        definition.name().lower(): _parameter(definition)
        for definition in algorithm.parameterDefinitions()
    }
    if "group" in parameters:
        parameters["groups"] = parameters["group"]
    others = algorithm.provider().algorithms() if algorithm.provider() else []
    return Dialog(parameters, {other.id(): other.displayName() for other in others})


def _parameter(definition: QgsProcessingParameterDefinition) -> Parameter:
    name, form = definition.name(), definition.type()
    return Parameter(
        name,
        short_label(definition),
        form,
        dict(zip(_CHOICES.get(name.lower(), ()), definition.options())) if form == "enum" else {},
        form == "field" and definition.allowMultiple(),
    )


def _plain(job: Job, definition: QgsProcessingParameterDefinition) -> Plain:
    name, form = definition.name(), definition.type()
    if form == "enum":
        return job.algorithm.parameterAsEnum(job.parameters, name, job.context)
    if form == "boolean":
        return job.flag(name)
    if not job.has(name) and definition.defaultValue() is None:
        return None
    if form == "field" and definition.allowMultiple():
        return job.fields(name)
    if form != "number":
        return job.text(name)
    is_whole = definition.dataType() == QgsProcessingParameterNumber.Type.Integer
    return job.integer(name) if is_whole else job.number(name)


def _value(job: Job, definition: QgsProcessingParameterDefinition) -> Plain | list[float]:
    name, form = definition.name(), definition.type()
    if form == "source":
        return name in job.sources
    if form == "enum":
        return job.choice(name, _CHOICES[name.lower()])
    if form == "field":
        return job.fields(name) if job.has(name) else []
    if form == "string":
        return _times(job.text(name)) if name == "TIMES" else job.text(name).strip() or None
    return _plain(job, definition)


def _times(text: str) -> list[float] | None:
    try:
        return [float(word) for word in re.findall(r"[^,;\s]+", text)] or None
    except ValueError:
        raise QgsProcessingException(
            tr(
                "“Times of the fields” (TIMES) is “{text}”. Give numbers with commas between them, "
                "such as 0, 1, 2.5, 7.",
                text=text[:60],
            )
        ) from None
