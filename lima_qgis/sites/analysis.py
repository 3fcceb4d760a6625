"""From layers and settings to a study that the core can test. Every analysis goes through here."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from qgis.core import QgsCoordinateTransformContext

from ...lima_algorithms.analyses import Study
from ...lima_algorithms.scores import Counts
from ...lima_algorithms.support import Progress, tr, trn
from ..common.log import Log
from ..common.settings import Settings
from ..kinds import Noun
from ..kinds.wording import Words
from ..reading.crs_checks import check_both_or_neither
from ..reading.field_times import FieldTimes, field_times
from ..reading.quantities import DAYS
from ..reading.regions import polygon_rings, read_region
from ..reading.sources import Source
from .layer import SiteLayer
from .naming import Gazetteer, gazetteer
from .placing import Placed, Placing
from .rows import Rows, naming_the_input

MOST_NAMED = 6


@dataclass(frozen=True)
class Analysis:
    rows: Rows
    layer: SiteLayer
    study: Study
    gazetteer: Gazetteer = field(default_factory=Gazetteer)

    @property
    def settings(self) -> Settings:
        return self.rows.settings

    @cached_property
    def used(self) -> np.ndarray:
        """Whether each place took part."""
        return self.study.sites.label >= 0

    @cached_property
    def counts(self) -> Counts | None:
        """Each place's observed and expected counts, or None if the marks are not counts."""
        sites = self.study.sites
        return sites.marks.counts and sites.marks.counts.by_row(sites.label)

    @cached_property
    def words(self) -> Words:
        rows, noun = (
            self.rows,
            Noun(tr("place"), tr("places")) if self.is_merged else self.layer.noun,
        )
        origin = rows.origin if rows.unit == DAYS and not self.settings.over_time else None
        return Words(self.settings, self.layer.ground.unit, rows.unit, noun, origin)

    @property
    def is_merged(self) -> bool:
        return bool(self.used.sum() > self.study.sites.count)

    @property
    def unplaced(self) -> np.ndarray:
        """Why each event, or each row of values, is at no place, if it is."""
        if self.layer.places is None:
            return self.study.sites.by_place.reasons_of_location()
        return np.repeat(self.layer.places.reason, self.rows.observations.events)

    @property
    def row_noun(self) -> Noun:
        return Noun(tr("row"), tr("rows")) if self.is_merged else self.layer.noun

    def naming_the_input(self, log: Log) -> AbstractContextManager[None]:
        return _naming(self.rows, self.layer, log)

    @cached_property
    def times(self) -> FieldTimes | None:
        """The times that a curve's fields stand for, or None."""
        settings, source = self.settings, self.layer.points.source
        if settings.over_time or not self.words.kind.is_over_time:
            return None
        aliases = [
            source.features.fields().at(source.field_index(name)).alias() for name in settings.marks
        ]
        return field_times(settings.marks, aliases, settings.times)

    @property
    def causes(self) -> str:
        """What was allowed for, and how each covariate of numbers was taken."""
        covariates = [
            tr("{name} (taken as a number)", name=effect.name)
            if effect.taken_as == "number"
            else trn(
                "{name} (taken as {n:,} code)",
                "{name} (taken as {n:,} codes)",
                len(effect.levels),
                name=effect.name,
            )
            if effect.taken_as == "codes"
            else effect.name
            for effect in self.study.effects
        ]
        trend = [tr("a smooth trend")] * self.settings.has_trend
        on_rows = [name for name in self.study.sites.standardised_by if name]
        return ", ".join([*self.settings.group, *on_rows, *covariates, *trend])

    @cached_property
    def places_by_name(self) -> Counter[str]:
        """How many of those that took part have each name. Lent names are not counted."""
        rows = [] if self.gazetteer.is_lent else np.flatnonzero(self.used).tolist()
        return Counter(map(self.gazetteer.name_of, rows))

    def names_of(self, rows: np.ndarray) -> str:
        """The names of a few places, in brackets."""
        if len(rows) > MOST_NAMED or self.gazetteer.is_lent:
            return ""
        own = list(dict.fromkeys(map(self.gazetteer.name_of, rows.tolist())))
        return f" ({', '.join(own)})" if all(own) else ""


def prepare(
    rows: Rows,
    sources: Mapping[str, Source],
    context: QgsCoordinateTransformContext,
    log: Log,
    steps: Mapping[str, Progress],
) -> Analysis:
    with naming_the_input(rows.points.source, None, rows.settings, log):
        placed = Placing(rows, sources, context, log, steps["placing"]).placed()
    if (plot := sources.get("WINDOW")) is not None:
        placed = (
            placed[0],
            replace(placed[1], window=_rings(plot, placed[1], steps["study"].paused)),
        )
    names = gazetteer(rows, placed[1], sources.get("NAMES"), log, steps["study"].paused)
    return replace(study_of(rows, placed, log, steps["study"]), gazetteer=names)


def _rings(plot: Source, layer: SiteLayer, progress: Progress) -> list[np.ndarray]:
    source = layer.points.source
    check_both_or_neither((source.name, source.crs), (plot.name, plot.crs))
    rings = (ring for part in polygon_rings(read_region(plot, progress).shape) for ring in part)
    return [layer.ground.working(ring, plot.crs, plot.name) for ring in rings]


def study_of(rows: Rows, placed: Placed, log: Log, progress: Progress) -> Analysis:
    settings, (observations, layer) = rows.settings, placed
    log.step(tr("Finding neighbours"))
    if settings.group:
        log.dialog.names["groups"] = f"“{settings.group[0]}” (GROUP)"
    trend = settings.trend if settings.trend_scale is None else settings.trend_scale
    with _naming(rows, layer, log):
        study = Study(
            observations,
            replace(settings, geographic=layer.ground.geographic, trend=trend),
            places=layer.places,
            window=layer.window,
            network=layer.network,
            stored_strata=rows.stored_strata,
            progress=progress,
        )
    log.say(*study.messages)
    return Analysis(rows, layer, study)


def _naming(rows: Rows, layer: SiteLayer, log: Log) -> AbstractContextManager[None]:
    streets = None if layer.lines is None else layer.lines.source
    return naming_the_input(rows.points.source, streets, rows.settings, log)
