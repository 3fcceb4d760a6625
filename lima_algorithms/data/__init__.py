"""From rows to sites.

`Observations` are the rows as read. `Places` says where each is counted. `Sites` has them added up,
with only what can be tested. `Options` are the settings of an analysis.
"""

from .adding_up import NO_EVENT
from .covariates import Covariate
from .observations import NO_POPULATION, TOTAL, Observations, first_of
from .options import CHOICES, Options
from .places import Places
from .regression import PoissonRegression
from .shapes import HATS, are_codes, hat_basis, hat_count
from .sites import Sites

__all__ = [
    "CHOICES",
    "HATS",
    "NO_EVENT",
    "NO_POPULATION",
    "TOTAL",
    "Covariate",
    "Observations",
    "Options",
    "Places",
    "PoissonRegression",
    "Sites",
    "are_codes",
    "first_of",
    "hat_basis",
    "hat_count",
]
