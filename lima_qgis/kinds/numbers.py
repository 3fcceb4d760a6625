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

    def neighbours(self, distance: str, value: str) -> str:
        if self.settings.transform == "rank":
            return tr(
                "Neighbours about {distance} away average a rank of {value}.",
                distance=distance,
                value=value,
            )
        if self.settings.transform == "log":
            return tr(
                "Neighbours about {distance} away average a logarithm of {value}.",
                distance=distance,
                value=value,
            )
        return self.average(distance, value)

    def average(self, distance: str, value: str) -> str:
        """`neighbours`, for a value in the field's own unit."""
        if self.origin is not None:
            value = tr("{value} days after {date}", value=value, date=self._date(0))
        elif self.unit or is_plural(self.field):
            value = f"{value} {self.unit or self.field}"
        else:
            value = tr("{value} in {field}", value=value, field=self.field)
        return tr(
            "Neighbours about {distance} away average {value}.", distance=distance, value=value
        )

    def levels(self, span: str) -> tuple[str, str]:
        if self.origin is None:
            return super().levels(span)
        return (
            tr("Neighbours {span} away have later dates than chance would give.", span=span),
            tr("Neighbours {span} away have earlier dates than chance would give.", span=span),
        )

    def levels_nearby(self) -> tuple[str, str]:
        if self.origin is None:
            return super().levels_nearby()
        return tr("Later {field} nearby", field=self.field), tr(
            "Earlier {field} nearby", field=self.field
        )

    def patch_kind(self, side: str, column: str) -> str:
        if self.origin is None or self.settings.other_marks:
            return super().patch_kind(side, column)
        if side == "upper":
            return tr("late {field}", field=column) if column else tr("late")
        return tr("early {field}", field=column) if column else tr("early")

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
