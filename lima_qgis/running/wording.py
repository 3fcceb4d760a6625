"""Speaks of a run in the terms of its own kind of value."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np
from qgis.core import QgsWkbTypes

from ...lima_algorithms import Ranges
from ...lima_algorithms.support import per_cent, rounded, span, tr
from ..common.settings import Settings
from ..kinds import Kind, kind_of

MOST_RANGES_IN_A_SENTENCE = 3


def field_names(fields: list[str]) -> str:
    if len(fields) == 1:
        return f"“{fields[0]}”"
    if len({re.sub(r"\d+", "#", name) for name in fields}) > 1 and len(fields) <= 4:
        return ", ".join(f"“{name}”" for name in fields)
    return tr("“{first}” to “{last}”", first=fields[0], last=fields[-1])


def subject(settings: Settings) -> str:
    """The field or fields, as short as a layer's name needs."""
    name = re.sub("[“”]", "", field_names(settings.marks))
    if settings.category is not None:
        name = f"{name} = {settings.category}"
    if settings.other_marks:
        name = tr(
            "{own} against {other}",
            own=name,
            other=re.sub("[“”]", "", field_names(settings.other_marks)),
        )
    return name


def allowed_for(settings: Settings) -> str:
    return ", ".join([*settings.group, *settings.covariates, *[tr("trend")] * settings.has_trend])


def title(settings: Settings) -> str:
    """The field and the question."""
    function = settings.test_function()
    question = tr("alike or mixed") if function.similar_side else tr("high or low")
    extras = [function.name] * (function.name not in ("stoyan", "variogram"))
    extras += {"rank": [tr("ranks")], "log": [tr("logs")]}.get(settings.transform, [])
    extras += [tr("along streets")] * settings.network
    extras += [tr("given {causes}", causes=allowed_for(settings))] * settings.is_fair
    return f"{subject(settings)}: {', '.join([question, *extras])}"


@dataclass(frozen=True)
class Noun:
    """What the features are called."""

    one: str
    many: str

    @classmethod
    def of(cls, geometry: QgsWkbTypes.GeometryType) -> Noun:
        types = QgsWkbTypes.GeometryType
        if geometry == types.PolygonGeometry:
            return cls(tr("area"), tr("areas"))
        if geometry == types.LineGeometry:
            return cls(tr("street"), tr("streets"))
        return cls(tr("point"), tr("points"))

    def counted(self, count: int) -> str:
        return f"{count:,} {self.one if count == 1 else self.many}"


@dataclass(frozen=True)
class Words:
    settings: Settings
    unit: str  # of distance
    value_unit: str = ""
    noun: Noun = field(default_factory=lambda: Noun.of(QgsWkbTypes.GeometryType.PointGeometry))

    @property
    def kind(self) -> Kind:
        return kind_of(self.settings, self.value_unit)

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
        before, after = self.kind.round_neighbours()
        if self.settings.is_fair:
            return [before, after + tr(", where "), tr(" is expected there")]
        return [before, after + tr(", where chance gives "), ""]

    def peak(self, near: float, expected: float) -> str:
        before, between, after = self.strength()
        return f"{before}{self.amount(near)}{between}{self.amount(expected)}{after}"

    def nearby(self, side: str) -> str:
        """For a legend: what the neighbours are like where a curve leaves on this side."""
        similar_side = self.settings.test_function().similar_side
        if similar_side:
            return self.kind.differences_nearby()[side == similar_side]
        return self.kind.levels_nearby()[side == "lower"]

    def point(self, ranges: Ranges, own_marks: np.ndarray | None) -> str:
        """What a significant point's ranges say of its neighbours, where the function tells."""
        settings, function = self.settings, self.settings.test_function()
        times_own = function.own_factor or (function.name == "stoyan" and not settings.normalise)
        involves_own = times_own or (function.name == "beisbart" and not settings.normalise)
        lowest, highest = (-1, 1) if own_marks is None else (own_marks.min(), own_marks.max())
        is_about_it = settings.scheme == "conditional" or settings.normalise
        if function.similar_side and is_about_it:
            upper, lower = self.kind.differences()
            is_turned = function.similar_side == "upper"
        elif (
            function.similar_side
            or (involves_own and settings.scheme == "total")
            or (times_own and lowest < 0 < highest)
        ):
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

    def class_name(self, name: str) -> str:
        """For a legend."""
        return self.kind.class_name(name)

    def patch_name(self, name: str) -> str:
        """The core calls two variables by its own arguments, so put in their fields."""
        settings = self.settings
        if not settings.other_marks:
            return name
        return {"marks": settings.marks[0], "other_marks": settings.other_marks[0]}[name]

    def patch_kind(self, side: str, name: str) -> str:
        return self.kind.patch_kind(side, self.patch_name(name))

    @property
    def chance(self) -> str:
        return tr("is expected there") if self.settings.is_fair else tr("chance would give")

    def _by_range(self, ranges: Ranges, upper: str, lower: str) -> list[str]:
        sentences = []
        for side in dict.fromkeys(ranges.side.tolist()):
            own = ranges[ranges.side == side]
            spans = [span(start, stop, self.unit) for start, stop in zip(own.r_from, own.r_to)]
            text = tr(" and ").join(spans)
            if len(spans) > MOST_RANGES_IN_A_SENTENCE:
                text = tr("in parts of {span}", span=span(own.r_from[0], own.r_to[-1], self.unit))
            sentences.append(
                (upper if side == "upper" else lower).format(
                    span=text,
                    chance=self.chance,
                    category=self.settings.category,
                    feature=self.feature,
                    features=self.features,
                    Features=self.features.capitalize(),
                )
            )
        return sentences
