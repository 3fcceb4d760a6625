"""Each patch of change in words: where, when, how much, and whether it goes on."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...lima_algorithms import ChangeResult
from ...lima_algorithms.support import probability, rounded, sentences, tr, trn
from ..common.settings import Settings
from ..kinds import count_text
from ..kinds.names import is_plural
from ..reading.field_times import stem_of
from ..sites.analysis import Analysis
from .change_dates import Calendar
from .finding import Lead, PatchRow, Series
from .places import MOST_LEADS, lead_at, place_of


@dataclass(frozen=True)
class Changes:
    """A finished search, and the words for it."""

    analysis: Analysis
    result: ChangeResult

    @property
    def settings(self) -> Settings:
        return self.analysis.settings

    @property
    def are_counts(self) -> bool:
        return self.analysis.study.sites.by_place.are_counts

    @property
    def calendar(self) -> Calendar:
        field, names = "".join(self.settings.time_field), self.analysis.rows.period_names
        return Calendar(self.result.periods, field, names)

    @property
    def subject(self) -> str:
        """What is counted or measured: the field, or what the fields' names share."""
        marks = self.settings.marks
        if len(marks) < 2:
            return marks[0] if marks else tr("events")
        stem = stem_of(marks)
        return stem if len(stem) > 2 else ""

    @property
    def is_plural(self) -> bool:
        """Whether “12 {subject}” reads well."""
        return not self.settings.marks or is_plural(self.subject)

    @property
    def whole_time(self) -> str:
        return self.calendar.span(0, len(self.result.periods) - 1)

    @property
    def allowed_for(self) -> str:
        """The fields that were fitted on the rows, or that split the events."""
        sites, settings = self.analysis.study.sites, self.settings
        if sites.observations.are_bare_events:
            return ", ".join([*settings.strata, *settings.group])
        return ", ".join(name or settings.group[0] for name in sites.standardised_by)

    @property
    def compared_within(self) -> str:
        """The field of the groups within which places were compared, if they were."""
        return "" if self.analysis.study.sites.groups is None else self.settings.group[0]

    @property
    def as_of(self) -> str:
        return self.calendar.as_of

    def amounts(self, *pair: float) -> tuple[str, str]:
        """Two amounts, written with enough digits to tell them apart."""
        first, second = map(count_text if self.are_counts else rounded, pair)
        for digits in range(3, 12):
            if first == second and pair[0] != pair[1]:
                first, second = (f"{value:,.{digits}g}" for value in pair)
        return first, second


def patch_row(changes: Changes, row: int) -> PatchRow:
    result, number = changes.result, row + 1
    side, status, size = str(result.side[row]), str(result.status[row]), int(result.points[row])
    kinds = {
        "new": tr("new"),
        "growing": tr("growing"),
        "fading": tr("fading"),
        "falling": tr("falling"),
        "past": tr("past, higher") if side == "upper" else tr("past, lower"),
    }
    kind, p = kinds[status], probability(result.p[row])
    sentence = tr(
        "Patch {number}: {what} (p = {p}). {status} {place}.",
        place=place_of(changes.analysis, np.flatnonzero(result.patch == number)),
        number=number,
        what=what_happened(changes, row),
        p=p,
        status=status_of(changes, row),
    )
    what = changes.subject or (tr("Total") if changes.are_counts else tr("Mean"))
    series = Series(
        changes.calendar.labels,
        _short(result.series[row]),
        _short(result.expected_series[row]),
        int(result.first[row]),
        int(result.last[row]),
        what,
        _short(result.periods.covered) if changes.are_counts else [],
    )
    cells = [
        str(number),
        kind,
        _when(changes, row),
        f"{size:,}",
        *changes.amounts(changes.result.observed[row], changes.result.expected[row]),
        p,
    ]
    box = changes.analysis.layer.box(result.patch == number)
    return PatchRow(number, side, status, size, float(result.p[row]), box, cells, sentence, series)


def change_leads(changes: Changes) -> list[Lead]:
    """The patches, or with none, the single places that stand out."""
    if not len(changes.result.p) and changes.result.lone is not None:
        changes = replace(changes, result=changes.result.lone)
    result, leads = changes.result, []
    for row in range(min(len(result.p), MOST_LEADS)):
        observed, expected = changes.amounts(result.observed[row], result.expected[row])
        amount = tr(
            "a mean of {observed}, against {expected} expected",
            observed=observed,
            expected=expected,
        )
        if changes.are_counts:
            is_said = changes.is_plural and observed != "1"
            observed = f"{observed} {changes.subject}" if is_said else _total(changes, observed)
            amount = tr(
                "{observed}, against {expected} expected", observed=observed, expected=expected
            )
        places, side = np.flatnonzero(result.patch == row + 1), str(result.side[row])
        leads.append(lead_at(changes.analysis, places, row + 1, amount, side, _when(changes, row)))
    return leads


def what_happened(changes: Changes, row: int) -> str:
    """A patch's time, size and amount, as a sentence without its capital and full stop."""
    what = _in_figures(changes, row)
    if not changes.allowed_for:
        return what
    return tr("{what}, given {causes}", what=what, causes=changes.allowed_for)


