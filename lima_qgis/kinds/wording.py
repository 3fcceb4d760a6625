"""Speaks of a run in the terms of its own kind of value."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np
from qgis.core import QgsWkbTypes

from ...lima_algorithms import Ranges
from ...lima_algorithms.inference import DIFFERENCE_CLASSES
from ...lima_algorithms.support import per_cent, rounded, span, tr, with_unit
from ..common.settings import Settings
from . import Kind, Noun, kind_of

MOST_RANGES_IN_A_SENTENCE = 3
FEWEST_METRES_AS_KM = 10_000


def allowed_for(settings: Settings) -> str:
    return ", ".join([*settings.group, *settings.covariates, *[tr("trend")] * settings.has_trend])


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

    def strength(self) -> list[str]:
        """What stands before, between and after the neighbours' value and that of chance."""
        (before, after), (between, end) = self.kind.round_neighbours(), self.kind.round_chance()
        return [before, after + between, end]

    def peak(self, near: float, expected: float) -> str:
        before, between, after = self.strength()
        return f"{before}{self.amount(near)}{between}{self.amount(expected)}{after}"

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
        if function.similar_side and is_about_it:
            upper, lower = self.kind.differences()
            is_turned = function.similar_side == "upper"
        elif function.similar_side or self.tests_own_value or (times_own and lowest < 0 < highest):
            upper = tr("At {span} the function is higher than {chance}.")
            lower, is_turned = tr("At {span} the function is lower than {chance}."), False
        else:
            upper, lower = self.kind.levels()
            is_turned = times_own and lowest < 0  # a negative factor turns the curve over
        return " ".join(self._by_range(ranges, *((lower, upper) if is_turned else (upper, lower))))

    def overall(self, ranges: Ranges) -> list[str]:
        """What the global function's ranges say."""
        differ, alike = self.kind.pair_differences()
        sides = {
            "difference": (differ, alike),
            "likeness": (alike, differ),
            "product": (
                tr("For {features} {span} apart, the product of values is larger than {chance}."),
                tr("For {features} {span} apart, the product of values is smaller than {chance}."),
            ),
            "mean": (
                tr("{Features} {span} apart have larger values than {chance}."),
                tr("{Features} {span} apart have smaller values than {chance}."),
            ),
        }
        return self._by_range(ranges, *sides[self.settings.test_function().compares])

    def class_nearby(self, name: str) -> str:
        """The same for a class."""
        if name in DIFFERENCE_CLASSES:
            return self.kind.differences_nearby()[name == "Similar"]
        return self.kind.levels_nearby()[name.endswith("Low")]

    def patch_name(self, name: str) -> str:
        return self.kind.column(name)

    def patch_kind(self, side: str, name: str) -> str:
        return self.kind.patch_kind(side, self.patch_name(name))

    @property
    def chance(self) -> str:
        return tr("is expected there") if self.settings.is_fair else tr("chance would give")

    @property
    def given(self) -> str:
        """For a headline, which must say what was allowed for."""
        return tr(", given {causes}", causes=allowed_for(self.settings)) * self.settings.is_fair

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

    def _by_range(self, ranges: Ranges, upper: str, lower: str) -> list[str]:
        sentences = []
        for side in dict.fromkeys(ranges.side.tolist()):
            own, chance = ranges[ranges.side == side], self.chance
            text = tr(" and ").join(map(self.span, own.r_from, own.r_to))
            if len(own) > MOST_RANGES_IN_A_SENTENCE:
                text = self.span(own.r_from[0], own.r_to[-1])
                chance += tr(", at some of those distances")
            sentences.append(
                (upper if side == "upper" else lower).format(
                    span=text,
                    chance=chance,
                    category=self.settings.category,
                    feature=self.feature,
                    features=self.features,
                    Features=self.features.capitalize(),
                )
            )
        return sentences
