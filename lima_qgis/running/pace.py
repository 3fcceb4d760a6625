"""What the log says of a local test's speed: which test was used, and how long it will take."""

from __future__ import annotations

import time

from ...lima_algorithms.analyses import Study
from ...lima_algorithms.support import Progress, sentences, tr
from ..common.log import Log

LONG_RUN = 20.0  # seconds
TRIAL_SECONDS, TRIAL_SHARE = 2.0, 0.03


def say_which_test(study: Study, log: Log) -> None:
    if not study.options.quick:
        return
    if study.is_quick():
        text = tr("The quick test is used. Points with few neighbours take the full one.")
    else:
        text = tr(
            "The full test is used. `quick` is for one number at each of at least 2,000 points, "
            "with no groups or causes, a question about their mean, and the usual kernel and "
            "shuffle."
        )
    log.info(log.reworded(text))


def with_forecast(progress: Progress, study: Study, log: Log) -> Progress:
    """The same progress. From its first seconds, it tells the time that a long run will take."""
    start, is_told = time.monotonic(), False

    def report(fraction: float) -> None:
        nonlocal is_told
        progress(fraction)
        spent = time.monotonic() - start
        if is_told or spent < TRIAL_SECONDS or fraction < TRIAL_SHARE:
            return
        is_told = True
        if spent / fraction > LONG_RUN:
            log.info(log.reworded(_forecast(spent / fraction, study)))

    return Progress(report)


def _forecast(seconds: float, study: Study) -> str:
    if seconds < 120:
        expected = tr("The tests will take about {n:.0f} seconds.", n=round(seconds, -1))
    else:
        expected = tr("The tests will take about {n:,.0f} minutes.", n=seconds / 60)
    if study.options.quick or not study.suits_quick:
        return expected
    return sentences(expected, tr("For nearly the same answer in far less time, turn on `quick`."))
