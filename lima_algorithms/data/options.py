"""Every option of an analysis, with its default and its check. Each is declared here alone."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..marks import FUNCTIONS, KINDS, TRANSFORMS, Kind, MarkFunction, own_function
from ..space import KERNELS
from ..support import SILENT, LimaError, Progress, checks, tr

# Processing numbers the choices in this order, so only ever append.
CHOICES = {
    "function": tuple(FUNCTIONS),
    "kernel": tuple(KERNELS),
    "gaps": ("omit", "interpolate", "zero"),
    "counts": ("automatic", "measurements", "counts", "totals"),
    "shapes": ("auto", "round", "any"),
    "scheme": ("conditional", "total"),
    "alternative": ("two-sided", "greater", "less"),
    "correction": ("none", "fdr"),
    "transform": TRANSFORMS,
    "same_place": ("keep", "mean", "sum", "across_groups"),
    "kind": tuple(name for name, kind in KINDS.items() if kind.is_a_choice),
}
COARSE_STEPS = 10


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
    transform: str = "none"
    same_place: str = "keep"
    trend: bool | float = False
    kind: str = "numbers"
    period: float = 24
    category: Any = None
    poisson: bool = False
    shapes: str = "auto"
    weighted: bool = False  # the counts are sums of harm
    inhomogeneous: bool = False
    quick: bool = False
    other_category: Any = None
    ongoing: bool = False
    since: Any = None  # a date or a number: only the window from then on is tested
    counts: str = "automatic"  # what the values are, where change is asked about
    as_of: Any = None  # the day the records end
    old_codes: bool = False  # covariates and rows are read by the rules of release 1.2.0

    def __post_init__(self) -> None:
        for name, choices in {**CHOICES, "kind": tuple(KINDS)}.items():
            if not (name == "function" and callable(self.function)):
                checks.one_of(name, getattr(self, name), choices)
        for name in ("permutations", "seed"):
            checks.whole_number(name, getattr(self, name), 0)
        if self.refine is not None:
            checks.whole_number("refine", self.refine, 0)
        for name in ("max_distance", "bandwidth", "max_snap"):
            if getattr(self, name) is not None:
                checks.length(name, getattr(self, name), zero_allowed=name == "max_snap")

        checks.length("period", self.period)
        if not isinstance(self.trend, (bool, np.bool_, type(None))):
            checks.length("trend", self.trend)
        self._check_kind()

    def _check_kind(self) -> None:
        given = KINDS[self.kind if self.category is None else "category"]
        if self.kind not in (given.name, Options.kind):
            raise LimaError(
                tr("`category` needs categories. Set `kind=category`, or leave it empty.")
            )
        if self.other_category is not None and self.category is None:
            raise LimaError(tr("`other_category` is set against a `category`. Name that one too."))
        if self.transform != "none" and not given.can_transform:
            raise LimaError(
                tr("`transform` is for numbers and measures alone. Set `transform=none`.")
            )
        if self.same_place == "sum" and not self.mark_kind.can_sum:
            raise LimaError(tr("Values of this `kind` cannot be added up. Set `same_place=mean`."))
        if self.times is not None and not given.is_plain:
            raise LimaError(tr("`times` is for curves. Leave it empty, or set `kind=numbers`."))

    @property
    def encoded_kind(self) -> str:
        """One category against the rest is a number, 1 or 0."""
        return self.kind if self.category is None else "numbers"

    @property
    def mark_kind(self) -> Kind:
        return KINDS[self.encoded_kind].with_period(self.period)

    def test_function(self, progress: Progress = SILENT) -> MarkFunction:
        own = callable(self.function)
        function = own_function(self.function, progress) if own else FUNCTIONS[self.function]
        return self.mark_kind.test_function(function)

    @property
    def refinement_limit(self) -> float:
        """The largest p that is tested again. Unless asked, only one near the floor of 1 / N."""
        near_floor = COARSE_STEPS / (self.permutations + 1)
        return self.alpha if self.refine is not None else min(self.alpha, near_floor)

    @property
    def refinement(self) -> int:
        """The shuffles of refinement; 0 if there is none."""
        if not self.permutations:
            return 0
        if self.refine is None:
            return 10 * (self.permutations + 1) - 1 if self.correction == "fdr" else 0
        return int(self.refine)
