"""From the arguments of a public function to a `Study`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from ..data import Observations, Options, Places
from ..space import degrees_advice
from ..support import Progress, frames
from .study import Study

COLUMNS = (
    "marks",
    "other_marks",
    "groups",
    "covariates",
    "population",
    "strata",
    "dates",
    "events",
)


@dataclass(frozen=True)
class Call:
    options: Options
    arguments: Mapping[str, Any]  # with columns in place of their names
    index: object  # of the rows, if they are pandas'

    @classmethod
    def of(cls, arguments: Mapping[str, Any]) -> Call:
        names = {option.name for option in fields(Options)} & arguments.keys()
        options = Options(**{name: arguments[name] for name in names})
        columns = tuple(name for name in COLUMNS if name in arguments)
        arguments = frames.with_columns_by_name(arguments, columns)
        index = frames.shared_index({name: arguments[name] for name in ("points", *columns)})
        is_default = arguments.get("kind") == Options.kind
        if is_default and frames.is_categorical(arguments["marks"]):
            options = replace(options, kind="category")
        return cls(options, arguments, index)

    def given(self, *names: str) -> dict[str, Any]:
        return {name: self.arguments[name] for name in names if name in self.arguments}

    def observations(self, **over_time: Any) -> Observations:
        columns = self.given("points", *COLUMNS)
        return Observations.of(options=self.options, **columns, **over_time)

    def study(self, rows: Observations, progress: Progress, places: Places | None = None) -> Study:
        network = self.arguments["network"]
        geographic = self.options.geographic or getattr(network, "geographic", False)
        messages = (*degrees_advice(self.arguments["points"], geographic), *rows.messages)
        return Study(
            replace(rows, messages=messages),
            self.options,
            places=places,
            progress=progress,
            **self.given("network", "window", "intensity", "workers", "executor"),
        )
