"""Every option of an analysis, with its default and its check. Each is declared here alone."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..marks import FUNCTIONS
from ..support import checks
from .kernels import KERNELS

# Processing numbers the choices in this order, so only ever append.
CHOICES = {
    "function": tuple(FUNCTIONS),
    "kernel": tuple(KERNELS),
    "gaps": ("omit", "interpolate"),
    "scheme": ("conditional", "total"),
    "alternative": ("two-sided", "greater", "less"),
    "correction": ("none", "fdr"),
}


@dataclass(frozen=True)
class Options:
    function: Any = "stoyan"
    max_distance: float | None = None
    steps: int = 50
    r: Any = None
    bandwidth: float | None = None
    kernel: str = "epanechnikov"
    normalise: bool = True
    times: Any = None
    gaps: str = "omit"
    max_snap: float | None = None
    geographic: bool = False
    permutations: int = 999
    scheme: str = "conditional"
    alternative: str = "two-sided"
    alpha: float = 0.05
    correction: str = "none"
    refine: int | None = None
    seed: int = 1

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if not (name == "function" and callable(self.function)):
                checks.one_of(name, getattr(self, name), choices)
        for name in ("permutations", "seed"):
            checks.whole_number(name, getattr(self, name), 0)
        if self.refine is not None:
            checks.whole_number("refine", self.refine, 0)
        for name in ("max_distance", "bandwidth", "max_snap"):
            if getattr(self, name) is not None:
                checks.length(name, getattr(self, name), zero_allowed=name == "max_snap")

    @property
    def second_look(self) -> int:
        """The shuffles of the second look; 0 if there is none."""
        if not self.permutations:
            return 0
        if self.refine is None:
            return 10 * (self.permutations + 1) - 1 if self.correction == "fdr" else 0
        return int(self.refine)
