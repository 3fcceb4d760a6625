"""From rows to sites: `Options`, the `Observations` as read, and the `Sites` that are tested."""

from .observations import Columns, Covariate, read_columns
from .options import CHOICES, Options
from .sites import Participants, choose_participants, reason_counts

__all__ = [
    "CHOICES",
    "Columns",
    "Covariate",
    "Options",
    "Participants",
    "choose_participants",
    "read_columns",
    "reason_counts",
]
