"""Speaks of a run in the terms of its own kind of value."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Callable

import numpy as np
from qgis.core import QgsWkbTypes

from ...lima_algorithms import Ranges
from ...lima_algorithms.inference import DIFFERENCE_CLASSES
from ...lima_algorithms.support import per_cent, rounded, sentences, span, tr, with_and, with_unit
from ..common.settings import Settings
from . import Kind, Noun, kind_of

MOST_RANGES_IN_A_SENTENCE = 3
FEWEST_METRES_AS_KM = 10_000

Sides = Callable[[str], tuple[str, str]]  # from a span to the sentences for above and below


def allowed_for(settings: Settings) -> str:
    fields = [*settings.strata, *settings.group, *settings.covariates]
    return ", ".join([*fields, *[tr("trend")] * settings.has_trend])


def title(settings: Settings) -> str:
    """The field and the question."""
    function = settings.test_function()
    question = tr("alike or mixed") if function.similar_side else tr("high or low")
    extras = [function.name] * (settings.function not in ("stoyan", "variogram"))
    extras += {"rank": [tr("ranks")], "log": [tr("logs")]}.get(settings.transform, [])
    extras += [tr("along streets")] * settings.network
    extras += [tr("given {causes}", causes=allowed_for(settings))] * settings.is_fair
    subject = re.sub("[“”]", "", kind_of(settings).subject)
    return f"{subject}: {', '.join([question, *extras])}"


@dataclass(frozen=True)
class Words:
    settings: Settings
    unit: str  # of distance
    value_unit: str = ""
    noun: Noun = field(default_factory=lambda: Noun.of(QgsWkbTypes.GeometryType.PointGeometry))
    value_origin: float | None = None

    @property
    def kind(self) -> Kind:
        return kind_of(self.settings, self.value_unit, self.value_origin)

    @property
    def feature(self) -> str:
        return self.noun.one

    @property
    def features(self) -> str:
        return self.noun.many

    @property
    def in_per_cent(self) -> bool:
        return self.kind.in_per_cent

    def amount(self, value: float) -> str:
        return per_cent(value) if self.in_per_cent else rounded(value)

    def peak(self, distance: str, value: str, expected: str) -> str:
        """The neighbours' value at a distance, and the null model's. The figures come written."""
        return sentences(self.kind.neighbours(distance, value), self.kind.expectation(expected))

    def nearby(self, side: str) -> str:
        """For a legend: what the neighbours are like where a curve leaves on this side."""
        similar_side = self.settings.test_function().similar_side
        if similar_side:
            return self.kind.differences_nearby()[side == similar_side]
        return self.kind.levels_nearby()[side == "lower"]

    @property
    def _times_own(self) -> bool:
        function = self.settings.test_function()
        return function.own_factor or (function.name == "stoyan" and not self.settings.normalise)

    @property
    def tests_own_value(self) -> bool:
        """Whether a point can be flagged for its own value, whatever its neighbours are."""
        settings, function = self.settings, self.settings.test_function()
        is_in_it = not settings.normalise and (function.name == "beisbart" or function.similar_side)
        return settings.scheme == "total" and bool(self._times_own or is_in_it)

    def point(self, ranges: Ranges, own_marks: np.ndarray | None) -> str:
        """What a significant point's ranges say of its neighbours, where the function tells."""
        settings, function = self.settings, self.settings.test_function()
        times_own = self._times_own
        lowest, highest = (-1, 1) if own_marks is None else (own_marks.min(), own_marks.max())
        is_about_it = settings.scheme == "conditional" or settings.normalise

        def sides(span: str) -> tuple[str, str]:
            if function.similar_side and is_about_it:
                upper, lower = self.kind.differences(span, self.noun)
                is_turned = function.similar_side == "upper"
            elif (
                function.similar_side
                or self.tests_own_value
                or (times_own and lowest < 0 < highest)
            ):
                upper = tr("At {span} the function is higher than chance would give.", span=span)
                lower = tr("At {span} the function is lower than chance would give.", span=span)
                is_turned = False
            else:
                upper, lower = self.kind.levels(span)
                is_turned = times_own and lowest < 0  # a negative factor turns the curve over
            return (lower, upper) if is_turned else (upper, lower)

        return sentences(*self._by_range(ranges, sides), self.allowance)

    def overall(self, ranges: Ranges) -> list[str]:
        """What the global function's ranges say, for each side of the envelope."""
        return self._by_range(ranges, self._pairs)

    def _pairs(self, span: str) -> tuple[str, str]:
        differ, alike = self.kind.pair_differences(span, self.noun)
        figures = {"span": span, "features": self.features, "Features": self.features.capitalize()}
        sides = {
            "difference": (differ, alike),
            "likeness": (alike, differ),
            "product": (
                tr(
                    "For {features} {span} apart, the product of values is larger than chance "
                    "would give.",
                    **figures,
                ),
                tr(
                    "For {features} {span} apart, the product of values is smaller than chance "
                    "would give.",
                    **figures,
                ),
            ),
            "mean": (
                tr("{Features} {span} apart have larger values than chance would give.", **figures),
                tr(
                    "{Features} {span} apart have smaller values than chance would give.", **figures
                ),
            ),
        }
        return sides[self.settings.test_function().compares]

    def class_nearby(self, name: str) -> str:
        """A legend's label for the neighbours of a point of this class."""
        if name in DIFFERENCE_CLASSES:
            return self.kind.differences_nearby()[name == "Similar"]
        return self.kind.levels_nearby()[name.endswith("Low")]

    def patch_name(self, name: str) -> str:
        return self.kind.column(name)

    def patch_kind(self, side: str, name: str) -> str:
        return self.kind.patch_kind(side, self.patch_name(name))

    @property
    def allowance(self) -> str:
        """A sentence on the causes that were allowed for, or ""."""
        causes = allowed_for(self.settings)
        return tr("This allows for {causes}.", causes=causes) if causes else ""

    def distance(self, distance: float) -> str:
        scale, unit = self._scale(distance)
        return with_unit(distance / scale, unit)

    def span(self, start: float, stop: float) -> str:
        scale, unit = self._scale(stop)
        if start == stop:
            return self.distance(stop)
        return span(start / scale, stop / scale, unit)

    def _scale(self, distance: float) -> tuple[float, str]:
        is_far = self.unit == tr("m") and distance >= FEWEST_METRES_AS_KM
        return (1000, tr("km")) if is_far else (1, self.unit)

    def _by_range(self, ranges: Ranges, sides: Sides) -> list[str]:
        lines = []
        for side in dict.fromkeys(ranges.side.tolist()):
            own, remark = ranges[ranges.side == side], ""
            where = with_and(list(map(self.span, own.r_from, own.r_to)))
            if len(own) > MOST_RANGES_IN_A_SENTENCE:
                where = self.span(own.r_from[0], own.r_to[-1])
                remark = tr("That holds at only some of those distances.")
            lines.append(sentences(sides(where)[side != "upper"], remark))
        return lines