def _in_figures(changes: Changes, row: int) -> str:
    result, subject = changes.result, changes.subject
    size, is_over = int(result.points[row]), result.status[row] == "past"
    observed, expected = changes.amounts(result.observed[row], result.expected[row])
    figures = {
        "when": _when(changes, row),
        "places": changes.analysis.layer.noun.counted(size),
        "observed": observed,
        "expected": expected,
    }
    if not changes.are_counts:
        figures["field"] = f"“{subject}”" if subject else tr("the value")
        if is_over:
            return tr(
                "{when}, {field} in {places} averaged {observed} where {expected} was expected",
                **figures,
            )
        return tr(
            "{when}, {field} in {places} has averaged {observed} where {expected} was expected",
            **figures,
        )
    if changes.is_plural and observed != "1":
        figures["cases"] = subject
        if is_over:
            return tr(
                "{when}, {places} had {observed} {cases} where {expected} were expected", **figures
            )
        return trn(
            "{when}, {places} has had {observed} {cases} where {expected} were expected",
            "{when}, {places} have had {observed} {cases} where {expected} were expected",
            size,
            **figures,
        )
    figures["observed"] = _total(changes, observed)
    if is_over:
        return tr(
            "{when}, {places} had a total of {observed} where {expected} was expected", **figures
        )
    return trn(
        "{when}, {places} has had a total of {observed} where {expected} was expected",
        "{when}, {places} have had a total of {observed} where {expected} was expected",
        size,
        **figures,
    )


def _total(changes: Changes, count: str) -> str:
    if not (changes.settings.marks and changes.subject):
        return count
    return tr("{value} in {field}", value=count, field=f"“{changes.subject}”")


def status_of(changes: Changes, row: int) -> str:
    """Whether it goes on, and what the series did that observed and expected do not show."""
    result = changes.result
    status, first, last = result.status[row], int(result.first[row]), int(result.last[row])
    series, periods = result.series[row], np.arange(len(result.periods))
    lengths = result.periods.covered if changes.are_counts else np.ones(len(periods))

    def level(among: np.ndarray) -> float:
        among = among & np.isfinite(series)
        return float(series[among].sum() / lengths[among].sum()) if among.any() else np.nan

    inside = (periods >= first) & (periods <= last)
    during, otherwise, is_upper = level(inside), level(~inside), result.side[row] == "upper"
    as_of = tr("This is as of {time}.", time=changes.as_of)
    ending = sentences(tr("It is still going on."), as_of)
    if status == "past":
        ending = tr("It is over.")
        if np.isnan(series[last + 1 :]).all():
            ending = tr("They have no later value, so whether it is over is not known.")
        elif (
            is_upper
            and min(level(periods > last), level(periods == periods[-1])) >= during > otherwise
        ):
            ending = tr("They are no longer above what is expected, but they have not fallen.")
    elif np.isnan(series[-1]):
        ending = tr(
            "They have no value for the last {period}, so whether it goes on is not known.",
            period=changes.calendar.unit,
        )
    elif not result.is_current[row]:
        ending = tr(
            "The last {period} does not bear it out, so as of {time} it may be over.",
            period=changes.calendar.unit,
            time=changes.as_of,
        )
    # Above what was expected is not always above what it was.
    if is_upper and during <= otherwise:
        if status == "past":
            return sentences(
                tr("That is more than expected, but no more than at other times."), ending
            )
        return sentences(tr("That is no rise, but a smaller fall than expected."), ending)
    if not is_upper and during >= otherwise:
        if status == "past":
            return sentences(
                tr("That is less than expected, but no less than at other times."), ending
            )
        return sentences(tr("That is no fall, but a smaller rise than expected."), ending)
    if status == "past":
        return ending
    # With most of the time in the window, what is expected is close to it, and hides the step.
    is_long = 2 * first < len(periods)
    if result.is_current[row]:
        state = {
            "new": tr("The rise has lasted.") if is_long else tr("It is new, and still going on."),
            "growing": tr("It was high already, and is now higher."),
            "fading": tr("It is usually high, but is fading."),
            "falling": tr("It is a fall, and still going on."),
        }[status]
        ending = sentences(state, as_of)
    if np.isnan(otherwise) or not (is_long or result.since):
        return ending
    now, before = changes.amounts(during, otherwise)
    step = tr("It was {before} before.", before=before)
    if changes.are_counts:
        step = tr(
            "That is {now} each {period}, against {before} before.",
            now=now,
            before=before,
            period=changes.calendar.unit,
        )
    return sentences(step, ending)


def lone_places(changes: Changes) -> list[str]:
    """A few sentences on each single place that stands out."""
    if (lone := changes.result.lone) is None:
        return []
    alone, told = replace(changes, result=lone), []
    for row in range(len(lone.p)):
        places = np.flatnonzero(lone.patch == row + 1)
        what = tr(
            "Place number {number}{name} stands out alone: {what}.",
            number=int(places[0]) + 1,
            name=changes.analysis.names_of(places),
            what=what_happened(alone, row),
        )
        told.append(sentences(what, status_of(alone, row)))
    return told


def _when(changes: Changes, row: int) -> str:
    result, calendar = changes.result, changes.calendar
    first, last = int(result.first[row]), int(result.last[row])
    return calendar.span(first, last) if result.status[row] == "past" else calendar.since(first)


def _short(values: np.ndarray) -> list[float]:
    """Six digits keep the stored record small."""
    return [float(f"{value:.6g}") for value in values]
