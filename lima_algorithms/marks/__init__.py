"""What points carry, and the test functions that compare two marks.

Offers `Marks`, the table `FUNCTIONS`, and `Terms`: a function folded into a weighted sum.
"""

from .functions import FUNCTIONS, MarkFunction, Pair, resolve_function
from .table import Marks, interpolated, mark_table, time_axis, trapezoid_weights, usable_rows
from .terms import Terms, time_factors

__all__ = [
    "FUNCTIONS",
    "MarkFunction",
    "Marks",
    "Pair",
    "Terms",
    "interpolated",
    "mark_table",
    "resolve_function",
    "time_axis",
    "time_factors",
    "trapezoid_weights",
    "usable_rows",
]
