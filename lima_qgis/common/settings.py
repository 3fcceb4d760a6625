"""The settings of a run: the core's options, and what only layers have. All are plain values."""

from __future__ import annotations

from dataclasses import dataclass, field

from ...lima_algorithms.design import Options

FIELD_SETTINGS = ("marks", "other_marks", "group", "covariates", "population")


@dataclass(frozen=True)
class Settings(Options):
    """Each is read from the parameter of the same name in capitals, if the algorithm has one."""

    marks: list[str] = field(default_factory=list)
    other_marks: list[str] = field(default_factory=list)
    group: list[str] = field(default_factory=list)  # one field, or none
    covariates: list[str] = field(default_factory=list)
    trend_scale: float | None = None
    network: bool = False
    junctions: str = "vertices"
    tolerance: float = 0.01
    pattern_test: bool = False
    population: list[str] = field(default_factory=list)  # one field, or none
    old_reading: bool = False  # values are read as they were for formats 1 and 2

    @property
    def has_trend(self) -> bool:
        return bool(self.trend or self.trend_scale)

    @property
    def is_fair(self) -> bool:
        return bool(self.group or self.covariates or self.has_trend)
