"""lima:events"""

from __future__ import annotations

from dataclasses import replace

from qgis.core import QgsProcessingException, QgsProcessingOutputNumber, QgsProcessingParameterField

from ..lima_algorithms.inference import Level
from ..lima_algorithms.plots import require_matplotlib
from ..lima_algorithms.support import tr
from ..lima_qgis.common import work
from ..lima_qgis.running.runs import run_corridors, run_events
from ..lima_qgis.sites.analysis import prepare
from ..lima_qgis.sites.rows import read_rows
from ..lima_qgis.writing.corridors import corridor_tables
from ..lima_qgis.writing.result_tables import event_tables
from ..lima_qgis.writing.results import write_run
from . import parameters as declare
from . import shared_settings
from .base import LimaAlgorithm
from .job import Job
from .parameters import Definition
from .reading_settings import given, read_settings

HIGH_ONLY = 1  # among the alternatives


class EventsAlgorithm(LimaAlgorithm):
    manual_page = "counts"

    def name(self) -> str:
        return "events"

    def displayName(self) -> str:
        return tr("Hot spots of events")

    def tags(self) -> list[str]:
        return tr(
            "hotspot,hot spots,black spots,crash,accident,crime,incident,density,heat map,hexagon,"
            "scan statistic,satscan,cluster,point pattern,network"
        ).split(",")

    def shortDescription(self) -> str:
        return tr("Finds where events such as crashes or thefts are denser than expected.")

    def shortHelpString(self) -> str:
        return tr(
            "<p>Where do events pile up? Choose a layer with a point for each crash, theft or "
            "case, and press Run. No field is needed.</p><p>They are counted in hexagons, or on "
            "pieces of your streets, or in your areas.</p><p><b>Patches</b> are tested: they hold "
            "more than chance explains. <b>Cells</b> are coloured and ranked by their count over "
            "what was expected, drawn towards their neighbours'.</p><p>Without a population, the "
            "map shows where events are dense, not where the risk is high. For risk, give the "
            "areas' people or the streets' traffic.</p>"
        )

    def initAlgorithm(self, configuration: dict[str, object] | None = None) -> None:
        self.add(
            *_what_and_where(),
            *declare.advanced(
                *shared_settings.event_parameters(), _weight(), *_corridors(), *_the_test()
            ),
            declare.sink(
                "OUTPUT",
                tr("Cells"),
                declare.ANY_GEOMETRY,
                tr("Each hexagon, piece of street or area, with its count, ratio and rank."),
            ),
            declare.sink(
                "PATCHES",
                tr("Patches"),
                declare.ANY_GEOMETRY,
                tr("Where there are more events than expected, best first."),
                optional=True,
            ),
            declare.sink(
                "CORRIDORS",
                tr("Corridors (with streets)"),
                declare.LINES,
                tr("Runs of one street with more events than expected, best first."),
                optional=True,
            ),
            shared_settings.report_parameter(),
            shared_settings.page_parameter(),
            declare.sink(
                "TOP_JUNCTIONS",
                tr("Ranked junctions"),
                declare.POINTS,
                tr("With streets: each junction that had an event, worst first."),
                skipped=True,
            ),
        )
        for name, label in (
            ("COUNTED", tr("Events counted")),
            ("LEFT_OUT", tr("Events left out")),
            ("USED_SIZE", tr("Size of the cells")),
            ("USED_MAX_DISTANCE", tr("Largest distance used")),
        ):
            self.addOutput(QgsProcessingOutputNumber(name, label))

    def execute(self, job: Job) -> dict[str, float | None]:
        log, outputs, settings = job.log, job.outputs, read_settings(job)
        Level.of(settings).check_enough(settings.permutations)  # before a large layer is read
        if outputs.wants("TOP_JUNCTIONS") and not settings.network:
            text = tr("Junctions are ranked on streets. Choose `network`, or skip that output.")
            raise QgsProcessingException(log.reworded(text))
        if outputs.wants("REPORT"):
            require_matplotlib()
        steps = log.progress.steps(work.EVENTS)
        rows = read_rows(job.sources, replace(settings, from_events=True), log, steps["reading"])
        analysis = prepare(rows, job.sources, job.context.transformContext(), log, steps)
        tests = steps["tests"].steps(work.STREET_TESTS)
        run = run_corridors(run_events(analysis, log, tests["patches"]), log, tests["corridors"])
        tables = {**event_tables(run), **corridor_tables(run)}
        write_run(run, tables, outputs, given(job), log, steps["writing"], job.printer)
        return run.numbers


