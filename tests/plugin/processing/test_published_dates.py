"""Dates and periods as they are published."""

import pytest
from published import found


def changes(layer, time, **parameters):
    return found("changes", layer, TIME_FIELD=time, **parameters)


@pytest.mark.parametrize(
    ("month", "had"), [("October", "71 events where 22"), ("September", "73 events where 20")]
)
def test_a_month_has_no_weekday(month, had):
    outcome = changes(f"monthly_{month[:3].lower()}", "month")
    assert f"In {month} 2020, 9 places had {had} were expected" in outcome.finding.headline
    assert "weekday" not in outcome.said


def test_rows_after_the_records_end_are_left_out_and_counted():
    outcome = changes("future_date", "onset", AS_OF="23/04/2023")
    assert "still going on" in outcome.finding.headline
    assert "After the records end: 1" in outcome.said
    assert not outcome.finding.cautions
