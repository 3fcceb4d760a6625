"""lima:local"""

from __future__ import annotations

from qgis.core import QgsProcessingContext, QgsProcessingFeedback, QgsProcessingOutputNumber

from ..lima_algorithms.inference import Level
from ..lima_algorithms.plots import require_matplotlib
from ..lima_algorithms.support import tr
from ..lima_qgis.common import work
from ..lima_qgis.common.log import Log
from ..lima_qgis.running.runs import run_local
from ..lima_qgis.running.signposts import check_question
from ..lima_qgis.sites.analysis import prepare
from ..lima_qgis.sites.rows import read_rows
from ..lima_qgis.writing.result_tables import local_tables
from ..lima_qgis.writing.results import check_curve_rows, write_run
from . import parameters as declare
from . import shared_settings
from .base import LimaAlgorithm
from .job import Job, Results
from .reading_settings import dialog_names, given, read_settings


class LocalAlgorithm(LimaAlgorithm):
    copies_fields = True
    manual_page = "reading-results"

    def name(self) -> str:
        return "local"

    def displayName(self) -> str:
        return tr("Local mark association (LIMA)")

    def tags(self) -> list[str]:
        return tr(
            "counts,rates,satscan,disease,"
            "hotspot,hot spots,getis,gi*,local "
            "moran,geary,lisa,bivariate,colocation,mingling,scan "
            "statistic,cluster,autocorrelation,point pattern,network"
        ).split(",")

    def shortDescription(self) -> str:
        return tr("Finds the points whose neighbours' values are unusual, and at which distances.")

    def shortHelpString(self) -> str:
        return tr(
            "<p>Where are the values unusual, and at which distances? LIMA compares each point's "
            "neighbours with what shuffling the values gives.</p><p>Choose the layer and a field "
            "of numbers or categories, and press Run. Add a street network to measure along "
            "streets, or several fields to compare curves. For counts, also choose the "
            "population that they are out of. Points with no value need the algorithm for events, "
            "and a row for each place and time the one for changes.</p>"
            "<p><b>Patches</b> outline where the values themselves are high or low. Look there "
            "first.</p><p><b>Points</b> are flagged for their <i>neighbours</i>, whatever their "
            "own value. Chance alone flags about 1 in 20.</p><p>If most are flagged, compare "
            "within groups, or allow for other fields or a trend under Advanced Parameters.</p>"
        )

    def initAlgorithm(self, configuration: dict | None = None) -> None:
        self.add(
            *shared_settings.main_parameters(),
            *shared_settings.expert_parameters(
                *shared_settings.named("POISSON", "SHAPES"),
                declare.choice(
                    "CORRECTION",
                    tr("Allow for testing many points"),
                    [tr("No correction"), tr("False discovery rate")],
                    tr("The correction flags fewer points, with few false alarms. It is slower."),
                ),
                declare.choice(
                    "SCHEME",
                    tr("Shuffle"),
                    [tr("The other points' values (conditional)"), tr("All values (total)")],
                    tr(
                        "Conditional shuffles ask about the neighbours, given the point's own "
                        "value."
                    ),
                ),
                declare.integer(
                    "REFINE",
                    tr("Second-look permutations"),
                    None,
                    0,
                    tr(
                        "Points that pass are tested again with this many fresh shuffles; 0 turns "
                        "that off. If not set, ten times as many under the correction, else off."
                    ),
                ),
                declare.flag(
                    "QUICK",
                    tr("Quick test for a large layer"),
                    False,
                    tr(
                        "Points borrow each other's shuffles, and nearly all get the full test's "
                        "answer. Where that would not be safe, the full test is used."
                    ),
                ),
                declare.flag(
                    "PATTERN_TEST",
                    tr("Test the whole pattern"),
                    True,
                    tr("One p-value for “is there local structure anywhere?”."),
                ),
            ),
            *declare.advanced(*shared_settings.name_parameters()),
            declare.sink(
                "OUTPUT",
                tr("LIMA points"),
                declare.ANY_GEOMETRY,
                tr("Every input feature, styled."),
            ),
            declare.sink(
                "PATCHES",
                tr("Patches"),
                declare.POLYGONS,
                tr("Where the values themselves are high or low, best first."),
                optional=True,
            ),
            declare.sink(
                "RANGES",
                tr("Unusual distances"),
                declare.TABLE,
                tr("One row for each range of distances at which a point is significant."),
                optional=True,
            ),
            declare.sink(
                "CURVES",
                tr("Curves and envelopes"),
                declare.TABLE,
                tr("One row for each point and distance."),
                skipped=True,
            ),
            declare.sink(
                "ZONES",
                tr("Zones"),
                declare.ANY_GEOMETRY,
                tr("The unusual distances on the map, as rings or stretches of street."),
                skipped=True,
            ),
            shared_settings.report_parameter(),
            shared_settings.page_parameter(),
        )
        for name, label in (
            ("TESTED", tr("Points tested")),
            ("SIGNIFICANT", tr("Points significant")),
            ("PATTERN_P", tr("p-value of the pattern test")),
            ("USED_MAX_DISTANCE", tr("Largest distance used")),
            ("USED_BANDWIDTH", tr("Bandwidth used")),
        ):
            self.addOutput(QgsProcessingOutputNumber(name, label))

    def checkParameterValues(
        self, parameters: dict, context: QgsProcessingContext
    ) -> tuple[bool, str]:
        if not parameters.get("MARKS"):
            text = tr("Choose a field as `marks`. For points with no value, use `lima:events`.")
            return False, Log(QgsProcessingFeedback(), dialog_names(self)).reworded(text)
        return super().checkParameterValues(parameters, context)

    def execute(self, job: Job) -> Results:
        log, outputs, settings = job.log, job.outputs, read_settings(job)
        Level.of(settings).check_enough(settings.permutations)  # before a large layer is read
        slow_outputs = sum(outputs.wants(name) for name in ("CURVES", "ZONES", "REPORT", "PDF"))
        writing = work.LOCAL["writing"] + work.EACH_SLOW_OUTPUT * slow_outputs
        steps = log.progress.steps({**work.LOCAL, "writing": writing})
        if outputs.wants("REPORT"):
            require_matplotlib()
        rows = read_rows(job.sources, settings, log, steps["reading"])
        if outputs.wants("CURVES"):
            check_curve_rows(rows)
        check_question(rows, log)
        analysis = prepare(rows, job.sources, job.context.transformContext(), log, steps)
        run = run_local(analysis, outputs.wants("PATCHES"), log, steps["tests"])
        write_run(
            run,
            local_tables(run, outputs.wants),
            outputs,
            given(job),
            log,
            steps["writing"],
            job.printer,
        )
        return run.numbers
