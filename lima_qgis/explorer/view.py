"""What is being looked at. The dock, the map's highlights and the page are drawn from this."""

from __future__ import annotations

from dataclasses import dataclass, replace

from qgis.core import QgsFeature, QgsRectangle, QgsVectorLayer

from ...lima_algorithms import Ranges
from ...lima_algorithms.plots import Envelope
from ..findings.finding import Finding, Listing, PatchRow
from ..reading.cells import is_null
from ..running.record import NewerFormatError, Record, read_record
from .evidence import Evidence, Funnel
from .snapshots import is_lost
from .texts import listings_of, lost_text, no_record_text, no_run_text
from .watching import has_tested_points


@dataclass(frozen=True, eq=False)
class View:
    # The run
    layer: QgsVectorLayer | None = None
    record: Record | None = None
    problem: str = ""  # why there is no record, or no result
    is_whole: bool = False  # the layer still has its rows
    # What was chosen in it
    feature: QgsFeature | None = None
    listing: int = 0  # which of the finding's tables
    row: int | None = None  # in that table
    step: int = 0  # of the slider; 0 is all distances
    by_time: bool = False  # the point's function before it is summed over time
    # What has been worked out in the background
    flagged: tuple[int, ...] | None = None  # feature ids, strongest first
    ranges: Ranges | None = None
    curve: Envelope | None = None  # of the whole layer
    funnel: Funnel | None = None
    evidence: Evidence | None = None
    remark: str = ""  # on what went wrong since

    @classmethod
    def of(cls, layer: QgsVectorLayer | None) -> View:
        if layer is None:
            return cls(problem=no_run_text())
        try:
            record, problem = read_record(layer), no_record_text()
        except NewerFormatError as error:
            record, problem = None, str(error)
        if is_lost(layer):
            return cls(layer, record, lost_text(layer))
        return cls(layer, record, "" if record else problem, is_whole=True)

    def at(self, feature: QgsFeature | None = None, row: int | None = None) -> View:
        """Another part of the same run; with neither, the whole of it."""
        by_time = self.by_time and feature is not None
        return replace(
            self, feature=feature, row=row, step=0, by_time=by_time, evidence=None, remark=""
        )

    @property
    def finding(self) -> Finding | None:
        return self.record.finding if self.record and self.is_whole else None

    @property
    def has_map(self) -> bool:
        """A global run has none, nor has an output that was saved as a plain table."""
        return self.is_whole and self.layer is not None and self.layer.isSpatial()

    @property
    def has_points(self) -> bool:
        """Whether each feature has a test of its own."""
        return self.has_map and self.layer is not None and has_tested_points(self.layer)

    @property
    def listings(self) -> list[Listing]:
        return listings_of(self.finding) if self.finding else []

    @property
    def patch_listing(self) -> int:
        """Where the patches stand among the listings, if there are any."""
        return int(bool(self.finding and self.finding.corridor_sentences))

    @property
    def corridor_sentence(self) -> str:
        """Of the significant corridor that was clicked in the table."""
        said = self.finding.corridor_sentences if self.finding and self.listing == 0 else []
        return said[self.row] if self.row is not None and self.row < len(said) else ""

    @property
    def patch(self) -> PatchRow | None:
        """The patch that was clicked in the table, or that holds the chosen feature."""
        patches, feature = self.finding.patches if self.finding else [], self.feature
        if feature is None:
            is_chosen = patches and self.listing == self.patch_listing and self.row is not None
            return patches[self.row or 0] if is_chosen else None
        if feature.fields().lookupField("lima_patch") < 0 or is_null(feature["lima_patch"]):
            return None
        return next((patch for patch in patches if patch.number == feature["lima_patch"]), None)

    @property
    def box(self) -> QgsRectangle | None:
        """The extent of the chosen row's features."""
        if self.row is None or not self.has_map:
            return None
        return QgsRectangle(*self.listings[self.listing].boxes[self.row])

    @property
    def distance(self) -> float | None:
        return float(self.record.distances[self.step - 1]) if self.step and self.record else None

    @property
    def place(self) -> tuple[int | None, int]:
        """Where Previous and Next stand, and among how many: flagged points, or else rows."""
        if not self.has_points:
            return self.row, len(self.listings[self.listing].rows) if self.listings else 0
        flagged, own = self.flagged or (), None if self.feature is None else self.feature.id()
        return next((at for at, feature_id in enumerate(flagged) if feature_id == own), None), len(
            flagged
        )
