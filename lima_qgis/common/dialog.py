"""The dialog's words for the `settings`, `setting=value` and `lima:ids` that messages name."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Union, cast

from ...lima_algorithms.support import tr

Plain = Union[None, bool, int, float, str, list[str]]  # a parameter's value
_SWITCHES = {"on": True, "true": True, "off": False, "false": False}


@dataclass(frozen=True)
class Mention:
    """A parameter or another algorithm that a message names."""

    said: str  # in the message
    label: str  # on a button
    parameter: str = ""
    value: Plain = None  # None leaves the choice to the user
    algorithm: str = ""


@dataclass(frozen=True)
class Parameter:
    name: str
    label: str
    type: str  # as Processing calls it
    options: dict[str, str] = field(default_factory=dict)  # labels, by the core's names in order
    takes_several: bool = False

    @property
    def mention(self) -> Mention:
        return Mention(f"“{self.label}” ({self.name})", f"{self.label}…", self.name)

    def plain(self, value: object) -> Plain:
        """The core's value as this parameter takes it."""
        if self.options:
            return list(self.options).index(str(value))
        return [value] if self.takes_several and isinstance(value, str) else cast(Plain, value)

    def shown(self, value: object) -> str:
        if isinstance(value, bool):
            return tr("on") if value else tr("off")
        if isinstance(value, list):
            return ", ".join(value)
        return (
            f"{value:.12g}"
            if isinstance(value, float)
            else self.options.get(str(value), str(value))
        )

    def takes(self, word: str) -> bool:
        """A message may quote the user's own text, which can look like a setting."""
        if self.type == "number":
            return re.fullmatch(r"\d+(\.\d+)?", word) is not None
        if self.type == "boolean":
            return word.lower() in _SWITCHES
        return word in self.options or not self.options

    def set_to(self, word: str) -> Mention:
        value: Plain
        if self.options:
            value, shown = list(self.options).index(word), self.options[word]
            said = f"“{shown}” ({value})"
        elif self.type == "boolean":
            value = _SWITCHES[word.lower()]
            said = shown = tr("on") if value else tr("off")
        elif self.type == "number":
            value, said, shown = float(word) if "." in word else int(word), word, word
        else:
            value, said, shown = [word] if self.takes_several else word, f"“{word}”", word
        said = tr("{setting} to {value}", setting=self.mention.said, value=said)
        return Mention(said, f"{self.label}: {shown}", self.name, value)


@dataclass(frozen=True)
class Dialog:
    parameters: dict[str, Parameter] = field(default_factory=dict)  # by the core's names
    algorithms: dict[str, str] = field(default_factory=dict)  # titles by id

    def mention(self, word: str) -> Mention | None:
        algorithm, _, setting = word.partition(" ")
        if algorithm in self.algorithms:  # with a field to be passed to it, if one follows
            title, (name, _, value) = self.algorithms[algorithm], setting.partition("=")
            said = f"“{title}” ({algorithm})"
            return Mention(said, f"{title}…", name.upper(), value or None, algorithm)
        name, is_set, value = word.partition("=")
        if name in self.parameters:
            named = self.parameters[name]
            if not is_set:
                return named.mention
            return named.set_to(value) if named.takes(value) else None
        for parameter in self.parameters.values():
            # The dialog shows the functions' own names.
            if word in parameter.options and parameter.name != "FUNCTION":
                choice = parameter.set_to(word)
                said = f"“{parameter.options[word]}” ({choice.value})"
                return Mention(said, choice.label, parameter.name, choice.value)
        return None