def _what_and_where() -> list[Definition]:
    return [
        declare.source(
            "INPUT",
            tr("Which events (a point for each)"),
            declare.POINTS,
            tr("No field is needed. Any CRS will do, degrees too."),
        ),
        declare.source(
            "AREAS",
            tr("Count in these areas (else in hexagons)"),
            declare.POLYGONS,
            tr("An event on a border goes to the first of its areas in this layer."),
            optional=True,
        ),
        _field_of(
            "AREAS",
            "POPULATION",
            tr("Population (a field of the areas)"),
            tr(
                "Events are then expected in proportion to this. Else, to area. In a script, it "
                "may name the streets' traffic instead."
            ),
        ),
        declare.source(
            "NETWORK",
            tr("Count on these streets (else in hexagons)"),
            declare.LINES,
            tr("They are cut into pieces that stop at junctions, and distance runs along them."),
            optional=True,
        ),
        _field_of(
            "NETWORK",
            "TRAFFIC",
            tr("Traffic (a field of the streets)"),
            tr("Events are then expected in proportion to length times this. Else, to length."),
        ),
        declare.distance(
            "SIZE",
            tr("Size of a hexagon or piece of street (metres)"),
            None,
            tr("A hexagon's width, or a piece's length. If not set, each holds a few events."),
        ),
        declare.source(
            "BOUNDARY",
            tr("Boundary of the study (else near the events)"),
            declare.POLYGONS,
            tr("Events outside are left out, and empty ground inside counts as 0."),
            optional=True,
        ),
    ]


def _weight() -> Definition:
    return declare.other_field(
        "WEIGHT",
        tr("Harm or cost (a field of the events)"),
        tr("Places are then tested and ranked by its sum. It is for the whole row."),
        several=False,
    )


def _corridors() -> list[Definition]:
    return [
        declare.distance(
            "CORRIDOR_LENGTH",
            tr("Length of a corridor (metres)"),
            None,
            tr("Only runs of street of about this length are tried. If not set, any length is."),
        ),
        *shared_settings.name_parameters(),
    ]


def _the_test() -> list[Definition]:
    reach, snap = shared_settings.named("MAX_DISTANCE", "MAX_SNAP")
    side = shared_settings.sides_parameter(
        [tr("Hot and cold spots (two-sided)"), tr("Hot spots (greater)"), tr("Cold spots (less)")]
    )
    side.setDefaultValue(HIGH_ONLY)
    reach.setHelp(tr("The largest radius of a patch. If not set, it takes in about 200 cells."))
    snap.setHelp(
        tr("Events further from a street are left out. If not set, those plainly beyond it are.")
    )
    return [
        reach,
        side,
        *shared_settings.named("POISSON", "SHAPES"),
        _field_of(
            "AREAS",
            "GROUP",
            tr("Compare within groups (a field of the areas)"),
            tr("Such as town and country. Each group then has its own expected rate."),
        ),
        _field_of(
            "AREAS",
            "COVARIATES",
            tr("Allow for other fields (of the areas)"),
            tr("Known causes. The patches are what they leave unexplained."),
            several=True,
        ),
        *shared_settings.named("TREND", "TREND_SCALE", "JUNCTIONS", "TOLERANCE"),
        snap,
        *shared_settings.named("ALPHA", "PERMUTATIONS", "SEED"),
    ]


def _field_of(
    layer: str, name: str, label: str, tooltip: str, *, several: bool = False
) -> Definition:
    parameter = QgsProcessingParameterField(
        name, label, parentLayerParameterName=layer, allowMultiple=several, optional=True
    )
    return declare.explained(parameter, tooltip)
