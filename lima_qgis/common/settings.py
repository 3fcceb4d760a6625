"""The settings of a run: the core's options, and what only layers have. All are plain values."""

from __future__ import annotations

from dataclasses import dataclass, field

from ...lima_algorithms.design import Options


@dataclass(frozen=True)
class Settings(Options):
    """Each is read from the parameter of the same name in capitals, if the algorithm has one."""

    marks: list[str] = field(default_factory=list)
    network: bool = False
    junctions: str = "vertices"
    tolerance: float = 0.01
    pattern_test: bool = False
