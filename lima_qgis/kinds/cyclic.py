"""A value that comes round: an hour, a weekday, a direction."""

from __future__ import annotations

from qgis.PyQt.QtCore import QLocale

from ...lima_algorithms import PatchResult
from ...lima_algorithms.support import rounded, tr
from ..reading.marks import read_cyclic
from ..reading.quantities import MONTH, WEEKDAY
from .kind import Kind

HOURS, DEGREES = 24.0, 360.0


class Cyclic(Kind):
    read = staticmethod(read_cyclic)
    patches_by = "name"
    value_ramp = "cyclic"

    @staticmethod
    def label() -> str:
        return tr("Cyclic (hour, direction)")

    def neighbours(self, distance: str, value: str) -> str:
        amounts = {
            WEEKDAY: tr("{value} days", value=value),
            MONTH: tr("{value} months", value=value),
            HOURS: tr("{value} hours", value=value),
            DEGREES: f"{value}°",
        }
        amount = amounts.get(self.unit) or amounts.get(self.settings.period)
        value = amount or tr("{value} in {field}", value=value, field=self.field)
        return tr(
            "Neighbours about {distance} away typically differ from it by {value}.",
            distance=distance,
            value=value,
        )

    def patch_kind(self, side: str, column: str) -> str:
        return tr("{field} near {value}", field=self.field, value=self._named(column))

    def patch_level(self, patches: PatchResult, row: int) -> str:
        value = self._named(patches.name[row])
        return tr("{field} is near {value} unusually often", field=self.subject, value=value)

    def patch_amount(self, value: float, column: str) -> str:
        if self.unit == WEEKDAY:
            return QLocale().dayName(round(value) % 7 + 1)
        if self.unit == MONTH:
            return QLocale().standaloneMonthName((round(value) - 1) % 12 + 1)
        if self.settings.period == HOURS:
            hour, minute = divmod(round(60 * value) % (60 * 24), 60)
            return f"{hour:02d}:{minute:02d}"
        return f"{round(value) % DEGREES:g}°" if self.settings.period == DEGREES else rounded(value)

    def _named(self, name: str) -> str:
        """The core's name for a patch ends with its part of the cycle."""
        return self.patch_amount(float(name.rpartition(" ")[2].replace(",", "")), "")

    def methods(self) -> list[str]:
        return [tr("The marks were cyclic, with period {period:g}.", period=self.settings.period)]


KIND = Cyclic
