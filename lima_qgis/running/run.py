"""A finished run of any algorithm. It may have curves, patches or both."""

from __future__ import annotations

from dataclasses import dataclass, field

from ...lima_algorithms import GlobalResult, LocalResult
from ...lima_algorithms.analyses import PatchTable
from ..common.settings import Settings
from ..findings.finding import Finding
from ..kinds.wording import Words
from ..sites.analysis import Analysis


@dataclass(frozen=True)
class Run:
    algorithm: str  # its id, without the provider's
    settings: Settings  # with the distance and bandwidth that were used
    analysis: Analysis
    finding: Finding
    methods: str  # a paragraph for a paper
    summary: str  # the settings in one line
    patches: PatchTable | None = None
    local: LocalResult | None = None
    overall: GlobalResult | None = None
    numbers: dict[str, float | None] = field(default_factory=dict)  # the numeric outputs

    @property
    def words(self) -> Words:
        return self.analysis.words
