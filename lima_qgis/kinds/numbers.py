"""One number at each place."""

from __future__ import annotations

from datetime import timedelta

from ...lima_algorithms import PatchResult
from ...lima_algorithms.analyses import Study
from ...lima_algorithms.support import tr
from ..reading.marks import read_numbers
from ..reading.times import EPOCH
from .kind import Kind, Namer, Remarks
from .names import Noun, is_plural


class Numbers(Kind):
    read = staticmethod(read_numbers)
    has_level = may_be_counts = True
    value_ramp = "ordered"

    @staticmethod
    def label() -> str:
        return tr("Numbers, or words as categories")

    @property
    def names_patches(self) -> bool:
        return bool(self.settings.other_marks)

    def round_neighbours(self) -> tuple[str, str]:
        scale = {"rank": tr("rank"), "log": tr("logarithm")}.get(self.settings.transform)
        if scale:
            return tr("average a {scale} of ", scale=scale), ""
        return tr("average "), self.after_a_mean()

    def after_a_mean(self) -> str:
        if self.origin is not None:
            return tr(" days after {date}", date=self._date(0))
        if self.unit:
            return f" {self.unit}"
        return f" {self.field}" if is_plural(self.field) else tr(" in {field}", field=self.field)

    def levels(self) -> tuple[str, str]:
        if self.origin is None:
            return super().levels()
        return (
            tr("Neighbours {span} away have later dates than {chance}."),
            tr("Neighbours {span} away have earlier dates than {chance}."),
        )

    def levels_nearby(self) -> tuple[str, str]:
        if self.origin is None:
            return super().levels_nearby()
        return tr("Later {0} nearby").format(self.field), tr("Earlier {0} nearby").format(
            self.field
        )

    def patch_kind(self, side: str, column: str) -> str:
        if self.origin is None or self.settings.other_marks:
            return super().patch_kind(side, column)
        return f"{tr('late') if side == 'upper' else tr('early')} {column}".strip()

    def patch_amount(self, value: float, column: str) -> str:
        """Only the unit of the neighbours' field is known."""
        amount = super().patch_amount(value, column)
        if self.settings.transform == "rank" or column not in ("", self.field):
            return amount
        if self.origin is not None:  # the earliest is 0, which has no logarithm
            return self._date(value)
        return f"{amount} {self.unit}".rstrip()

    def remarks(
        self, study: Study, patches: PatchResult | None, noun: Noun, names: Namer
    ) -> Remarks:
        if patches is None or not len(patches.p) or not self.settings.other_marks:
            return Remarks()
        return Remarks([tr("Each patch is of one field alone, not of how the two go together.")])

    def _date(self, days: float) -> str:
        return (EPOCH + timedelta(days + (self.origin or 0))).date().isoformat()


KIND = Numbers
