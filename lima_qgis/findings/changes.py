"""What a search for change found, in plain words."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ...lima_algorithms.changes import MOST_DRIFT
from ...lima_algorithms.support import probability, tr, with_unit
from ..common.log import Log
from ..kinds import field_names
from .change_story import Changes, patch_row, status_of, what_happened
from .finding import Finding
from .values import MOST_PATCHES_STORED


def change_finding(changes: Changes, log: Log) -> Finding:
    settings, result = changes.settings, changes.result
    rows = [patch_row(changes, row) for row in range(min(len(result.p), MOST_PATCHES_STORED))]
    headings = [
        tr("Patch"),
        tr("Status"),
        tr("When"),
        changes.analysis.layer.noun.many.capitalize(),
    ]
    headings += [tr("Observed") if changes.are_counts else tr("Mean"), tr("Expected"), "p"]
    lines = [
        _compared(changes),
        *_whole_map(changes),
        *_test_used(changes),
        *_recurrence(changes),
    ]
    if result.nearest is not None:
        nearest = what_happened(replace(changes, result=result.nearest), 0)
        lines.insert(0, tr("The nearest to a patch, which could be chance: {what}.", what=nearest))
    if settings.ongoing:
        lines.append(tr("Only changes that began in the latter half of the time were sought."))
    for hint in _hints(changes):
        log.hint(log.reworded(hint))
    name = changes.subject or re.sub("[“”]", "", field_names(settings.marks))
    name = name if settings.marks else changes.analysis.layer.points.source.name
    question = tr("change going on") if settings.ongoing else tr("change over time")
    return Finding(
        _headline(changes),
        lines,
        patches=rows,
        patch_count=len(result.p),
        headings=headings,
        title=f"{name}: {question}",
    )


def _headline(changes: Changes) -> str:
    result, settings = changes.result, changes.settings
    if len(result.p) == 1:
        what = _capital(what_happened(changes, 0))
        return f"{what} (p = {probability(result.p[0])}). {status_of(changes, 0)}"
    if len(result.p):
        return tr(
            "{count:,} patches of change stand out. The strongest: {what} (p = {p}). {status}",
            count=len(result.p),
            what=what_happened(changes, 0),
            p=probability(result.p[0]),
            status=status_of(changes, 0),
        )
    change = {"greater": tr("rise"), "less": tr("fall")}.get(settings.alternative, tr("change"))
    text = tr("No local {change} stands out {span} (best p = {p}).")
    if settings.ongoing:
        text = tr(
            "No recent local {change} that is still going on stands out, up to {end} (best p = "
            "{p})."
        )
    return text.format(
        change=change,
        span=changes.whole_time,
        end=changes.calendar.end(len(result.periods) - 1),
        p=probability(result.least_p),
    )


def _compared(changes: Changes) -> str:
    places, settings = changes.analysis.layer, changes.settings
    followed = places.noun.counted(int(changes.analysis.used.sum()))
    sites = changes.analysis.study.sites
    has_moved = sites.by_place.population is not None and (
        sites.observations.is_long or len(settings.population) > 1
    )
    if places.size:
        size = with_unit(places.size, places.ground.unit)
        followed = tr("{cells} of about {size}", cells=followed, size=size)
    peers = (
        tr("its group of “{field}”", field=settings.group[0])
        if settings.group
        else tr("the whole map")
    )
    return tr(
        "Followed: {places}, for {periods} {span}. Each is expected to keep its own usual level, "
        "moved as {peers} moved{population}; so a lasting hot spot, a season or a rise everywhere "
        "is no patch.",
        places=followed,
        periods=changes.calendar.lasting(len(changes.result.periods)),
        span=changes.whole_time,
        peers=peers,
        population=tr(" and as its population did") * has_moved,
    )


def _whole_map(changes: Changes) -> list[str]:
    """A rise everywhere is no patch, but “no local change” must not read as “no change”."""
    sites, periods, used = (
        changes.analysis.study.sites,
        changes.result.periods,
        changes.analysis.used,
    )
    table = np.delete(sites.by_place.marks[used], sites.dropped_times, axis=1)
    known = np.isfinite(table).sum(axis=0)
    series = np.nansum(table, axis=0) / np.where(known > 0, known, np.nan)
    series = series * (used.sum() if changes.are_counts else 1)
    series = series[(periods.covered == 1) & np.isfinite(series)]
    if not (third := len(series) // 3):
        return []
    text = tr(
        "Over the whole map, the mean was {0} in the first third of the time and {1} in the last."
    )
    if changes.are_counts:
        text = tr(
            "The whole map had {0} each {period} in the first third of the time, and {1} in the "
            "last."
        )
    amounts = changes.amounts(series[:third].mean(), series[-third:].mean())
    return [text.format(*amounts, period=changes.calendar.unit[0])]


def _test_used(changes: Changes) -> list[str]:
    result, nouns = changes.result, changes.analysis.layer.noun.many
    if result.method == "dates":
        text = tr("Test: the dates were shuffled (Kulldorff's space-time permutation test).")
    elif result.drift > MOST_DRIFT:
        text = tr(
            "Test: whole series of counts were shuffled, not single dates, because the {nouns} "
            "drift over time more than chance would give."
        )
    elif result.method == "counts":
        text = tr("Test: whole series of counts were shuffled among the {nouns}.")
    else:
        text = tr("Test: whole series were shuffled among the {nouns}.")
    weekdays = tr("Each weekday was compared with the same weekday.")
    return [f"{text.format(nouns=nouns)} {weekdays * result.by_weekday}".strip()]


def _hints(changes: Changes) -> list[str]:
    settings, result, calendar = changes.settings, changes.result, changes.calendar
    is_quiet, is_brief = not len(result.p), (result.last - result.first < 3).any()
    may_be_days = (
        not (result.periods.is_dated or calendar.counts_years) and len(result.periods) >= 14
    )
    has_few_weeks = changes.are_counts and len(result.periods) < 35
    hints = {
        tr("To look only for a change that is still going on, set `ongoing=on`."): (
            is_quiet and not settings.ongoing
        ),
        tr(
            "If only rises matter, as in SaTScan's checks for outbreaks, set `alternative=greater`."
        ): (is_quiet and settings.ongoing and settings.alternative == "two-sided"),
        tr(
            "For SaTScan's test, set `poisson=on`. It finds smaller outbreaks, but would take the "
            "places' drift for patches."
        ): result.drift > MOST_DRIFT and not settings.poisson,
        tr(
            "If the periods are days, a brief patch may be a weekend. Give them as dates, such as "
            "fields named d2018_04_21, and weekdays are allowed for."
        ): may_be_days and is_brief,
        tr(
            "With so few weeks, comparing like weekdays has little to go on, and can miss an "
            "outbreak. If no place has a weekly rhythm of its own, set `poisson=on`."
        ): is_quiet and result.by_weekday and result.periods.step == "day" and has_few_weeks,
    }
    return [text for text, holds in hints.items() if holds]


def _recurrence(changes: Changes) -> list[str]:
    result = changes.result
    if not changes.settings.ongoing or not len(result.p):
        return []
    text = tr(
        "Recurrence interval: checked every period, chance alone would give a patch as strong as "
        "the first about once in {interval}{or_more}."
    )
    is_least = result.p[0] * (changes.settings.permutations + 1) < 1.5
    interval = changes.calendar.lasting(round(result.recurrence[0]))
    return [text.format(interval=interval, or_more=tr(", or less often") * bool(is_least))]


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
