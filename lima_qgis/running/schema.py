"""The keys of the stored record. They are a released format, whatever the classes are called.

To store a new setting, add its name to `SETTINGS`. To rename an attribute, leave its key and add
the pair to `renamed`. A key that an older record lacks takes the attribute's default.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Callable, Generic, TypeVar

from ..common.settings import Settings
from ..findings.finding import Finding, Lead, Listing, PatchRow, Remedy, Series
from ..kinds import Noun
from ..reading.field_times import FieldTimes

Json = dict[str, Any]
T = TypeVar("T")


@dataclass(frozen=True)
class Schema(Generic[T]):
    """How objects of one class are written as JSON, and read back."""

    build: Callable[..., T]
    keys: str  # separated by spaces
    renamed: Mapping[str, str] = field(default_factory=dict)  # attributes, by key
    objects: Mapping[str, Schema] = field(default_factory=dict)  # keys with one object, or null
    lists: Mapping[str, Schema] = field(default_factory=dict)
    mappings: Mapping[str, Schema] = field(default_factory=dict)

    @property
    def attributes(self) -> dict[str, str]:
        """By key."""
        return {key: self.renamed.get(key, key) for key in self.keys.split()}

    def write(self, value: T) -> Json:
        return {
            key: self._converted(key, getattr(value, name), Schema.write)
            for key, name in self.attributes.items()
        }

    def read(self, stored: Json) -> T:
        """Raises KeyError for an unknown key: a run must not be replayed without a setting."""
        names = self.attributes
        return self.build(
            **{
                names[key]: self._converted(key, value, Schema.read)
                for key, value in stored.items()
            }
        )

    def _converted(self, key: str, value: Any, convert: Callable[[Schema, Any], Any]) -> Any:
        if key in self.objects and value is not None:
            return convert(self.objects[key], value)
        if key in self.lists:
            return [convert(self.lists[key], item) for item in value]
        if key in self.mappings:
            return {name: convert(self.mappings[key], item) for name, item in dict(value).items()}
        return value


SETTINGS = Schema(
    Settings,
    "function max_distance steps r bandwidth kernel normalise times gaps max_snap geographic "
    "permutations scheme alternative alpha correction refine seed transform same_place trend kind "
    "period category poisson ongoing since old_codes marks other_marks group covariates "
    "trend_scale network junctions tolerance pattern_test population size areas boundary traffic "
    "time_field step date_order from_events over_time strata_field old_reading as_of counts "
    "strata table id_field table_id_field weight weighted count_field max_at_point "
    "corridor_length name_field names shapes window inhomogeneous other_category quick",
)
NOUN = Schema(Noun, "one many")
TIMES = Schema(FieldTimes, "positions labels are_implied")
PATCH = Schema(
    PatchRow,
    "number side kind points p box cells sentence series",
    objects={"series": Schema(Series, "labels observed expected start end what covered")},
)
LISTING = Schema(Listing, "title headings rows boxes")
FINDING = Schema(
    Finding,
    "headline lines cautions patches patch_count by_chance advice headings remedies facts title "
    "features layer method change ranking junctions corridors corridor_sentences leads "
    "leads_title caveats",
    objects={"ranking": LISTING, "junctions": LISTING, "corridors": LISTING},
    lists={
        "patches": PATCH,
        "leads": Schema(Lead, "number place amount when side at box"),
        "remedies": Schema(Remedy, "about label changes algorithm setting"),
    },
)
