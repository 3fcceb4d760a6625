"""From rows to sites.

`Observations` are the rows as read. `Places` says where each is counted. `Sites` has them added up,
with only what can be tested. `Options` are the settings of an analysis.
"""

from .adding_up import NO_EVENT
from .covariates import Covariate
from .observations import NO_POPULATION, Observations, first_of
from .options import CHOICES, Options
from .places import Places
from .sites import Sites

__all__ = [
    "CHOICES",
    "NO_EVENT",
    "NO_POPULATION",
    "Covariate",
    "Observations",
    "Options",
    "Places",
    "Sites",
    "first_of",
]
