"""All that the log, the dock, the report and the page say of a run, as plain data."""

from __future__ import annotations

from dataclasses import dataclass, field

from ...lima_algorithms.support import tr
from ..common.dialog import Plain


@dataclass(frozen=True)
class Series:
    """A patch over time, with an entry for each period."""

    labels: list[str]
    observed: list[float]
    expected: list[float]
    start: int  # the first period of its window
    end: int  # and the last
    what: str  # the name of what is counted or measured
    covered: list[float] = field(default_factory=list)  # for counts, the share of each on record


@dataclass(frozen=True)
class PatchRow:
    number: int
    side: str
    kind: str  # in a word or two, such as "high" or "oak"
    points: int
    p: float
    box: list[float]  # round its features: xmin, ymin, xmax and ymax in the layer's CRS
    cells: list[str]  # under the finding's headings
    sentence: str
    series: Series | None = None


@dataclass(frozen=True)
class Listing:
    """A table of single features."""

    title: str
    headings: list[str]
    rows: list[list[str]]
    boxes: list[list[float]]


@dataclass(frozen=True)
class Lead:
    """A line of the reader's list: where to go, and how bad it is there."""

    number: int  # in the list and on the map
    place: str
    amount: str  # in the user's unit, beside what is usual
    when: str  # empty unless the run is of change
    side: str
    at: list[float]  # x and y for its number, in the layer's CRS
    box: list[float]


@dataclass(frozen=True)
class Remedy:
    """A run that a caution or a hint suggests."""

    about: str  # that caution or hint
    label: str
    changes: dict[str, Plain]  # by parameter
    algorithm: str = ""  # its id, if it is another
    setting: str = ""  # a parameter whose value the user must choose


@dataclass(frozen=True)
class Finding:
    headline: str  # one sentence that can stand alone
    lines: list[str]
    cautions: list[str] = field(default_factory=list)
    patches: list[PatchRow] = field(default_factory=list)
    patch_count: int | None = None  # None if they were not looked for
    by_chance: bool = False  # the flagged points are no more than chance gives
    advice: list[str] = field(default_factory=list)  # for the analyst, not for a publication
    headings: list[str] = field(default_factory=list)  # of the table of patches
    remedies: list[Remedy] = field(default_factory=list)
    facts: list[str] = field(default_factory=list)  # the cautions without what to do about them
    title: str = ""  # the field and the question
    features: str = ""  # their noun, in the plural
    layer: str = ""
    method: str = ""  # in one sentence, with its sources and the seed
    change: str = ""  # from the run before
    ranking: Listing | None = None
    corridors: Listing | None = None
    corridor_sentences: list[str] = field(default_factory=list)  # of the significant ones
    junctions: Listing | None = None
    leads: list[Lead] = field(default_factory=list)  # at most ten corridors, patches or cells
    leads_title: str = ""  # what they are
    caveats: list[str] = field(default_factory=list)  # brief; only what changes the map's reading

    @property
    def details(self) -> list[str]:
        """What follows the headline, the cautions and the patches."""
        lines = (self.change, *self.advice, *self.lines)
        return [line for line in lines if line and line != self.headline]

    def sentences(self, most_patches: int = 10) -> list[str]:
        rows = self.corridor_sentences[:most_patches]
        rows += [row.sentence for row in self.patches[:most_patches]]
        cautions = [tr("Caution: {text}", text=text) for text in self.cautions]
        lines = [line for line in self.lines if line != self.headline]
        return [self.headline, *cautions, *rows, *lines]

    def remedies_for(self, sentence: str) -> list[Remedy]:
        return [remedy for remedy in self.remedies if remedy.about == sentence]
