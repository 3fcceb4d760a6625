"""How many places and periods a search for change can hold."""

from __future__ import annotations

from ..support import LimaError, tr
from .steps import MOST_PERIODS

MOST_PLACE_PERIODS = 5_000_000  # each takes about 260 bytes, mostly for its windows
MOST_WITH_EMPTY_PLACES = 20_000_000  # a place with no event has no windows


def check_table_size(places: int, periods: int) -> None:
    """For a table with a column for each time. It needs no values, so call it before reading."""
    if periods > MOST_PERIODS:
        raise LimaError(
            tr(
                "Too many periods. The marks have {periods:,} times, and the limit is "
                "{most_periods:,}. Choose fewer of them, or sum them into longer periods.",
                periods=periods,
                most_periods=MOST_PERIODS,
            )
        )
    remedy = tr("Choose fewer places or fewer times, or sum the times into longer periods.")
    _check(places, periods, MOST_PLACE_PERIODS, remedy)


def check_dated_size(places: int, periods: int, empty_places: int = 0) -> None:
    """For dated rows, which settings gather into places and periods."""
    remedy = tr(
        "Choose a longer `step`, or gather the rows into fewer places with a larger `size`."
    )
    _check(places, periods, MOST_PLACE_PERIODS, remedy)
    _check(places + empty_places, periods, MOST_WITH_EMPTY_PLACES, remedy)


def _check(places: int, periods: int, limit: int, remedy: str) -> None:
    if places * periods > limit:
        raise LimaError(
            tr(
                "This run is too large: {places:,} places over {periods:,} periods make "
                "{other_places:,} place-periods, and the limit is {limit:,}. {remedy}",
                places=places,
                periods=periods,
                other_places=places * periods,
                limit=limit,
                remedy=remedy,
            )
        )
