"""The parts of a whole, a field for each."""

from __future__ import annotations

from ...lima_algorithms.support import per_cent, tr
from ..reading.marks import read_parts
from .kind import Kind


class Shares(Kind):
    read = staticmethod(read_parts)
    patches_by = "name"

    @staticmethod
    def label() -> str:
        return tr("Shares of a whole")

    def neighbours(self, distance: str, value: str) -> str:
        return tr(
            "Neighbours about {distance} away typically differ from it by {value} (in log-ratios).",
            distance=distance,
            value=value,
        )

    def patch_headings(self) -> list[str]:
        return [tr("Mean share"), tr("Expected"), "p"]

    def patch_amount(self, value: float, column: str) -> str:
        return per_cent(value)

    def methods(self) -> list[str]:
        return [tr("The marks were shares of a whole, taken as centred log-ratios.")]


KIND = Shares
