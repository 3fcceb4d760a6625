"""Translated sentences with named figures.

A template puts a setting in backticks, as in `max_distance` or `transform=rank`. Those, and figures
that are a `Distance`, a `Row` or a `Setting`, are worded by a `Vocabulary`, so that a front end can
show its own labels and units. Other figures are users' text, and are never translated or searched.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Callable

from .formatting import rounded, with_unit

Translator = Callable[[str, int], str]  # a source text, and the count that picks its plural or -1
_NAME = re.compile(r"`([^`{}]+)`")
_translators: list[Translator] = [lambda source, count: source]


def translate_with(translator: Translator) -> None:
    """Put all later text into a front end's language."""
    _translators[0] = translator


@dataclass(frozen=True)
class Distance:
    value: float


@dataclass(frozen=True)
class Row:
    index: int  # from 0


@dataclass(frozen=True)
class Setting:
    """A setting with a value that is known only at run time, such as a field's name."""

    name: str
    value: object = None


class Vocabulary:
    """How settings, distances and rows are written. This one is for Python's users."""

    def setting(self, word: str) -> str:
        """For `name`, `name=value`, a choice or an algorithm's id."""
        return f"`{word}`"

    def distance(self, value: float) -> str:
        return f"`{rounded(value)}`"

    def row(self, index: int) -> str:
        return f"`row {index}`"

    def reword(self, text: object) -> str:
        """`text` in this vocabulary."""
        if isinstance(text, Text):
            return _filled(text.template, text.figures, self)
        return str(text)


class Text(str):
    """A sentence as Python's users read it, which a `Vocabulary` can write again."""

    template: str
    figures: Mapping[str, object]


def tr(template: str, /, **figures: object) -> str:
    """A whole sentence or label, translated, with its `{named}` figures filled in."""
    return _text(_translators[0](template, -1), figures)


def trn(singular: str, plural: str, n: int, /, **figures: object) -> str:
    """Like `tr`, in the form that suits the count `{n}`. The plural is the translators' source."""
    translated = _translators[0](plural, min(int(n), 2**31 - 1))
    return _text(singular if translated == plural and n == 1 else translated, {"n": n, **figures})


def translatable(text: str) -> str:
    """Mark a constant for translators. It is stored in English, and shown through `tr`."""
    return text


def sentences(*parts: str) -> str:
    """Whole sentences in a row. Empty ones are skipped."""
    figures = {f"part{number}": part for number, part in enumerate(parts) if part}
    return _text(" ".join(f"{{{name}}}" for name in figures), figures)


def with_and(items: Sequence[str]) -> str:
    if len(items) < 2:
        return "".join(items)
    return tr("{first} and {second}", first=with_and(items[:-1]), second=items[-1])


def span(start: float, stop: float, unit: str) -> str:
    return tr("{start} to {stop}", start=rounded(start), stop=with_unit(stop, unit))


def _text(template: str, figures: Mapping[str, object]) -> str:
    plain, worded = _filled(template, figures, Vocabulary()), (Text, Distance, Row, Setting)
    if "`" not in template and not any(isinstance(value, worded) for value in figures.values()):
        return plain  # Qt takes only an exact str as a variant
    text = Text(plain)
    text.template, text.figures = template, figures
    return text


def _filled(template: str, figures: Mapping[str, object], vocabulary: Vocabulary) -> str:
    values = {name: _figure(value, vocabulary) for name, value in figures.items()}
    parts = _NAME.split(template)
    parts[::2] = [part.format(**values) if values else part for part in parts[::2]]
    parts[1::2] = map(vocabulary.setting, parts[1::2])
    return "".join(parts)


def _figure(value: object, vocabulary: Vocabulary) -> object:
    if isinstance(value, Distance):
        return vocabulary.distance(value.value)
    if isinstance(value, Row):
        return vocabulary.row(value.index)
    if isinstance(value, Setting):
        is_bare = value.value is None
        return vocabulary.setting(value.name if is_bare else f"{value.name}={value.value}")
    return vocabulary.reword(value) if isinstance(value, Text) else value
