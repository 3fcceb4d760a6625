"""A finished run of any algorithm. It may have curves, patches or both."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from ...lima_algorithms import GlobalResult, LocalResult
from ...lima_algorithms.scores import Counts
from ..common.settings import Settings
from .finding import Finding
from .preparation import Prepared
from .scene import Scene
from .wording import Words


class Patches(Protocol):
    """What the results of every scan have."""

    @property
    def patch(self) -> np.ndarray: ...  # for each feature: 1, 2 …, or 0 outside

    @property
    def side(self) -> np.ndarray: ...

    @property
    def p(self) -> np.ndarray: ...


@dataclass(frozen=True)
class Run:
    algorithm: str  # its id, without the provider's
    settings: Settings  # with the distance and bandwidth that were used
    scene: Scene
    words: Words
    finding: Finding
    methods: str  # a paragraph for a paper
    summary: str  # the settings in one line
    patches: Patches | None = None
    counts: Counts | None = None  # for each feature
    prepared: Prepared | None = None  # if it came from a `Study`
    local: LocalResult | None = None
    overall: GlobalResult | None = None
    numbers: dict[str, float | None] = field(default_factory=dict)  # the numeric outputs
