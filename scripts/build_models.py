"""Rebuild resources/models. Run it with the oldest supported QGIS, so that all can read them."""

from __future__ import annotations

from typing import Any

from headless import ROOT, qgis_with_plugin
from qgis.core import (
    QgsApplication,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildDependency,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
)
from qgis.PyQt.QtCore import QPointF

From = QgsProcessingModelChildParameterSource
WEEK = 3  # among the choices of STEP


class Builder:
    def __init__(self, title: str, description: str) -> None:
        self.model = QgsProcessingModelAlgorithm(title, "Workflows", "workflows")
        self.help = {"ALG_DESC": description}
        self.order: list[str] = []

    def ask(self, algorithm: str, *names: str, required: bool = False) -> dict[str, Any]:
        """Make the model ask for some of an algorithm's parameters, and return the links."""
        owner = QgsApplication.processingRegistry().algorithmById(algorithm)
        for name in names:
            definition = owner.parameterDefinition(name).clone()
            if required:
                definition.setFlags(definition.flags() & ~definition.Flag.FlagOptional)
            component = QgsProcessingModelParameter(name)
            component.setPosition(QPointF(130, 50 + 60 * len(self.order)))
            self.model.addModelParameter(definition, component)
            self.order.append(name)
            self.help[name] = definition.help()
        self.model.setParameterOrder(self.order)
        return {name: From.fromModelParameter(name) for name in names}

    def step(
        self, name: str, algorithm: str, inputs: dict, outputs: dict[str, str], after: str = ""
    ) -> None:
        child = QgsProcessingModelChildAlgorithm(algorithm)
        child.setChildId(name)
        child.setDescription(child.algorithm().displayName())
        height = 90 + 200 * len(self.model.childAlgorithms())
        child.setPosition(QPointF(520, height))
        for key, value in inputs.items():
            link = value if isinstance(value, From) else From.fromStaticValue(value)
            child.addParameterSources(key, [link])
        made = {}
        for key, label in outputs.items():
            output = made[label] = QgsProcessingModelOutput(label, label)
            output.setChildId(name)
            output.setChildOutputName(key)
            output.setMandatory(key == "PDF")
            output.setPosition(QPointF(830, height + 55 * len(made) - 55))
        child.setModelOutputs(made)
        if after:
            child.setDependencies([QgsProcessingModelChildDependency(after)])
        self.model.addChildAlgorithm(child)

    def save(self, name: str) -> None:
        self.model.setHelpContent(self.help)
        self.model.updateDestinationParameters()
        if not self.model.toFile(str(ROOT / "resources" / "models" / f"{name}.model3")):
            raise SystemExit(f"could not write {name}")


def paper_workflow() -> None:
    builder = Builder(
        "Global, then local, then the significant points",
        "The paper's workflow: the global function, LIMA at every point, and a layer of only the "
        "significant points.",
    )
    names = ("INPUT", "MARKS", "NETWORK", "FUNCTION", "MAX_DISTANCE", "PERMUTATIONS")
    shared = builder.ask("lima:local", *names)
    builder.step("global", "lima:global", shared, {"OUTPUT": "Function"})
    outputs = {"OUTPUT": "Points", "RANGES": "Ranges"}
    builder.step("local", "lima:local", shared, outputs, after="global")
    condition = {"FIELD": "lima_sig", "OPERATOR": 0, "VALUE": "1"}
    builder.step(
        "extract",
        "native:extractbyattribute",
        {"INPUT": From.fromChildOutput("local", "OUTPUT"), **condition},
        {"OUTPUT": "Significant"},
    )
    builder.save("paperworkflow")


def series_on_network() -> None:
    builder = Builder(
        "Time series table to LIMA on a network",
        "Joins a long table of id, time and value to points as curves, then tests each point's "
        "neighbours along the streets.",
    )
    names = ("INPUT", "ID_FIELD", "TABLE", "TABLE_ID_FIELD", "TIME_FIELD", "VALUE_FIELD")
    series = builder.ask("lima:seriestofields", *names, "AGGREGATE", "DATE_ORDER")
    builder.step("series", "lima:seriestofields", series, {})
    inputs = {
        "INPUT": From.fromChildOutput("series", "OUTPUT"),
        "MARKS": From.fromChildOutput("series", "FIELDS"),
        "TIMES": From.fromChildOutput("series", "TIMES"),
        **builder.ask("lima:local", "NETWORK", required=True),
        **builder.ask("lima:local", "FUNCTION", "MAX_DISTANCE", "GAPS", "JUNCTIONS"),
    }
    builder.step("local", "lima:local", inputs, {"OUTPUT": "Points", "RANGES": "Ranges"})
    builder.save("seriesonnetwork")


def weekly_check() -> None:
    builder = Builder(
        "The weekly check, to a PDF",
        "Takes a long table, with a row for each event or for each place and date. Looks week by "
        "week for a change that is still going on, and prints the page.",
    )
    names = ("INPUT", "TIME_FIELD", "MARKS", "POPULATION", "TABLE", "ID_FIELD", "TABLE_ID_FIELD")
    inputs = builder.ask(
        "lima:changes", *names, "NAME_FIELD", "ALTERNATIVE", "AS_OF", "DATE_ORDER", "GAPS", "ALPHA"
    )
    outputs = {"PDF": "Page", "OUTPUT": "Places", "PATCHES": "Patches"}
    builder.step("check", "lima:changes", {**inputs, "STEP": WEEK, "ONGOING": True}, outputs)
    builder.save("weeklycheck")


if __name__ == "__main__":
    with qgis_with_plugin():
        paper_workflow()
        series_on_network()
        weekly_check()
