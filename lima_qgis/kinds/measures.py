"""Several different quantities, a field for each."""

from __future__ import annotations

from ...lima_algorithms.support import tr
from ..reading.marks import read_parts
from .kind import Kind


class Measures(Kind):
    read = staticmethod(read_parts)

    @staticmethod
    def label() -> str:
        return tr("Several measures")

    def neighbours(self, distance: str, value: str) -> str:
        return tr(
            "Neighbours about {distance} away typically differ from it by {value} (standard "
            "deviations).",
            distance=distance,
            value=value,
        )

    def methods(self) -> list[str]:
        return [tr("The marks were several measures, each standardised.")]


KIND = Measures
