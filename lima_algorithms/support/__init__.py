"""Errors and messages, argument checks, size limits, progress and threads. Nothing statistical."""

from . import checks, frames, limits, work
from .errors import LimaError, MarkError, require
from .formatting import counted, per_cent, probability, rounded, with_unit
from .limits import refuse_over
from .messages import Message, Remedy, Weight, caution, hint, note, reason_counts, texts, warning
from .parallel import Runner
from .parameters import explained
from .products import chosen_way, multiply
from .progress import SILENT, Callback, Progress, filled
from .text import (
    Distance,
    Row,
    Setting,
    Text,
    Vocabulary,
    sentences,
    span,
    tr,
    translatable,
    translate_with,
    trn,
    with_and,
)

__all__ = [
    "SILENT",
    "Callback",
    "Distance",
    "LimaError",
    "MarkError",
    "Message",
    "Progress",
    "Remedy",
    "Row",
    "Runner",
    "Setting",
    "Text",
    "Vocabulary",
    "Weight",
    "caution",
    "checks",
    "chosen_way",
    "counted",
    "explained",
    "filled",
    "frames",
    "hint",
    "limits",
    "multiply",
    "note",
    "per_cent",
    "probability",
    "reason_counts",
    "refuse_over",
    "require",
    "rounded",
    "sentences",
    "span",
    "texts",
    "tr",
    "translatable",
    "translate_with",
    "trn",
    "warning",
    "with_and",
    "with_unit",
    "work",
]
