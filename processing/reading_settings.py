"""Settings from the parameters of the same name, and the dialog's words for them."""

from __future__ import annotations

import re
from dataclasses import fields
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingException, QgsProcessingParameterNumber

from ..lima_algorithms.design import CHOICES
from ..lima_algorithms.network import JUNCTIONS
from ..lima_algorithms.support import tr
from ..lima_qgis.common.settings import Settings
from .job import Job

_CHOICES = {**CHOICES, "junctions": JUNCTIONS}


def read_settings(job: Job) -> Settings:
    definitions = (job.algorithm.parameterDefinition(one.name.upper()) for one in fields(Settings))
    return Settings(**{d.name().lower(): _value(job, d) for d in definitions if d is not None})


def dialog_names(algorithm: QgsProcessingAlgorithm) -> dict[str, str]:
    """What to put for the `settings` and `choices` that the core's messages name."""
    names = {}
    for definition in algorithm.parameterDefinitions():
        name, label = definition.name().lower(), definition.description().partition(" (")[0]
        names[name] = f"“{label}” ({definition.name()})"
        if name in _CHOICES and name != "function":  # the dialog shows the functions' own names
            for number, (choice, option) in enumerate(zip(_CHOICES[name], definition.options())):
                names.setdefault(choice, f"“{option}” ({number})")
                names[f"{name}={choice}"] = tr(
                    "{setting} to “{option}” ({number})",
                    setting=names[name],
                    option=option,
                    number=number,
                )
    return {**names, "groups": names.get("group", "")}


def _value(job: Job, definition: Any) -> Any:
    name, kind = definition.name(), definition.type()
    if kind == "source":
        return name in job.sources
    if kind == "enum":
        return job.choice(name, _CHOICES[name.lower()])
    if kind == "boolean":
        return job.flag(name)
    if kind == "field":
        return job.fields(name) if job.has(name) else []
    if kind == "string":
        return _times(job.text(name)) if name == "TIMES" else job.text(name).strip() or None
    if not job.has(name) and definition.defaultValue() is None:
        return None
    is_whole = definition.dataType() == QgsProcessingParameterNumber.Type.Integer
    return job.integer(name) if is_whole else job.number(name)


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
