"""A value that comes round: an hour, a weekday, a direction."""

from __future__ import annotations

from ...lima_algorithms.support import tr
from ..reading.marks import read_cyclic
from .kind import Kind


class Cyclic(Kind):
    read = staticmethod(read_cyclic)
    patches_by = "name"
    value_ramp = "cyclic"

    def round_neighbours(self) -> tuple[str, str]:
        return tr("typically differ from it by "), tr(" in {field}", field=self.field)

    def patch_kind(self, side: str, column: str) -> str:
        return f"{self.field} {column}"

    def methods(self) -> list[str]:
        return [tr("The marks were cyclic, with period {period:g}.", period=self.settings.period)]
