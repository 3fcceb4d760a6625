"""Speaks of a run in the terms of its own kind of value."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ...lima_algorithms import Ranges
from ...lima_algorithms.inference import DIFFERENCE_CLASSES
from ...lima_algorithms.support import per_cent, rounded, span, tr
from ..common.settings import Settings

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
class Words:
    settings: Settings
    unit: str  # of distance
    value_unit: str = ""

    @property
    def in_per_cent(self) -> bool:
        """Whether the neighbours' mean is a share."""
        return self.settings.kind == "category" or self.settings.category is not None

    def amount(self, value: float) -> str:
        return per_cent(value) if self.in_per_cent else rounded(value)

    def strength(self) -> list[str]:
        """What stands before, between and after the neighbours' value and that of chance."""
        settings = self.settings
        names = settings.other_marks or settings.marks
        name, unit = names[0], f" {self.value_unit}" if self.value_unit else ""
        if self.in_per_cent and not settings.other_marks:
            own = settings.category or tr("of its own {field}", field=name)
            before, after = tr("are "), f" {own}"
        elif settings.kind == "cyclic":
            before, after = tr("typically differ from it by "), tr(" in {field}", field=name)
        elif settings.kind != "numbers":
            scale = tr("in log-ratios") if settings.kind == "shares" else tr("standard deviations")
            before, after = tr("typically differ from it by "), f" ({scale})"
        elif settings.transform != "none":
            scale = tr("rank") if settings.transform == "rank" else tr("logarithm")
            before, after = tr("average a {scale} of ", scale=scale), ""
        elif len(names) > 1:
            before, after = tr("average "), unit + tr(" over time")
        else:
            is_plural = re.fullmatch(r"[a-z]+[^su]s", name) is not None
            before, after = (
                tr("average "),
                unit or (f" {name}" if is_plural else tr(" in {field}", field=name)),
            )
        if settings.is_fair:
            return [before, after + tr(", where "), tr(" is expected there")]
        return [before, after + tr(", where chance gives "), ""]

    def peak(self, near: float, expected: float) -> str:
        before, between, after = self.strength()
        write = rounded if self.settings.other_marks else self.amount
        return f"{before}{write(near)}{between}{write(expected)}{after}"

    def point(self, ranges: Ranges, own_marks: np.ndarray | None) -> str:
        """What a significant point's ranges say of its neighbours, where the function tells."""
        settings, function = self.settings, self.settings.test_function()
        times_own = function.own_factor or (function.name == "stoyan" and not settings.normalise)
        involves_own = times_own or (function.name == "beisbart" and not settings.normalise)
        lowest, highest = (-1, 1) if own_marks is None else (own_marks.min(), own_marks.max())
        is_about_it = settings.scheme == "conditional" or settings.normalise
        if function.similar_side and is_about_it:
            upper = tr("Neighbours {span} away differ from this point more than {chance}.")
            lower = tr("Neighbours {span} away are more like this point than {chance}.")
            if settings.kind == "category":
                upper = tr("Neighbours {span} away are of other kinds more often than {chance}.")
                lower = tr("Neighbours {span} away are of its own kind more often than {chance}.")
            is_turned = function.similar_side == "upper"
        elif (
            function.similar_side
            or (involves_own and settings.scheme == "total")
            or (times_own and lowest < 0 < highest)
        ):
            upper = tr("At {span} the function is higher than {chance}.")
            lower, is_turned = tr("At {span} the function is lower than {chance}."), False
        else:
            upper = tr("Neighbours {span} away have larger values than {chance}.")
            lower = tr("Neighbours {span} away have smaller values than {chance}.")
            if settings.category is not None and not settings.other_marks:
                upper = tr("Neighbours {span} away are {category} more often than {chance}.")
                lower = tr("Neighbours {span} away are {category} less often than {chance}.")
            is_turned = times_own and lowest < 0  # a negative factor turns the curve over
        return " ".join(self._by_range(ranges, *((lower, upper) if is_turned else (upper, lower))))

    def overall(self, ranges: Ranges) -> list[str]:
        """What the global function's ranges say."""
        compares = self.settings.test_function().compares
        alike = tr("Points {span} apart are more alike than {chance}.")
        sides = {
            "difference": (tr("Points {span} apart differ more than {chance}."), alike),
            "likeness": (alike, tr("Points {span} apart are less alike than {chance}.")),
            "product": (
                tr("For points {span} apart, the product of values is larger than {chance}."),
                tr("For points {span} apart, the product of values is smaller than {chance}."),
            ),
            "mean": (
                tr("Points {span} apart have larger values than {chance}."),
                tr("Points {span} apart have smaller values than {chance}."),
            ),
        }[compares]
        if self.settings.encoded_kind == "category":
            same = tr("Points {span} apart are of one kind more often than {chance}.")
            mixed = tr("Points {span} apart are of different kinds more often than {chance}.")
            sides = (mixed, same) if compares == "difference" else (same, mixed)
        return self._by_range(ranges, *sides)

    def class_name(self, name: str) -> str:
        """For a legend."""
        if self.settings.encoded_kind == "category" and name in DIFFERENCE_CLASSES:
            return f"{name}: " + (tr("among its own kind") if name == "Similar" else tr("mixed"))
        return name

    def patch_name(self, name: str) -> str:
        """The core calls two variables by its own arguments, so put in their fields."""
        settings = self.settings
        if not settings.other_marks:
            return name
        return {"marks": settings.marks[0], "other_marks": settings.other_marks[0]}[name]

    def patch_kind(self, side: str, name: str) -> str:
        settings, column = self.settings, self.patch_name(name)
        if settings.encoded_kind == "category":
            return column
        if settings.encoded_kind == "cyclic":
            return f"{settings.marks[0]} {column}"
        if settings.category is not None and not column:
            return (tr("rich in {0}") if side == "upper" else tr("poor in {0}")).format(
                settings.category
            )
        return f"{tr('high') if side == 'upper' else tr('low')} {column}".strip()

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
                    span=text, chance=self.chance, category=self.settings.category
                )
            )
        return sentences
