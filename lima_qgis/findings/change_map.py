"""What the whole map did, in words. “No local change” must not read as “no change”."""

from __future__ import annotations

import numpy as np

from ...lima_algorithms.changes import Rise, WholeMap
from ...lima_algorithms.support import sentences, tr, trn, with_and
from .change_story import Changes
from .finding import Lead
from .places import lead_at

MOST_BUSY = 5


def leading_rise(changes: Changes) -> str:
    """A rise of the whole map, if it is strong and of the sort that was sought."""
    whole, settings = changes.result.whole_map, changes.settings
    if whole is None or whole.rise is None or not whole.rise.is_strong:
        return ""
    if settings.alternative == "less" or (settings.ongoing and not _goes_on(whole, whole.rise)):
        return ""
    return _rise(changes, whole.rise)


def course_of_rise(changes: Changes) -> str:
    whole = changes.result.whole_map
    return _course(changes, whole) if whole is not None and leading_rise(changes) else ""


def busiest_in_rise(changes: Changes) -> list[Lead]:
    """Where most were counted during a rise of the whole map. These are plain sums."""
    whole, sites = changes.result.whole_map, changes.analysis.study.sites
    if whole is None or whole.rise is None or not (changes.are_counts and leading_rise(changes)):
        return []
    first, last = whole.rise.first, whole.rise.last
    totals = np.where(sites.was_filled, 0, sites.untransformed)[:, first : last + 1].sum(axis=1)
    busiest = [site for site in np.argsort(-totals, kind="stable")[:MOST_BUSY] if totals[site] > 0]
    return [
        lead_at(
            changes.analysis,
            sites.rows[[site]],
            number,
            tr("{total:,.0f} in all", total=totals[site]),
            "upper",
            changes.calendar.span(first, last),
        )
        for number, site in enumerate(busiest, 1)
    ]


def whole_map_lines(changes: Changes) -> list[str]:
    if (whole := changes.result.whole_map) is None:
        return []
    line = _levels(changes, whole) if whole.rise is None else _rise(changes, whole.rise)
    line = "" if leading_rise(changes) else sentences(line, _course(changes, whole))
    lacking = trn(
        "The whole map's figures lack {n:,} value that is missing.",
        "The whole map's figures lack {n:,} values that are missing.",
        whole.missing,
    )
    line = sentences(line, lacking if whole.missing and (line or whole.rise) else "")
    return [line] if line else []


def _goes_on(whole: WholeMap, rise: Rise) -> bool:
    return not whole.is_whole[rise.last + 1 :].any()


def _rise(changes: Changes, rise: Rise) -> str:
    calendar, periods = changes.calendar, changes.result.periods
    during, before = changes.amounts(rise.during, rise.before)
    figures = {"when": calendar.span(rise.first, rise.last), "during": during, "before": before}
    if not changes.are_counts:
        return tr(
            "The whole map rose: {when} its mean was {during}, against {before} before.", **figures
        )
    figures["period"] = calendar.unit
    if rise.first == rise.last:
        return tr(
            "The whole map rose: {when} it had {during}, against {before} each {period} before.",
            **figures,
        )
    if (
        periods.ends[rise.first : rise.last] < periods.starts[rise.first + 1 : rise.last + 1]
    ).any():
        return tr(
            "The whole map rose: {when} it had {during} in each {period} that was reported, "
            "against {before} before.",
            **figures,
        )
    return tr(
        "The whole map rose: {when} it had {during} each {period}, against {before} before.",
        **figures,
    )


def _course(changes: Changes, whole: WholeMap) -> str:
    """The highest figure and the latest, which a mean hides."""
    calendar, periods, rise = changes.calendar, changes.result.periods, whole.rise
    if whole.is_whole.sum() < 3:
        return ""
    latest = int(np.flatnonzero(whole.is_whole)[-1])
    peak = int(np.where(whole.is_whole, whole.series, -np.inf).argmax())
    highest, last = changes.amounts(whole.series[peak], whole.series[latest])
    figures = {"highest": highest, "peak": calendar.span(peak, peak)}
    if peak == latest:
        course = tr("Its latest figure is its highest: {highest}, {peak}.", **figures)
        course = "" if rise is not None and rise.first == latest else course
    elif rise is None:
        return ""
    else:
        course = tr(
            "Its highest figure was {highest}, {peak}, and its latest is {last}, {when}.",
            last=last,
            when=calendar.span(latest, latest),
            **figures,
        )
    late = [
        figure
        for period, figure in {peak: highest, latest: last}.items()
        if changes.are_counts and period and periods.ends[period - 1] < periods.starts[period]
    ]
    doubt = trn(
        "The figure of {figures} follows a gap in the records, so it may include late reports.",
        "The figures of {figures} follow gaps in the records, so they may include late reports.",
        len(late),
        figures=with_and(late),
    )
    return sentences(course, doubt if late else "")


def _levels(changes: Changes, whole: WholeMap) -> str:
    series, since = whole.series[whole.is_whole], changes.result.since
    split = len(series) // 3 if since is None else int(whole.is_whole[:since].sum())
    if not 0 < split < len(series):
        return ""
    later = series[-split:] if since is None else series[split:]
    first, last = changes.amounts(series[:split].mean(), later.mean())
    figures = {"first": first, "last": last}
    if changes.are_counts:
        figures["period"] = changes.calendar.unit
    if since is not None:
        figures["when"] = changes.calendar.span(*np.flatnonzero(whole.is_whole)[[split, -1]])
        if changes.are_counts:
            return tr(
                "The whole map had {last} each {period} {when}, against {first} before.", **figures
            )
        return tr(
            "Over the whole map, the mean was {last} {when}, against {first} before.", **figures
        )
    if changes.are_counts:
        return tr(
            "The whole map had {first} each {period} in the first third of the time, and {last} "
            "in the last.",
            **figures,
        )
    return tr(
        "Over the whole map, the mean was {first} in the first third of the time and {last} in "
        "the last.",
        **figures,
    )
