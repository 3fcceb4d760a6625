"""What points carry, and the test functions that compare two marks.

Offers `Marks`, the table `FUNCTIONS`, and `Terms`: a function folded into a weighted sum.
"""

from ..grouping import renumbered
from ..scores import normal_scores
from .callables import own_function
from .categories import read_categories
from .encoding import KINDS, TRANSFORMS, check_columns, direction, encode, transformed
from .functions import FUNCTIONS, MarkFunction, Pair
from .other_forms import for_encoded, for_two_variables, total_variance
from .table import Marks, interpolated, mark_table, time_axis, trapezoid_weights, usable_rows
from .terms import Terms, time_factors

__all__ = [
    "FUNCTIONS",
    "KINDS",
    "TRANSFORMS",
    "MarkFunction",
    "Marks",
    "Pair",
    "Terms",
    "check_columns",
    "direction",
    "encode",
    "for_encoded",
    "for_two_variables",
    "interpolated",
    "mark_table",
    "normal_scores",
    "own_function",
    "read_categories",
    "renumbered",
    "time_axis",
    "time_factors",
    "total_variance",
    "transformed",
    "trapezoid_weights",
    "usable_rows",
]
