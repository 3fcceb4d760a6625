"""Sizes past which a run is refused at once, because it would exhaust memory."""

from __future__ import annotations

from .errors import LimaError
from .text import Distance, Setting, tr

MOST_STEPS = 1_000
MOST_NEIGHBOURS = 20_000  # of one point
MOST_CURVE_VALUES = 200_000_000  # points × distances; four such arrays are returned
MOST_VALUES_PER_TEST = 50_000_000  # distances × permutations
MOST_SLOTS = 200_000_000  # one point's neighbours × permutations
MOST_SCANNED = 200_000_000  # columns × one point's neighbours × permutations
MOST_SHARES = 25_000_000  # strata × categories
MOST_LABELS = 1_000_000_000  # points × permutations, where whole labellings are held
MOST_SHUFFLES = 50_000_000_000  # points × permutations, in any test


def refuse_over(size: float, limit: int, what: str, remedy: str) -> None:
    if size > limit:
        raise LimaError(
            tr(
                "This run is too large: {what} comes to {size:,.0f}, and the limit is {limit:,}. "
                "{remedy}",
                what=what,
                size=size,
                limit=limit,
                remedy=remedy,
            )
        )


def check_neighbours(most: int, reach: float) -> None:
    refuse_over(
        most,
        MOST_NEIGHBOURS,
        tr("the number of points within {reach} of one point", reach=Distance(reach)),
        tr("Lower `max_distance` or `bandwidth`, and check their unit."),
    )


def check_permutations(points: int, values_per_curve: int, permutations: int, setting: str) -> None:
    remedy = tr("Lower {setting}.", setting=Setting(setting))
    refuse_over(points * permutations, MOST_SHUFFLES, tr("points × permutations"), remedy)
    refuse_over(
        values_per_curve * permutations,
        MOST_VALUES_PER_TEST,
        tr("distances × permutations"),
        remedy,
    )


def check_slots(neighbours: int, permutations: int, setting: str) -> None:
    what, remedy = (
        tr("one point's neighbours × permutations"),
        tr("Lower {setting} or `max_distance`.", setting=Setting(setting)),
    )
    refuse_over(neighbours * permutations, MOST_SLOTS, what, remedy)


def check_labellings(points: int, permutations: int, remedy: str, copies: int = 1) -> None:
    refuse_over(points * permutations, MOST_LABELS // copies, tr("points × permutations"), remedy)
