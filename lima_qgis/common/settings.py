"""The settings of a run: the core's options, and what only layers have. All are plain values."""

from __future__ import annotations

from dataclasses import dataclass, field

from ...lima_algorithms.data import Options

STEPS = ("automatic", "hour", "day", "week", "month", "quarter", "year")
STRATA_FIELD = "lima_strat"
FIELD_SETTINGS = ("marks", "other_marks", "group", "covariates", "population", "strata", "id_field")


@dataclass(frozen=True)
class Settings(Options):
    """Each is read from the parameter of the same name in capitals, if the algorithm has one."""

    marks: list[str] = field(default_factory=list)
    other_marks: list[str] = field(default_factory=list)
    group: list[str] = field(default_factory=list)  # one field, or none
    covariates: list[str] = field(default_factory=list)
    strata: list[str] = field(default_factory=list)
    table: bool = False
    window: bool = False
    id_field: list[str] = field(default_factory=list)  # one field of the places, or none
    table_id_field: list[str] = field(default_factory=list)  # likewise, of the table
    trend_scale: float | None = None
    network: bool = False
    junctions: str = "vertices"
    tolerance: float = 0.01
    pattern_test: bool = False
    population: list[str] = field(default_factory=list)  # one field, or none
    size: float | None = None  # of the cells in which events are counted
    areas: bool = False
    boundary: bool = False
    traffic: list[str] = field(default_factory=list)  # one field of the network, or none
    time_field: list[str] = field(default_factory=list)  # one field, or none
    step: str = "automatic"
    date_order: str = "automatic"
    count_field: list[str] = field(default_factory=list)  # one field of the events, or none
    weight: list[str] = field(default_factory=list)  # likewise
    max_at_point: int | None = None
    corridor_length: float | None = None
    name_field: str | None = None  # of `names`, else of the streets, areas or places
    names: bool = False
    from_events: bool = False  # the rows are bare events, whose density is asked about
    over_time: bool = False  # change is asked about
    strata_field: str = ""  # in a stored run's output, if it has strata
    old_reading: bool = False  # values are read as they were for formats 1 and 2

    @property
    def has_trend(self) -> bool:
        return bool(self.trend or self.trend_scale)

    @property
    def is_fair(self) -> bool:
        return bool(self.strata or self.group or self.covariates or self.has_trend)
