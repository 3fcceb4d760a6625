"""A number for each time."""

from __future__ import annotations

from ...lima_algorithms.support import tr
from .numbers import Numbers


class Curves(Numbers):
    is_over_time = True
    may_be_counts = False

    def after_a_mean(self) -> str:
        return f" {self.unit}".rstrip() + tr(" over time")

    def levels_nearby(self) -> tuple[str, str]:
        return tr("Higher values nearby"), tr("Lower values nearby")

    def patch_headings(self) -> list[str]:
        mean, *others = super().patch_headings()
        return [mean + tr(" over time"), *others]

    def methods(self) -> list[str]:
        settings = self.settings
        times = ", ".join(f"{time:.10g}" for time in settings.times or [])
        return [
            tr(
                "Each mark was a curve of {count} values ({times}), averaged by the trapezoid "
                "rule; curves with empty values were {gaps}.",
                count=len(settings.marks),
                times=tr("at times {times}", times=times) if times else tr("equally spaced"),
                gaps=tr("left out") if settings.gaps == "omit" else tr("interpolated"),
            )
        ]


KIND = Curves
