"""Signs that a layer asks another question than the one that was set."""

from __future__ import annotations

import re

import numpy as np

from ...lima_algorithms.support import Remedy, Setting, caution, hint, tr
from ..common.faults import contained
from ..common.log import Log
from ..kinds import kind_of
from ..reading.guesses import population_beside, time_field_of
from ..sites.rows import Rows

_NAMED_LIKE_AN_ID = re.compile(r"(ogc_)?fid|g?id|oid|object_?id|.*[_ ]id", re.IGNORECASE)


def check_question(rows: Rows, log: Log) -> None:
    skipped = tr("A check of whether another analysis would suit the layer better was skipped.")
    for check in (_check_for_ids, _suggest_population, _check_for_times):
        with contained(skipped, log.info):
            check(rows, log)


def _check_for_times(rows: Rows, log: Log) -> None:
    settings = rows.settings
    is_merged = settings.same_place != "keep" or settings.strata or settings.id_field
    if not is_merged and (time := time_field_of(rows.points)):
        fact = tr(
            "The layer has a row for each place and “{field}”, and each row is tested as a place "
            "of its own.",
            field=time,
        )
        advice = tr("To see where and when the values changed, use `lima:changes`.")
        log.say(caution(fact, advice, Remedy({"time_field": time}, algorithm="lima:changes")))


def _check_for_ids(rows: Rows, log: Log) -> None:
    marks, table = rows.settings.marks, rows.observations.marks
    known = table[~np.isnan(table).all(axis=1)]
    if len(marks) > 1 or rows.settings.category is not None or len(known) < 2:
        return
    if _NAMED_LIKE_AN_ID.fullmatch(marks[0]) and len(np.unique(known[:, 0])) == len(known):
        fact = tr(
            "“{field}” looks like the rows' numbers, so this may show only the order in which they "
            "were entered.",
            field=marks[0],
        )
        advice = tr("To find where points with no value are dense, use `lima:events`.")
        log.say(caution(fact, advice, Remedy(algorithm="lima:events")))


def _suggest_population(rows: Rows, log: Log) -> None:
    if not kind_of(rows.settings).may_be_counts:
        return
    marks, values = rows.settings.marks, rows.observations.marks
    population = population_beside(marks, rows.points.source.features.fields())
    values = values[~np.isnan(values)]
    if not population or rows.origin or (values < 0).any():
        return
    names = {"field": marks[0], "population": population}
    setting, are_rates = Setting("population", population), (values % 1).any()
    if are_rates:
        advice = tr(
            "If “{field}” is a rate out of “{population}”, it is most extreme where “{population}” "
            "is small, which can invent patches. Then choose the counts behind it as `marks`, "
            "and set {setting}.",
            setting=setting,
            **names,
        )
    else:
        advice = tr(
            "If “{field}” is a count out of “{population}”, this may show only where "
            "“{population}” is large or small. To see where the risk is, set {setting}.",
            setting=setting,
            **names,
        )
    log.say(hint(advice, Remedy({"population": population}, "marks" if are_rates else "")))
