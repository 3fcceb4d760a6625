"""Plumbing: errors and wording, argument checks, size limits, progress and threads.

Offers nothing statistical. Every other subpackage may use it.
"""

from . import checks, frames, limits, work
from .errors import LimaError, MarkError, require
from .large_arrays import filled
from .limits import refuse_over
from .parallel import Runner
from .products import chosen_way, multiply
from .progress import SILENT, Callback, Progress
from .words import counted, per_cent, probability, rounded, span, tr, translate_with, with_unit

__all__ = [
    "SILENT",
    "Callback",
    "LimaError",
    "MarkError",
    "Progress",
    "Runner",
    "checks",
    "chosen_way",
    "counted",
    "filled",
    "frames",
    "limits",
    "multiply",
    "per_cent",
    "probability",
    "refuse_over",
    "require",
    "rounded",
    "span",
    "tr",
    "translate_with",
    "with_unit",
    "work",
]
