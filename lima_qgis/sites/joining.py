"""A table whose rows take their places from another layer, by a key."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...lima_algorithms.support import Progress, caution, tr, translatable, trn, warning
from ..common.log import Log
from ..common.settings import Settings
from ..reading.fields import Fields
from ..reading.keys import Match
from ..reading.points import Points
from ..reading.sources import Source

UNMATCHED = translatable("Its id matches no place")
MOST_NAMED = 5


@dataclass(frozen=True)
class Join:
    shapes: Points
    rows: Points  # the table's, each where its shape lies
    place_of_row: np.ndarray  # among the shapes, or -1

    @classmethod
    def of(
        cls, shapes: Points, table: Source, settings: Settings, log: Log, progress: Progress
    ) -> Join:
        if not settings.id_field:
            text = tr("To join `table`, choose the field that both layers have as `id_field`.")
            raise table.refusal(log.reworded(text))
        own, other = settings.id_field[0], (settings.table_id_field or settings.id_field)[0]
        place_ids = Fields(shapes.source, shapes.features, log, progress.paused).cells(own)
        index, features = table.field_index(other), list(table.read(progress))
        match = Match.of(place_ids, [feature[index] for feature in features], table, other)
        _report(match, shapes.source.name, table.name, log)
        place = match.place_of_row
        coordinates = np.vstack([shapes.coordinates, [np.nan, np.nan]])[place]
        problems = dict.fromkeys(np.flatnonzero(place < 0).tolist(), UNMATCHED)
        return cls(shapes, Points(table, features, coordinates, problems), place)


def _report(match: Match, shapes: str, table: str, log: Log) -> None:
    if keys := match.unmatched:
        fact = trn(
            "{n:,} id of “{table}” matches no place in “{layer}”, so its rows are left out: {ids}.",
            "{n:,} ids of “{table}” match no place in “{layer}”, so their rows are left out: "
            "{ids}.",
            len(keys),
            table=table,
            layer=shapes,
            ids=_listed(keys),
        )
        log.say(caution(fact, tr("Check that both layers spell them alike.")))
    if keys := match.unused:
        fact = trn(
            "{n:,} place of “{layer}” has no row in “{table}”: {ids}.",
            "{n:,} places of “{layer}” have no row in “{table}”: {ids}.",
            len(keys),
            table=table,
            layer=shapes,
            ids=_listed(keys),
        )
        log.say(warning(fact))
    if keys := match.repeated:
        fact = trn(
            "{n:,} feature of “{layer}” repeats the id of another, which gets all its rows: {ids}.",
            "{n:,} features of “{layer}” repeat the id of another, which gets all their rows: "
            "{ids}.",
            len(keys),
            layer=shapes,
            ids=_listed(list(dict.fromkeys(keys))),
        )
        log.say(caution(fact, tr("If they are parts of one place, run Dissolve by that field.")))


def _listed(keys: list[str]) -> str:
    return ", ".join(f"“{key}”" for key in keys[:MOST_NAMED]) + " …" * (len(keys) > MOST_NAMED)
