"""A number for each time."""

from __future__ import annotations

from ...lima_algorithms.support import tr
from .numbers import Numbers


class Curves(Numbers):
    is_over_time = True
    may_be_counts = False

    def average(self, distance: str, value: str) -> str:
        value = f"{value} {self.unit}".rstrip()
        return tr(
            "Neighbours about {distance} away average {value} over time.",
            distance=distance,
            value=value,
        )

    def levels_nearby(self) -> tuple[str, str]:
        return tr("Higher values nearby"), tr("Lower values nearby")

    def patch_headings(self) -> list[str]:
        means = {"rank": tr("Mean rank over time"), "log": tr("Geometric mean over time")}
        return [means.get(self.settings.transform, tr("Mean over time")), tr("Expected"), "p"]

    def methods(self) -> list[str]:
        settings = self.settings
        times = ", ".join(f"{time:.10g}" for time in settings.times or [])
        return [
            tr(
                "Each mark was a curve of {count} values, averaged by the trapezoid rule.",
                count=len(settings.marks),
            ),
            tr("They were at times {times}.", times=times)
            if times
            else tr("They were equally spaced."),
            tr("Curves with empty values were left out.")
            if settings.gaps == "omit"
            else tr("Curves with empty values were interpolated."),
        ]


KIND = Curves
