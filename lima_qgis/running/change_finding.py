"""What a search for change found, in plain words."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ...lima_algorithms import ChangeResult
from ...lima_algorithms.changes import MOST_DRIFT
from ...lima_algorithms.support import probability, rounded, tr, with_unit
from ..common.log import Log
from ..common.settings import Settings
from ..kinds import count_text, field_names
from ..kinds.names import is_plural
from .change_dates import Calendar
from .change_inputs import Timeline
from .finding import Finding, PatchRow, Series
from .findings import MOST_PATCHES_STORED
from .scene import Scene


@dataclass(frozen=True)
class Changes:
    """A finished search, and the words for it."""

    settings: Settings
    timeline: Timeline
    result: ChangeResult
    scene: Scene

    @property
    def calendar(self) -> Calendar:
        return Calendar(self.result.periods, "".join(self.settings.time_field), self.timeline.names)

    @property
    def subject(self) -> str:
        """What is counted or measured: the field, or what the fields' names share."""
        marks = self.settings.marks
        if len(marks) < 2:
            return marks[0] if marks else tr("events")
        stems = {re.sub(r"[\d\W_]+", " ", name).strip() for name in marks}
        stem = stems.pop() if len(stems) == 1 else ""
        return stem if len(stem) > 2 else ""

    @property
    def is_plural(self) -> bool:
        """Whether “12 {subject}” reads well."""
        return not self.settings.marks or is_plural(self.subject)

    @property
    def whole_time(self) -> str:
        return self.calendar.span(0, len(self.result.periods) - 1)

    def amounts(self, row: int) -> tuple[str, str]:
        """Observed and expected, with digits enough to differ."""
        pair = float(self.result.observed[row]), float(self.result.expected[row])
        first, second = map(count_text if self.timeline.are_counts else rounded, pair)
        for digits in range(3, 12):
            if first == second:
                first, second = (f"{value:,.{digits}g}" for value in pair)
        return first, second


def change_finding(changes: Changes, log: Log) -> Finding:
    settings, result = changes.settings, changes.result
    rows = [_patch_row(changes, row) for row in range(min(len(result.p), MOST_PATCHES_STORED))]
    headings = [
        tr("Patch"),
        tr("Status"),
        tr("When"),
        changes.timeline.places.noun.many.capitalize(),
    ]
    headings += [tr("Observed") if changes.timeline.are_counts else tr("Mean"), tr("Expected"), "p"]
    lines = [_compared(changes), *_test_used(changes, log), *_recurrence(changes)]
    if not rows and not settings.ongoing:
        log.hint(
            log.reworded(tr("To look only for a change that is still going on, set `ongoing=on`."))
        )
    if not rows and settings.ongoing and settings.alternative == "two-sided":
        text = tr(
            "If only rises matter, as in SaTScan's checks for outbreaks, set `alternative=greater`."
        )
        log.hint(log.reworded(text))
    name = changes.subject or re.sub("[“”]", "", field_names(settings.marks))
    name = name if settings.marks else changes.scene.points.source.name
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
        what = _capital(_what_happened(changes, 0))
        return f"{what} (p = {probability(result.p[0])}). {_status(changes, 0)}"
    if len(result.p):
        return tr(
            "{count:,} patches of change stand out. The strongest: {what} (p = {p}). {status}",
            count=len(result.p),
            what=_what_happened(changes, 0),
            p=probability(result.p[0]),
            status=_status(changes, 0),
        )
    change = {"greater": tr("rise"), "less": tr("fall")}.get(settings.alternative, tr("change"))
    text = tr("No local {change} stands out {span} (best p = {p}).")
    if settings.ongoing:
        text = tr(
            "No local {change} that is still going on stands out, up to {end} (best p = {p})."
        )
    return text.format(
        change=change,
        span=changes.whole_time,
        end=changes.calendar.end(len(result.periods) - 1),
        p=probability(result.least_p),
    )


def _when(changes: Changes, row: int) -> str:
    result, calendar = changes.result, changes.calendar
    first, last = int(result.first[row]), int(result.last[row])
    return calendar.span(first, last) if result.status[row] == "past" else calendar.since(first)


