"""What points carry, and the test functions that compare two marks.

Offers `Marks` and their `KINDS`, the table `FUNCTIONS`, and `Terms`: a function folded into a
weighted sum.
"""

from .callables import own_function
from .categories import read_categories
from .functions import FUNCTIONS, MarkFunction, Pair
from .kinds import KINDS, Kind
from .kinds.kind import Given
from .kinds.numbers import INCOMPLETE_CURVE
from .other_forms import for_two_variables
from .table import (
    TRANSFORMS,
    Marks,
    interpolated,
    mark_table,
    time_axis,
    transformed,
    trapezoid_weights,
    usable_rows,
)
from .terms import Terms, time_factors

__all__ = [
    "FUNCTIONS",
    "INCOMPLETE_CURVE",
    "KINDS",
    "TRANSFORMS",
    "Given",
    "Kind",
    "MarkFunction",
    "Marks",
    "Pair",
    "Terms",
    "for_two_variables",
    "interpolated",
    "mark_table",
    "own_function",
    "read_categories",
    "time_axis",
    "time_factors",
    "transformed",
    "trapezoid_weights",
    "usable_rows",
]
