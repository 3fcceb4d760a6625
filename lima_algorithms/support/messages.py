"""What a run tells its user, as data: a fact, its weight, advice, and the settings to try."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from .text import sentences, tr


class Weight(IntEnum):
    NOTE = 0  # for the log alone
    HINT = 1  # what the analyst might try next
    WARNING = 2  # among the finding's details
    CAUTION = 3  # it can change the conclusion, so it follows the headline


@dataclass(frozen=True)
class Remedy:
    """Another run that would answer a message. A front end may offer it as a button."""

    settings: Mapping[str, object] = field(default_factory=dict)  # values by the core's names
    choose: str = ""  # a setting whose value is the user's to choose
    algorithm: str = ""  # its id, if it is another


@dataclass(frozen=True)
class Message:
    """`fact` and `advice` are whole sentences from `tr`. A printed page shows the fact alone."""

    weight: Weight
    fact: str
    advice: str = ""
    remedies: tuple[Remedy, ...] = ()
    brief: str = ""  # a caution for a lay reader, if the start of `fact` will not do

    @property
    def text(self) -> str:
        return sentences(self.fact, self.advice)


def note(fact: str) -> Message:
    return Message(Weight.NOTE, fact)


def hint(advice: str, *remedies: Remedy) -> Message:
    return Message(Weight.HINT, "", advice, remedies)


def warning(fact: str, advice: str = "", *remedies: Remedy) -> Message:
    return Message(Weight.WARNING, fact, advice, remedies)


def caution(fact: str, advice: str = "", *remedies: Remedy, brief: str = "") -> Message:
    return Message(Weight.CAUTION, fact, advice, remedies, brief)


def texts(messages: Iterable[Message], least: Weight = Weight.WARNING) -> tuple[str, ...]:
    """Those of at least this weight as plain strings, cautions first."""
    heaviest_first = sorted(messages, key=lambda message: -message.weight)
    return tuple(str(message.text) for message in heaviest_first if message.weight >= least)


def reason_counts(reason: np.ndarray) -> str:
    """The reasons for leaving rows out, as in "Empty mark: 12; No geometry: 1"."""
    counts = Counter(reason[reason != ""].tolist())
    return "; ".join(f"{tr(text)}: {count:,}" for text, count in counts.most_common())
