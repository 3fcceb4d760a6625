"""What a search for change found, in plain words."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ...lima_algorithms.changes import MOST_DRIFT
from ...lima_algorithms.diagnostics import suits_chance_alone
from ...lima_algorithms.support import (
    Message,
    Remedy,
    caution,
    hint,
    probability,
    sentences,
    tr,
    with_unit,
)
from ..common.log import Log
from ..kinds import field_names
from .change_map import busiest_in_rise, course_of_rise, leading_rise, whole_map_lines
from .change_story import Changes, change_leads, lone_places, patch_row, status_of, what_happened
from .finding import Finding
from .places import place_of
from .values import MOST_PATCHES_STORED, first_of

NEAR_A_PATCH = 0.25  # above this p, the best candidate is only noise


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
        *whole_map_lines(changes),
        *_test_used(changes),
        *_recurrence(changes),
    ]
    if result.nearest is not None and result.lone is None and result.least_p <= NEAR_A_PATCH:
        nearest = what_happened(replace(changes, result=result.nearest), 0)
        lines.insert(0, tr("The nearest to a patch, which could be chance: {what}.", what=nearest))
    if result.since is not None:
        when = changes.calendar.since(result.since)
        lines.append(tr("Only the time {when} was tested, against the time before.", when=when))
    elif settings.ongoing:
        lines.append(tr("Only changes that began in the latter half of the time were sought."))
    if len(result.p):  # otherwise they are in the headline
        log.say(*map(caution, lone_places(changes)))
    log.say(*_hints(changes))
    name = changes.subject or re.sub("[“”]", "", field_names(settings.marks))
    name = name if settings.marks else changes.analysis.layer.points.source.name
    question = tr("change going on") if settings.ongoing else tr("change over time")
    if changes.allowed_for:
        question = tr("{what}, given {causes}", what=question, causes=changes.allowed_for)
    headline = sentences(leading_rise(changes), course_of_rise(changes), _local_change(changes))
    if rows:
        headline = sentences(_local_change(changes), leading_rise(changes))
        lines[:0] = filter(None, [course_of_rise(changes)])
    leads, origin = change_leads(changes), changes.analysis.gazetteer.origin
    leads_title = tr("Patches of change") if rows else tr("Single places")
    if not leads:
        leads, leads_title = busiest_in_rise(changes), tr("Where most were: totals, not a test")
    lines += [origin] if leads and origin else []
    return Finding(
        headline,
        lines,
        patches=rows,
        patch_count=len(result.p),
        headings=headings,
        title=f"{name}: {question}",
        leads=leads,
        leads_title=leads_title * bool(leads),
    )


def _local_change(changes: Changes) -> str:
    result = changes.result
    if not len(result.p) and result.lone is not None:
        p = probability(result.least_p)
        rest = tr("One place is too few for a patch, and no patch stands out (best p = {p}).", p=p)
        return sentences(*lone_places(changes), rest)
    if not len(result.p):
        return _nothing_found(changes)
    place = place_of(changes.analysis, np.flatnonzero(result.patch == 1))
    return sentences(
        tr("{place}: {amount}.", place=place, amount=what_happened(changes, 0)),
        status_of(changes, 0),
        first_of(len(result.p)) if len(result.p) > 1 else "",
    )


def _nothing_found(changes: Changes) -> str:
    result, side, p = (
        changes.result,
        changes.settings.alternative,
        probability(changes.result.least_p),
    )
    if changes.settings.ongoing and result.since is None:
        figures = {"end": changes.as_of, "p": p}
        return {
            "greater": tr(
                "No recent local rise that is still going on stands out, up to {end} (best p = "
                "{p}).",
                **figures,
            ),
            "less": tr(
                "No recent local fall that is still going on stands out, up to {end} (best p = "
                "{p}).",
                **figures,
            ),
            "two-sided": tr(
                "No recent local change that is still going on stands out, up to {end} (best p = "
                "{p}).",
                **figures,
            ),
        }[side]
    span = changes.whole_time if result.since is None else changes.calendar.since(result.since)
    figures = {"span": span, "p": p}
    return {
        "greater": tr("No local rise stands out {span} (best p = {p}).", **figures),
        "less": tr("No local fall stands out {span} (best p = {p}).", **figures),
        "two-sided": tr("No local change stands out {span} (best p = {p}).", **figures),
    }[side]


def _compared(changes: Changes) -> str:
    places = changes.analysis.layer
    followed = places.noun.counted(int(changes.analysis.used.sum()))
    people = changes.analysis.study.sites.by_place.population
    has_moved = people is not None and (np.fmax.reduce(people, 1) > np.fmin.reduce(people, 1)).any()
    if places.size:
        size = with_unit(places.size, places.ground.unit)
        followed = tr("{cells} of about {size}", cells=followed, size=size)
    expected = tr("Each is expected to keep its own usual level, moved as the whole map moved.")
    if changes.compared_within:
        expected = tr(
            "Each is expected to keep its own usual level, moved as its group of “{field}” moved.",
            field=changes.compared_within,
        )
    periods = changes.calendar.lasting(len(changes.result.periods))
    return sentences(
        tr(
            "Followed: {places}, for {periods} {span}.",
            places=followed,
            periods=periods,
            span=changes.whole_time,
        ),
        expected,
        tr("That level also moves as its population did.") if has_moved else "",
        tr("What is expected allows for {causes}, in each period.", causes=changes.allowed_for)
        if changes.allowed_for
        else "",
        tr("So a lasting hot spot, a season or a rise everywhere is no patch."),
    )


def _test_used(changes: Changes) -> list[str]:
    result, places = changes.result, changes.analysis.layer.noun.many
    if result.method == "dates":
        test = tr("Test: the dates were shuffled (Kulldorff's space-time permutation test).")
    elif result.drift > MOST_DRIFT:
        test = tr(
            "Test: whole series of counts were shuffled, not single dates, because the {places} "
            "drift over time more than chance would give.",
            places=places,
        )
    elif result.method == "counts":
        test = tr("Test: whole series of counts were shuffled among the {places}.", places=places)
    else:
        test = tr("Test: whole series were shuffled among the {places}.", places=places)
    weekdays = tr("Each weekday was compared with the same weekday.") if result.by_weekday else ""
    return [sentences(test, weekdays)]


def _hints(changes: Changes) -> list[Message]:
    settings, result, calendar = changes.settings, changes.result, changes.calendar
    is_quiet, is_brief = (
        not len(result.p) and result.lone is None,
        (result.last - result.first < 3).any(),
    )
    may_be_days = (
        not (result.periods.is_dated or calendar.counts_years) and len(result.periods) >= 14
    )
    has_few_weeks = changes.are_counts and len(result.periods) < 35
    hints, poisson = [], Remedy({"poisson": True})
    is_steady = result.drift <= MOST_DRIFT and suits_chance_alone(changes.analysis.study.sites)
    if result.lone is not None and changes.are_counts and is_steady:
        advice = tr("To test single places too, against chance alone, set `poisson=on`.")
        hints.append(hint(advice, poisson))
    if is_quiet and not settings.ongoing and result.since is None:
        advice = tr("To look only for a change that is still going on, set `ongoing=on`.")
        hints.append(hint(advice, Remedy({"ongoing": True})))
    if is_quiet and settings.ongoing and settings.alternative == "two-sided":
        advice = tr(
            "If only rises matter, as in SaTScan's checks for outbreaks, set `alternative=greater`."
        )
        hints.append(hint(advice, Remedy({"alternative": "greater"})))
    if may_be_days and is_brief:
        advice = tr(
            "If the periods are days, a brief patch may be a weekend. Give them as dates, such as "
            "fields named d2018_04_21, and weekdays are allowed for."
        )
        hints.append(hint(advice))
    if (
        is_quiet
        and result.by_weekday
        and result.periods.step == "day"
        and has_few_weeks
        and is_steady
    ):
        advice = tr(
            "With so few weeks, comparing like weekdays has little to go on, and can miss an "
            "outbreak. If no place has a weekly rhythm of its own, set `poisson=on`."
        )
        hints.append(hint(advice, poisson))
    return hints


def _recurrence(changes: Changes) -> list[str]:
    result = changes.result
    if not changes.settings.ongoing or not len(result.p):
        return []
    interval = changes.calendar.lasting(round(result.recurrence[0]))
    if result.p[0] * (changes.settings.permutations + 1) < 1.5:  # the least p that there can be
        return [
            tr(
                "Recurrence interval: checked every period, chance alone would give a patch as "
                "strong "
                "as the first about once in {interval}, or less often.",
                interval=interval,
            )
        ]
    return [
        tr(
            "Recurrence interval: checked every period, chance alone would give a patch as strong "
            "as "
            "the first about once in {interval}.",
            interval=interval,
        )
    ]
