"""lima:global"""

from __future__ import annotations

from qgis.core import QgsProcessingOutputNumber

from ..lima_algorithms.plots import require_matplotlib
from ..lima_algorithms.support import tr
from ..lima_qgis.common import work
from ..lima_qgis.running.runs import run_global
from ..lima_qgis.running.signposts import check_question
from ..lima_qgis.sites.analysis import prepare
from ..lima_qgis.sites.rows import read_rows
from ..lima_qgis.writing.result_tables import global_tables
from ..lima_qgis.writing.results import write_run
from . import parameters as declare
from . import shared_settings
from .base import LimaAlgorithm
from .job import Job, Results
from .reading_settings import given, read_settings


class GlobalAlgorithm(LimaAlgorithm):
    def name(self) -> str:
        return "global"

    def displayName(self) -> str:
        return tr("Global mark correlation")

    def tags(self) -> list[str]:
        return tr(
            "lima,variogram,moran,mark connection,cross-correlation,autocorrelation,point "
            "pattern,network,envelope"
        ).split(",")

    def shortDescription(self) -> str:
        return tr("Tests how the values of points relate at each distance, over the whole layer.")

    def shortHelpString(self) -> str:
        return tr(
            "<p>Over the whole layer, do large values sit near large values, and at which "
            "distances? The result is one curve, the envelope that shuffling the values gives, and "
            "one p-value. The plot opens in the LIMA explorer.</p>"
            "<p>This is an average: a high patch and a low patch can cancel out. Local mark "
            "association finds such patches.</p>"
        )

    def initAlgorithm(self, configuration: dict | None = None) -> None:
        self.add(
            *shared_settings.main_parameters(),
            *shared_settings.expert_parameters(),
            declare.sink(
                "OUTPUT", tr("Global function"), declare.TABLE, tr("One row for each distance.")
            ),
            declare.sink(
                "RANGES",
                tr("Unusual distances (global)"),
                declare.TABLE,
                tr("The distances at which the function leaves its envelope."),
                optional=True,
            ),
            shared_settings.report_parameter(),
        )
        self.addOutput(QgsProcessingOutputNumber("P_VALUE", tr("p-value")))
        self.addOutput(QgsProcessingOutputNumber("USED_MAX_DISTANCE", tr("Largest distance used")))
        self.addOutput(QgsProcessingOutputNumber("USED_BANDWIDTH", tr("Bandwidth used")))

    def execute(self, job: Job) -> Results:
        log, settings, steps = job.log, read_settings(job), job.log.progress.steps(work.GLOBAL)
        if job.outputs.wants("REPORT"):
            require_matplotlib()
        rows = read_rows(job.sources, settings, log, steps["reading"])
        check_question(rows, log)
        analysis = prepare(rows, job.sources, job.context.transformContext(), log, steps)
        run = run_global(analysis, log, steps["tests"])
        write_run(run, global_tables(run), job.outputs, given(job), log, steps["writing"])
        return run.numbers