def _what_happened(changes: Changes, row: int) -> str:
    size, is_over = int(changes.result.points[row]), changes.result.status[row] == "past"
    observed, expected = changes.amounts(row)
    if changes.timeline.are_counts:
        had = tr("had") if is_over else tr("has had") if size == 1 else tr("have had")
        text = tr("{when}, {places} {had} {observed} {subject} where {expected} were expected")
        if not changes.is_plural:
            text = tr("{when}, {places} {had} a total of {observed} where {expected} was expected")
    else:
        had = tr("averaged") if is_over else tr("has averaged")
        text = tr("{when}, {name} in {places} {had} {observed} where {expected} was expected")
    return text.format(
        when=_when(changes, row),
        places=changes.timeline.places.noun.counted(size),
        had=had,
        observed=observed,
        expected=expected,
        subject=changes.subject,
        name=f"“{changes.subject}”" if changes.subject else tr("the value"),
    )


def _status(changes: Changes, row: int) -> str:
    result = changes.result
    said = {
        "new": tr("It is new, and still going on."),
        "growing": tr("It was high already, and is higher still."),
        "fading": tr("It is usually high, but is fading."),
        "falling": tr("It is a fall, and still going on."),
        "past": tr("It is over."),
    }[result.status[row]]
    # Above what was expected is not always above what it was.
    series, window = result.series[row], slice(result.first[row], result.last[row] + 1)
    if changes.timeline.are_counts:
        series = series / result.periods.covered
    rise = np.nanmean(series[window]) - np.nanmean(np.delete(series, window))
    if result.side[row] == "upper" and rise <= 0:
        return f"{said} {tr('It did not rise: it fell less than expected.')}"
    if result.side[row] == "lower" and rise >= 0:
        return f"{said} {tr('It did not fall: it rose less than expected.')}"
    return said


def _patch_row(changes: Changes, row: int) -> PatchRow:
    result, number = changes.result, row + 1
    side, status, size = str(result.side[row]), str(result.status[row]), int(result.points[row])
    kind, p = tr(status), probability(result.p[row])
    if status == "past":
        kind = tr("past rise") if side == "upper" else tr("past fall")
    sentence = tr(
        "Patch {number}: {what} (p = {p}). {status}",
        number=number,
        what=_what_happened(changes, row),
        p=p,
        status=_status(changes, row),
    )
    what = changes.subject or (tr("Total") if changes.timeline.are_counts else tr("Mean"))
    series = Series(
        changes.calendar.labels,
        _short(result.series[row]),
        _short(result.expected_series[row]),
        int(result.first[row]),
        int(result.last[row]),
        what,
    )
    cells = [str(number), kind, _when(changes, row), f"{size:,}", *changes.amounts(row), p]
    box = changes.scene.box(result.patch == number)
    return PatchRow(number, side, status, size, float(result.p[row]), box, cells, sentence, series)


def _compared(changes: Changes) -> str:
    places, settings = changes.timeline.places, changes.settings
    followed = places.noun.counted(int(changes.scene.used.sum()))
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
        population=tr(" and as its population did") * (np.ndim(changes.timeline.population) == 2),
    )


def _test_used(changes: Changes, log: Log) -> list[str]:
    result, nouns = changes.result, changes.timeline.places.noun.many
    if result.method == "dates":
        text = tr("Test: the dates were shuffled (Kulldorff's space-time permutation test).")
    elif result.drift > MOST_DRIFT:
        text = tr(
            "Test: whole series of counts were shuffled, not single dates, because the {nouns} "
            "drift over time more than chance would give."
        )
        hint = tr(
            "For SaTScan's test, set `poisson=on`. It finds smaller outbreaks, but would take "
            "that drift for patches."
        )
        log.hint(log.reworded(hint))
    elif result.method == "counts":
        text = tr("Test: whole series of counts were shuffled among {nouns} of like level.")
    else:
        text = tr("Test: whole series were shuffled among {nouns} of like level.")
    weekdays = tr("Each weekday was compared with the same weekday.")
    return [f"{text.format(nouns=nouns)} {weekdays * result.by_weekday}".strip()]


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


def _short(values: np.ndarray) -> list[float]:
    """Six digits keep the stored record small."""
    return [float(f"{value:.6g}") for value in values]
