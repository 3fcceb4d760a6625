"""lima:seriestofields"""

from __future__ import annotations

import itertools
import string

import numpy as np
from qgis.core import (
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterField,
)

from ..lima_algorithms.support import tr
from ..lima_qgis.common import work
from ..lima_qgis.reading.series import COMBINATIONS, SeriesFields, read_series
from ..lima_qgis.reading.times import DATE_ORDERS
from ..lima_qgis.writing.tables import Column, Table
from . import parameters as declare
from .base import LimaAlgorithm
from .job import Job, Results


def date_order_parameter() -> QgsProcessingParameterEnum:
    return declare.choice(
        "DATE_ORDER",
        tr("Order of day and month"),
        [
            tr("Automatic"),
            tr("Day first (30/04/2018)"),
            tr("Month first (04/30/2018)"),
            tr("Year and week (201817)"),
            tr("Year and US health week, from Sunday (201817)"),
        ],
        tr("Automatic refuses dates that could be read both ways, and takes 201804 for a month."),
    )


class SeriesToFieldsAlgorithm(LimaAlgorithm):
    copies_fields = True

    def name(self) -> str:
        return "seriestofields"

    def displayName(self) -> str:
        return tr("Time series table to fields")

    def tags(self) -> list[str]:
        return tr("lima,pivot,long,wide,curve,join").split(",")

    def shortDescription(self) -> str:
        return tr("Joins a long table of id, time and value to points, as one field for each time.")

    def shortHelpString(self) -> str:
        return tr(
            "<p>Turns a table with one row for each station and date into one field for each date "
            "on the stations, ready to be analysed as curves.</p>"
            "<p>Times may be numbers, dates or date-times, also as text. The new fields are t001, "
            "t002 and so on in time order, and each one's alias is its time. In a model, pass the "
            "outputs Fields and Times on to the analysis.</p>"
        )

    def initAlgorithm(self, configuration: dict | None = None) -> None:
        def field(
            name: str, label: str, layer: str, tooltip: str
        ) -> QgsProcessingParameterDefinition:
            parameter = QgsProcessingParameterField(
                name, label, parentLayerParameterName=layer, optional=name == "VALUE_FIELD"
            )
            return declare.explained(parameter, tooltip)

        self.add(
            declare.source("INPUT", tr("Points"), declare.PLACES, tr("One for each station.")),
            field("ID_FIELD", tr("Id field of the points"), "INPUT", tr("Names the station.")),
            declare.source("TABLE", tr("Table"), declare.TABLE, tr("A row for each id and time.")),
            field("TABLE_ID_FIELD", tr("Id field of the table"), "TABLE", tr("The same ids.")),
            field("TIME_FIELD", tr("Time field"), "TABLE", tr("Numbers, dates or date-times.")),
            field(
                "VALUE_FIELD",
                tr("Value field"),
                "TABLE",
                tr("Numbers, also as text. Leave it empty to count the rows."),
            ),
            declare.choice(
                "AGGREGATE",
                tr("Combine repeated rows by their"),
                [tr("Mean"), tr("Sum")],
                tr("For several rows with the same id and time."),
            ),
            date_order_parameter(),
            *declare.advanced(
                declare.flag(
                    "FILL_ZERO",
                    tr("A missing value means 0"),
                    False,
                    tr("For counts. Points with no value at all still stay empty."),
                )
            ),
            declare.sink(
                "OUTPUT", tr("Points with curves"), declare.ANY_GEOMETRY, tr("Every input point.")
            ),
        )
        self.addOutput(QgsProcessingOutputString("FIELDS", tr("Fields")))
        self.addOutput(QgsProcessingOutputString("TIMES", tr("Times")))
        self.addOutput(QgsProcessingOutputNumber("UNMATCHED_IDS", tr("Ids that match no point")))
        self.addOutput(QgsProcessingOutputNumber("UNMATCHED_POINTS", tr("Points with no value")))

    def execute(self, job: Job) -> Results:
        log, points, steps = job.log, job.sources["INPUT"], job.log.progress.steps(work.SERIES)
        id_index = points.field_index(job.text("ID_FIELD"))
        features = list(points.read(steps["points"]))
        series = read_series(
            [feature[id_index] for feature in features],
            job.sources["TABLE"],
            SeriesFields(*map(job.text, ("TABLE_ID_FIELD", "TIME_FIELD", "VALUE_FIELD"))),
            job.choice("AGGREGATE", COMBINATIONS),
            job.choice("DATE_ORDER", DATE_ORDERS),
            job.flag("FILL_ZERO"),
            log,
            steps["table"],
        )
        values = series.values

        fields = points.features.fields()
        names = _free_names(len(series.times), fields.names())
        columns = [
            Column(n, float, label, v) for n, label, v in zip(names, series.labels, values.T)
        ]
        table = Table(
            columns, points.crs, points.features.wkbType(), base=features, base_fields=fields
        )
        job.outputs.write("OUTPUT", table, steps["writing"])

        times = ",".join(f"{time:.15g}" for time in series.times.round(10))
        log.info(
            tr(
                "Fields {first} to {last} hold the times from {start} to {stop}. Complete curves: "
                "{complete:,} of {count:,}.",
                first=names[0],
                last=names[-1],
                start=series.labels[0],
                stop=series.labels[-1],
                complete=int((~np.isnan(values)).all(axis=1).sum()),
                count=len(features),
            )
        )
        gaps = np.diff(series.times)
        if len(gaps) and not np.allclose(gaps, gaps[0]):
            log.info(tr("The times are uneven. Give the analysis these: {times}", times=times))
        return {
            "FIELDS": ";".join(names),
            "TIMES": times,
            "UNMATCHED_IDS": series.unmatched_ids,
            "UNMATCHED_POINTS": series.unmatched_points,
        }


def _free_names(count: int, taken: list[str]) -> list[str]:
    """t001, t002 …, or ta001 … if those exist. They sort in time order and fit a Shapefile."""
    used, width = {name.lower() for name in taken}, max(3, len(str(count)))
    suffixes = (itertools.product(string.ascii_lowercase, repeat=size) for size in range(4))
    options = (
        [f"t{''.join(suffix)}{number:0{width}}" for number in range(1, count + 1)]
        for suffix in itertools.chain.from_iterable(suffixes)
    )
    return next(names for names in options if used.isdisjoint(names))
