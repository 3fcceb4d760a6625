"""lima:changes"""

from __future__ import annotations

from dataclasses import replace

from qgis.core import (
    QgsProcessingOutputNumber,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterString,
)

from ..lima_algorithms.plots import require_matplotlib
from ..lima_algorithms.support import tr
from ..lima_qgis.common import work
from ..lima_qgis.running.runs import run_changes
from ..lima_qgis.sites.analysis import prepare
from ..lima_qgis.sites.rows import read_rows
from ..lima_qgis.writing.change_tables import change_tables
from ..lima_qgis.writing.results import write_run
from . import parameters as declare
from .base import LimaAlgorithm
from .job import Job, Results
from .reading_settings import given, read_settings
from .series_to_fields import date_order_parameter
from .shared_settings import (
    event_parameters,
    name_parameters,
    named,
    page_parameter,
    report_parameter,
    sides_parameter,
)


class ChangesAlgorithm(LimaAlgorithm):
    copies_fields = True
    manual_page = "changes"

    def name(self) -> str:
        return "changes"

    def displayName(self) -> str:
        return tr("Change over time and outbreaks")

    def tags(self) -> list[str]:
        return tr(
            "lima,emerging hot spots,space-time,satscan,outbreak,surveillance,trend,time series,"
            "cluster,scan statistic"
        ).split(",")

    def shortDescription(self) -> str:
        return tr("Finds where, and since when, places have departed from their usual level.")

    def shortHelpString(self) -> str:
        return tr(
            "<p>What is new, and since when? Each place is compared with its own usual level and "
            "with what the whole map did, so a lasting hot spot, a season or a rise everywhere is "
            "no patch.</p><p><b>A row for each event:</b> choose the date field.</p><p><b>A row "
            "for "
            "each place and time:</b> choose the date field and the value.</p><p><b>A field for "
            "each time:</b> choose them all as the value, in time order.</p><p>Each patch is new, "
            "growing, fading, falling or past, and plays in the Temporal Controller. For a weekly "
            "check, look only for what is still going on.</p>"
        )

    def initAlgorithm(self, configuration: dict | None = None) -> None:
        steps = [
            tr("Automatic"),
            tr("Hour"),
            tr("Day"),
            tr("Week"),
            tr("Month"),
            tr("Quarter"),
            tr("Year"),
        ]
        self.add(
            *named("INPUT"),
            declare.other_field(
                "MARKS",
                tr("Which value (none for events; or a field for each time)"),
                tr("Leave it empty to count the rows. With a population, it is a count."),
            ),
            declare.other_field(
                "TIME_FIELD",
                tr("When (a field of dates, weeks or years)"),
                tr("Text will do. Leave it empty if there is a field for each time."),
                several=False,
            ),
            *named("STRATA"),
            _since(),
            declare.flag(
                "ONGOING",
                tr("Only what is still going on"),
                False,
                tr("For a regular check. Each check has its own chance of a false alarm."),
            ),
            *declare.advanced(
                declare.choice(
                    "STEP",
                    tr("Length of a period"),
                    steps,
                    tr(
                        "Periods follow the calendar, in local time. A table keeps its own if not "
                        "set."
                    ),
                ),
                *named("NETWORK"),
            ),
            *declare.advanced(
                _what_the_values_are(), *named("TABLE", "ID_FIELD", "TABLE_ID_FIELD")
            ),
            *declare.advanced(
                *_cells_and_counts(), *named("GROUP", "MAX_DISTANCE"), date_order_parameter()
            ),
            *declare.advanced(*named("TIMES", "GAPS", "PERMUTATIONS", "ALPHA"), _sides()),
            *declare.advanced(*named("SEED", "JUNCTIONS", "TOLERANCE", "MAX_SNAP")),
            *declare.advanced(_end_of_the_records()),
            *declare.advanced(*event_parameters(), *name_parameters()),
            declare.sink(
                "OUTPUT",
                tr("Places"),
                declare.ANY_GEOMETRY,
                tr("A feature for each place or cell."),
            ),
            declare.sink(
                "PATCHES",
                tr("Patches of change"),
                declare.ANY_GEOMETRY,
                tr("Each with its start, end and status, best first."),
                optional=True,
            ),
            report_parameter(),
            page_parameter(),
        )
        for name, label in (
            ("TESTED", tr("Places tested")),
            ("LEFT_OUT", tr("Rows left out")),
            ("PATCH_COUNT", tr("Patches found")),
            ("USED_MAX_DISTANCE", tr("Largest distance used")),
        ):
            self.addOutput(QgsProcessingOutputNumber(name, label))

    def execute(self, job: Job) -> Results:
        log, settings, steps = job.log, read_settings(job), job.log.progress.steps(work.CHANGES)
        if job.outputs.wants("REPORT"):
            require_matplotlib()
        rows = read_rows(job.sources, replace(settings, over_time=True), log, steps["reading"])
        analysis = prepare(rows, job.sources, job.context.transformContext(), log, steps)
        run = run_changes(analysis, log, steps["tests"])
        write_run(
            run, change_tables(run), job.outputs, given(job), log, steps["writing"], job.printer
        )
        return run.numbers


def _cells_and_counts() -> list[QgsProcessingParameterDefinition]:
    return [
        declare.other_field(
            "POPULATION",
            tr("Out of what population (for counts)"),
            tr("It matters where it changes: a field of the rows, or a field for each time."),
        ),
        declare.source(
            "AREAS",
            tr("Count in these areas"),
            declare.POLYGONS,
            tr(
                "Without areas or streets, events that seldom share a place are counted in "
                "hexagons."
            ),
            optional=True,
        ),
        declare.distance(
            "SIZE",
            tr("Size of a cell (metres)"),
            None,
            tr("A hexagon's width, or the length of a piece of street. Automatic if not set."),
        ),
        declare.flag(
            "POISSON",
            tr("Test against chance alone (as SaTScan)"),
            False,
            tr(
                "Always shuffle single dates. It gives false patches where places drift on their "
                "own."
            ),
        ),
    ]


def _what_the_values_are() -> declare.Definition:
    return declare.choice(
        "COUNTS",
        tr("The values are"),
        [tr("Automatic"), tr("Measurements"), tr("Counts"), tr("Running totals of counts")],
        tr(
            "Counts are added up, and measurements averaged. If automatic, they are counts if "
            "they have a population or look like a list of cases."
        ),
    )


def _end_of_the_records() -> declare.Definition:
    return declare.explained(
        QgsProcessingParameterString("AS_OF", tr("The day the records end"), optional=True),
        tr(
            "Such as 2024-06-30. Later rows are left out, and quiet periods up to it count. If "
            "not set, it is the last date."
        ),
    )


def _since() -> declare.Definition:
    return declare.explained(
        QgsProcessingParameterString("SINCE", tr("Compare the time since"), optional=True),
        tr(
            "Such as 2024-04-01, 2024-04 or 2021. Only the time from then on is tested, against "
            "the time before. If not set, any window of time may be found."
        ),
    )


def _sides() -> QgsProcessingParameterDefinition:
    return sides_parameter(
        [tr("Rises and falls (two-sided)"), tr("Rises (greater)"), tr("Falls (less)")]
    )
