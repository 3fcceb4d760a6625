"""Orders a dialog's advanced parameters by topic, and starts each label with its topic."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.core import QgsProcessingParameterDefinition as Definition

from ..lima_algorithms.support import tr, translatable
from ..lima_qgis.common.dialog import OWN_LABEL

# In the order of the dialog: what is read, what is expected of it, and how it is tested.
TOPICS = {
    translatable("Names"): "NAMES NAME_FIELD",
    translatable("Table"): "TABLE ID_FIELD TABLE_ID_FIELD SAME_PLACE GAPS FILL_ZERO",
    translatable("Values"): (
        "KIND COUNTS POPULATION CATEGORY OTHER_CATEGORY OTHER_MARKS PERIOD TRANSFORM"
    ),
    translatable("Events"): "COUNT_FIELD WEIGHT MAX_AT_POINT AREAS SIZE",
    translatable("Time"): "STEP AS_OF DATE_ORDER TIMES",
    translatable("Known causes"): "GROUP COVARIATES TREND TREND_SCALE",
    translatable("Streets"): "NETWORK CORRIDOR_LENGTH JUNCTIONS TOLERANCE NEAR_MISS MAX_SNAP",
    translatable("Search"): "FUNCTION ALTERNATIVE MAX_DISTANCE SHAPES",
    translatable("Test"): (
        "ALPHA POISSON CORRECTION PATTERN_TEST QUICK PERMUTATIONS REFINE SCHEME SEED"
    ),
    translatable("Curves"): "STEPS BANDWIDTH KERNEL NORMALISE WINDOW INHOMOGENEOUS",
}


def by_topic(parameters: Iterable[Definition]) -> list[Definition]:
    """The main parameters as they were given, then the advanced ones, then the outputs."""
    others = {parameter.name(): parameter for parameter in parameters}
    advanced = [
        _under(tr(topic), others.pop(name))
        for topic, names in TOPICS.items()
        for name in names.split()
        if name in others and others[name].flags() & Definition.Flag.FlagAdvanced
    ]
    outputs = [parameter for parameter in others.values() if parameter.isDestination()]
    main = [parameter for parameter in others.values() if not parameter.isDestination()]
    return [*main, *advanced, *outputs]


def _under(topic: str, parameter: Definition) -> Definition:
    label = parameter.description()
    parameter.setMetadata({**parameter.metadata(), OWN_LABEL: label})
    parameter.setDescription(tr("{topic}: {label}", topic=topic, label=label))
    return parameter
