"""What every kind of mark is asked, with the answers that most give."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable, ClassVar, NamedTuple

import numpy as np

from ...lima_algorithms import PatchResult
from ...lima_algorithms.analyses import Study
from ...lima_algorithms.support import probability, rounded, tr
from ..common.settings import Settings
from ..reading.fields import Fields
from ..reading.marks import ReadMarks
from .names import Noun, field_names

Namer = Callable[[np.ndarray], str]  # some rows' own names in brackets, or ""


class Aside(NamedTuple):
    """Some features that are no patch, but that the reader will want to find."""

    title: str
    headings: list[str]
    cells: list[str]
    rows: np.ndarray


class Remarks(NamedTuple):
    lines: Sequence[str] = ()
    advice: Sequence[str] = ()  # with `settings` in the core's words
    aside: Aside | None = None


@dataclass(frozen=True)
class Kind:
    """Pairs of sentences are for the upper side and the lower, with places for `Words` to fill."""

    settings: Settings
    unit: str = ""  # of the values
    origin: float | None = None  # for dates, the day that stands as 0

    is_over_time: ClassVar[bool] = False
    patches_by: ClassVar[str] = "side"  # the field that colours them, or "name" with no low side
    has_level: ClassVar[bool] = False  # whether neighbours can be high or low
    may_be_counts: ClassVar[bool] = False  # that lack their population
    value_ramp: ClassVar[str] = ""  # "ordered" or "cyclic", if there is one value to colour by

    @staticmethod
    def read(fields: Fields, settings: Settings) -> ReadMarks:
        raise NotImplementedError

    @staticmethod
    def label() -> str:
        """If it is among the dialog's choices."""
        raise NotImplementedError

    @property
    def field(self) -> str:
        """What the neighbours are measured by."""
        return (self.settings.other_marks or self.settings.marks)[0]

    @property
    def subject(self) -> str:
        """What was tested."""
        own, others = field_names(self.settings.marks), self.settings.other_marks
        return tr("{own} against {other}", own=own, other=field_names(others)) if others else own

    @property
    def names_patches(self) -> bool:
        return True

    @property
    def in_per_cent(self) -> bool:
        """Whether what is said of the neighbours is a share."""
        return False

    def round_neighbours(self) -> tuple[str, str]:
        """What stands before and after the neighbours' value."""
        raise NotImplementedError

    def round_chance(self) -> tuple[str, str]:
        """And what chance gives for that."""
        if self.settings.is_fair:
            return tr(", where "), tr(" is expected there")
        return tr(", where chance gives "), ""

    def levels(self) -> tuple[str, str]:
        return (
            tr("Neighbours {span} away have larger values than {chance}."),
            tr("Neighbours {span} away have smaller values than {chance}."),
        )

    def differences(self) -> tuple[str, str]:
        return (
            tr("Neighbours {span} away differ from this {feature} more than {chance}."),
            tr("Neighbours {span} away are more like this {feature} than {chance}."),
        )

    def pair_differences(self) -> tuple[str, str]:
        return (
            tr("{Features} {span} apart differ more than {chance}."),
            tr("{Features} {span} apart are more alike than {chance}."),
        )

    def levels_nearby(self) -> tuple[str, str]:
        """For a legend, like the next."""
        return tr("Higher {0} nearby").format(self.field), tr("Lower {0} nearby").format(self.field)

    def differences_nearby(self) -> tuple[str, str]:
        return tr("Unlike their neighbours"), tr("Like their neighbours")

    def column(self, name: str) -> str:
        """The core calls two variables by its own arguments, so put in their fields."""
        if not self.settings.other_marks:
            return name
        return {"marks": self.settings.marks[0], "other_marks": self.field}[name]

    def patch_kind(self, side: str, column: str) -> str:
        """In a word or two, for a table or a legend."""
        return f"{tr('high') if side == 'upper' else tr('low')} {column}".strip()

    def patch_phrase(self, patches: PatchResult, row: int) -> str:
        """What follows "12 points"."""
        column = self.column(patches.name[row])
        what = f"“{column}”" if column else self.subject
        return tr("with {kind}", kind=self.patch_kind(patches.side[row], what))

    def patch_headings(self) -> list[str]:
        mean = {"rank": tr("Mean rank"), "log": tr("Geometric mean")}
        return [mean.get(self.settings.transform, tr("Mean")), tr("Expected"), "p"]

    def patch_cells(self, patches: PatchResult, row: int) -> list[str]:
        amounts, column = (patches.mean[row], patches.expected[row]), self.column(patches.name[row])
        return [*(self.patch_amount(one, column) for one in amounts), probability(patches.p[row])]

    def patch_figures(self, patches: PatchResult, row: int) -> str:
        """The same as part of a sentence."""
        text = tr("{0} {1} where {2} is expected, p = {3}")
        return text.format(self.patch_headings()[0].lower(), *self.patch_cells(patches, row))

    def patch_amount(self, value: float, column: str) -> str:
        return rounded(math.exp(value) if self.settings.transform == "log" else value)

    def patch_fields(self) -> dict[str, str]:
        """The aliases of those columns of the patches that are its own to name."""
        return {"mean": tr("Mean"), "expected": tr("Expected there")}

    def remarks(
        self, study: Study, patches: PatchResult | None, noun: Noun, names: Namer
    ) -> Remarks:
        """What else the finding must say."""
        return Remarks()

    def about_the_map(self, study: Study) -> list[str]:
        return []

    def left_out(self, marks: np.ndarray, noun: Noun) -> list[str]:
        """Cautions about the marks of the rows that took no part."""
        return []

    def merging(self) -> str:
        """What rows at one place were merged by."""
        return tr("their sum") if self.settings.same_place == "sum" else tr("their mean")

    def methods(self) -> list[str]:
        """What a paper must say of the marks."""
        return []

    def causes_methods(self, study: Study, causes: str) -> list[str]:
        text = tr("Marks were permuted only within {count:,} strata, which allowed for {causes}.")
        if study.sites.strata.is_plain:
            text = tr("Allowing for {causes} left one stratum, so marks were permuted among all.")
        fitted = tr(
            "To make them, the marks' normal scores were fitted on these causes (on a number, by a "
            "broken line in its ranks), and the points were split along the fitted values. As the "
            "strata were fitted to the marks, the level is approximate."
        )
        is_fitted = self.settings.has_trend or bool(study.effects)
        return [
            text.format(count=len(study.sites.strata.sizes), causes=causes),
            *[fitted] * is_fitted,
        ]

    def scan_method(self) -> str:
        text = tr(
            "Patches were found by a scan of the marks' normal scores{less} over balls of nearest "
            "points (after Kulldorff 1997), with p-values from the largest statistic in as many "
            "permutations; their edges were then fitted to the data."
        )
        less = tr(", less a trend that was refitted in every permutation,")
        return text.format(less=less * self.settings.has_trend)
