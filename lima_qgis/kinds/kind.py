"""What every kind of mark is asked, with the answers that most give."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable, ClassVar, NamedTuple

import numpy as np

from ...lima_algorithms import PatchResult
from ...lima_algorithms.analyses import Study
from ...lima_algorithms.support import Message, probability, rounded, tr, trn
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
    """What a kind adds to a finding."""

    lines: Sequence[str] = ()
    messages: Sequence[Message] = ()
    aside: Aside | None = None


@dataclass(frozen=True)
class Kind:
    """A pair of sentences is for a curve above its envelope, and for one below it."""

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
        """Its name in the dialog, for a kind that can be chosen there."""
        raise NotImplementedError

    @property
    def field(self) -> str:
        """The field that is read at the neighbours."""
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

    def neighbours(self, distance: str, value: str) -> str:
        """A sentence on the neighbours' value at one distance."""
        raise NotImplementedError

    def expectation(self, value: str) -> str:
        """A sentence on the value that those neighbours would have under the null model."""
        if self.settings.is_fair:
            return tr("Expected there: {value}.", value=value)
        return tr("Chance gives {value}.", value=value)

    def levels(self, span: str) -> tuple[str, str]:
        return (
            tr("Neighbours {span} away have larger values than chance would give.", span=span),
            tr("Neighbours {span} away have smaller values than chance would give.", span=span),
        )

    def differences(self, span: str, noun: Noun) -> tuple[str, str]:
        return (
            tr(
                "Neighbours {span} away differ from this {feature} more than chance would give.",
                span=span,
                feature=noun.one,
            ),
            tr(
                "Neighbours {span} away are more like this {feature} than chance would give.",
                span=span,
                feature=noun.one,
            ),
        )

    def pair_differences(self, span: str, noun: Noun) -> tuple[str, str]:
        return (
            tr(
                "{Features} {span} apart differ more than chance would give.",
                span=span,
                Features=noun.many.capitalize(),
            ),
            tr(
                "{Features} {span} apart are more alike than chance would give.",
                span=span,
                Features=noun.many.capitalize(),
            ),
        )

    def levels_nearby(self) -> tuple[str, str]:
        """Legend labels for high neighbours and for low ones."""
        return (
            tr("Higher values of {field} nearby", field=self.field),
            tr("Lower values of {field} nearby", field=self.field),
        )

    def differences_nearby(self) -> tuple[str, str]:
        return tr("Unlike their neighbours"), tr("Like their neighbours")

    def column(self, name: str) -> str:
        """The field behind the core's name for a patch, which may be "marks" or "other_marks"."""
        if not self.settings.other_marks:
            return name
        return {"marks": self.settings.marks[0], "other_marks": self.field}[name]

    def patch_kind(self, side: str, column: str) -> str:
        """In a word or two, for a table or a legend."""
        if side == "upper":
            return tr("high {field}", field=column) if column else tr("high")
        return tr("low {field}", field=column) if column else tr("low")

    def patch_level(self, patches: PatchResult, row: int) -> str:
        """How much, beside what is usual, such as "“size” averages 12, against a usual 7"."""
        return tr(
            "{level}, against {usual}",
            level=self.level(patches, row, self.patch_cells(patches, row)[0]),
            usual=self.usual(self.patch_cells(patches, row)[1]),
        )

    def level(self, patches: PatchResult, row: int, value: str) -> str:
        column = self.column(patches.name[row])
        figures = {"field": f"“{column}”" if column else self.subject, "value": value}
        if self.settings.transform == "rank":
            return tr("{field} has a mean rank of {value}", **figures)
        if self.settings.transform == "log":
            return tr("{field} is typically {value}", **figures)
        if self.is_over_time:
            return tr("the mean of {field} is {value}", **figures)
        return tr("{field} averages {value}", **figures)

    def usual(self, value: str) -> str:
        if self.settings.is_fair:
            return tr("{value} expected there", value=value)
        return tr("{value} overall", value=value)

    def category_of(self, patches: PatchResult, row: int) -> str:
        """The value of the first field whose share a patch's mean is, or ""."""
        return ""

    def patch_headings(self) -> list[str]:
        mean = {"rank": tr("Mean rank"), "log": tr("Geometric mean")}
        return [mean.get(self.settings.transform, tr("Mean")), tr("Expected"), "p"]

    def patch_cells(self, patches: PatchResult, row: int) -> list[str]:
        amounts, column = (patches.mean[row], patches.expected[row]), self.column(patches.name[row])
        return [*(self.patch_amount(mean, column) for mean in amounts), probability(patches.p[row])]

    def patch_figures(self, patches: PatchResult, row: int) -> str:
        """The cells of a patch's row, to be listed in a sentence."""
        value, expected, p = self.patch_cells(patches, row)
        return tr(
            "{measure} {value} where {expected} is expected, p = {p}",
            measure=self.patch_headings()[0].lower(),
            value=value,
            expected=expected,
            p=p,
        )

    def patch_amount(self, value: float, column: str) -> str:
        return rounded(math.exp(value) if self.settings.transform == "log" else value)

    def patch_fields(self) -> dict[str, str]:
        """The aliases of those columns of the patches that are its own to name."""
        return {"mean": tr("Mean"), "expected": tr("Expected there")}

    def remarks(
        self, study: Study, patches: PatchResult | None, noun: Noun, names: Namer
    ) -> Remarks:
        return Remarks()

    def about_the_map(self, study: Study) -> list[str]:
        return []

    def left_out(self, marks: np.ndarray, noun: Noun) -> list[Message]:
        """Cautions about the marks of the rows that took no part."""
        return []

    def merging(self) -> str:
        """A sentence on the mark that merged rows were given."""
        if self.settings.same_place == "sum":
            return tr("Their marks were summed.")
        return tr("Their marks were averaged.")

    def methods(self) -> list[str]:
        """What a paper must say of the marks."""
        return []

    def causes_methods(self, study: Study, causes: str) -> list[str]:
        strata = trn(
            "Allowing for {causes} left one stratum, so marks were permuted among all.",
            "Marks were permuted only within {n:,} strata, which allowed for {causes}.",
            len(study.sites.strata.sizes),
            causes=causes,
        )
        fitted = tr(
            "To make them, the marks' normal scores were fitted on these causes (on a number, by a "
            "broken line in its ranks), and the points were split along the fitted values. As the "
            "strata were fitted to the marks, the level is approximate."
        )
        is_fitted = self.settings.has_trend or bool(study.effects)
        return [strata, fitted] if is_fitted else [strata]

    def scan_methods(self) -> list[str]:
        scan = tr(
            "Patches were found by a scan of the marks' normal scores over sets of nearest "
            "points (after Kulldorff 1997), with p-values from the largest statistic in as many "
            "permutations; their edges were then fitted to the data."
        )
        trend = tr("The scores were taken less a trend that was refitted in every permutation.")
        return [scan, trend] if self.settings.has_trend else [scan]
