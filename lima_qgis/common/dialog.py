"""An algorithm's dialog, as the vocabulary in which messages name settings and distances."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Union, cast

from qgis.core import QgsProcessingParameterDefinition

from ...lima_algorithms.support import Vocabulary, tr, with_unit

Plain = Union[None, bool, int, float, str, list[str]]  # a parameter's value
OWN_LABEL = "lima_label"  # in a parameter's metadata: its label without its topic


def short_label(definition: QgsProcessingParameterDefinition) -> str:
    """As a sentence or a button quotes it: with no topic before it, and no brackets after."""
    return definition.metadata().get(OWN_LABEL, definition.description()).partition(" (")[0]


@dataclass(frozen=True)
class Parameter:
    name: str
    label: str
    type: str  # as Processing calls it
    options: dict[str, str] = field(default_factory=dict)  # labels, by the core's names in order
    takes_several: bool = False

    @property
    def quoted(self) -> str:
        return f"“{self.label}” ({self.name})"

    def plain(self, value: object) -> Plain:
        """The core's value as this parameter takes it."""
        if self.options:
            return list(self.options).index(str(value))
        return [value] if self.takes_several and isinstance(value, str) else cast(Plain, value)

    def shown(self, value: object) -> str:
        """The core's value as a button shows it."""
        if isinstance(value, bool):
            return tr("on") if value else tr("off")
        if isinstance(value, list):
            return ", ".join(value)
        return (
            f"{value:.12g}"
            if isinstance(value, float)
            else self.options.get(str(value), str(value))
        )

    def quoted_value(self, word: str) -> str:
        """The value of a `name=value` as a sentence shows it."""
        if word in self.options:
            return f"“{self.options[word]}” ({self.plain(word)})"
        if self.type == "boolean":
            return self.shown(word.lower() in ("on", "true"))
        return word.removesuffix(".0") if self.type == "number" else f"“{word}”"


@dataclass
class Dialog(Vocabulary):
    parameters: dict[str, Parameter] = field(default_factory=dict)  # by the core's names
    algorithms: dict[str, str] = field(default_factory=dict)  # titles by id
    names: dict[str, str] = field(default_factory=dict)  # better words for settings, in this run
    unit: str = field(default_factory=lambda: tr("layer units"))

    def setting(self, word: str) -> str:
        if word in self.names:
            return self.names[word]
        if word in self.algorithms:
            return f"“{self.algorithms[word]}” ({word})"
        name, is_set, value = word.partition("=")
        if named := self.parameters.get(name):
            if not is_set:
                return named.quoted
            return tr("{setting} to {value}", setting=named.quoted, value=named.quoted_value(value))
        for parameter in self.parameters.values():
            # The dialog shows the functions' own names.
            if word in parameter.options and parameter.name != "FUNCTION":
                return parameter.quoted_value(word)
        return word

    def distance(self, value: float) -> str:
        return with_unit(value, self.unit)

    def row(self, index: int) -> str:
        return tr("row {number}", number=index + 1)  # as `lima_id` counts
