"""What a long table's values are, and what a missing row means. Settings decide both."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..support import Message, Remedy, caution, tr, trn, warning
from .observations import Observations
from .options import Options
from .pivot import Pivot
from .refusals import FEWEST_SITES

MOSTLY = 0.9


@dataclass(frozen=True)
class Meaning:
    are_counts: bool
    missing_is_zero: bool
    is_list: bool = False  # of cases: each row may repeat the whole population of its place
    messages: tuple[Message, ...] = ()
    lists_zeros: bool = False

    @classmethod
    def of(cls, rows: Observations, pivot: Pivot, options: Options) -> Meaning:
        """`pivot` has a series for each place."""
        if not rows.is_long:
            return cls(rows.are_counts, rows.are_events)
        if rows.are_events:
            return cls(True, True, True)
        values, has_rows = rows.marks[pivot.rows, 0], pivot.sizes.any(axis=1)
        empty, lists_zeros = int(np.isnan(values).sum()), bool((values == 0).any())
        reported = pivot.sizes.any(axis=0) | (not lists_zeros)
        missing = int((pivot.sizes[has_rows][:, reported] == 0).sum())
        if options.gaps == "zero":
            return cls(rows.are_counts, True, False, _zeros(missing + empty), lists_zeros)
        if not missing or options.counts == "measurements":
            return cls(rows.are_counts, False)
        if options.counts == "automatic" and _is_list_of_cases(values):
            fact = trn(
                "No row has a count of 0, so the values were read as counts, and a period with no "
                "row as 0: {n:,} time.",
                "No row has a count of 0, so the values were read as counts, and a period with no "
                "row as 0: {n:,} times.",
                missing,
            )
            return cls(True, True, True, (_with_the_other_reading(fact, rows),))
        if not _is_listed_from_first_case(rows, pivot):
            return cls(rows.are_counts, False)
        complete = int(pivot.sizes[:, pivot.sizes.any(axis=0)].all(axis=1).sum())
        if (options.counts, options.gaps) == ("automatic", "omit") and complete < FEWEST_SITES:
            fact = trn(
                "A place is listed only from its first case on, so the values were read as "
                "counts, and a period with no row as 0: {n:,} time.",
                "A place is listed only from its first case on, so the values were read as "
                "counts, and a period with no row as 0: {n:,} times.",
                missing,
            )
            return cls(
                True, True, False, (_with_the_other_reading(fact, rows), *_zeros(empty)), True
            )
        fact = tr(
            "Each series that starts late starts with a case, so the periods before may be 0 and "
            "not unknown. A new outbreak would then be missed."
        )
        advice = tr("If a missing row means no case, set `gaps=zero` and `counts=counts`.")
        remedy = Remedy({"gaps": "zero", "counts": "counts"})
        if options.counts != "automatic":
            advice, remedy = (
                tr("If a missing row means no case, set `gaps=zero`."),
                Remedy({"gaps": "zero"}),
            )
        return cls(rows.are_counts, False, False, (caution(fact, advice, remedy),))


def _zeros(count: int) -> tuple[Message, ...]:
    fact = trn(
        "Taken as 0: {n:,} missing or empty value.",
        "Taken as 0: {n:,} missing or empty values.",
        count,
    )
    return (warning(fact),) if count else ()


def _with_the_other_reading(fact: str, rows: Observations) -> Message:
    brief = tr("A missing row was read as no case.")
    if rows.are_counts:
        advice = tr("If those counts are unknown instead, set `counts=counts`.")
        return caution(fact, advice, Remedy({"counts": "counts"}), brief=brief)
    advice = tr("If they are measurements with gaps instead, set `counts=measurements`.")
    return caution(fact, advice, Remedy({"counts": "measurements"}), brief=brief)


def _is_list_of_cases(values: np.ndarray) -> bool:
    """1 is the lowest value and the commonest, and all are whole."""
    distinct, uses = np.unique(values[np.isfinite(values)], return_counts=True)
    return bool(
        len(distinct) and distinct[0] == 1 and not (distinct % 1).any() and not uses.argmax()
    )


def _is_listed_from_first_case(rows: Observations, pivot: Pivot) -> bool:
    """Whole numbers with zeros among them, in series that start late and then with no 0."""
    values = np.nan_to_num(rows.marks)
    if (values % 1).any() or not (rows.marks == 0).any():
        return False
    is_listed = pivot.sizes[:, pivot.sizes.any(axis=0)] > 0
    totals, start = pivot.sums(values)[:, pivot.sizes.any(axis=0)], is_listed.argmax(axis=1)
    late = np.flatnonzero(start > 0)
    before = start[late].sum()
    is_the_gap = before >= MOSTLY * (~is_listed[is_listed.any(axis=1)]).sum()
    return bool(len(late) and is_the_gap and np.mean(totals[late, start[late]] > 0) >= MOSTLY)
