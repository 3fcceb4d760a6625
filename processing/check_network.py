"""lima:checknetwork"""

from __future__ import annotations

from qgis.core import QgsProcessingOutputNumber, QgsProcessingOutputString

from ..lima_algorithms.support import tr
from ..lima_qgis.common import work
from ..lima_qgis.running.network_check import check_network
from ..lima_qgis.writing.loading import Naming
from ..lima_qgis.writing.network_tables import check_tables
from . import parameters as declare
from . import shared_settings
from .base import LimaAlgorithm
from .job import Job, Results
from .reading_settings import read_settings


class CheckNetworkAlgorithm(LimaAlgorithm):
    manual_page = "data"

    def name(self) -> str:
        return "checknetwork"

    def displayName(self) -> str:
        return tr("Check a street network")

    def tags(self) -> list[str]:
        return tr("lima,topology,components,snap,undershoot,junction").split(",")

    def shortDescription(self) -> str:
        return tr("Shows where lines fail to join, and where points will be snapped.")

    def shortHelpString(self) -> str:
        return tr(
            "<p>Lines that look joined may not be. This shows the network as the analysis will see "
            "it: its separate pieces, dead ends that just miss another line, and lines that cross "
            "without a junction (which is right for a bridge).</p>"
            "<p>Add the points to see where each is moved to. Try settings until the network is "
            "right, then use the same ones in the analysis.</p>"
        )

    def initAlgorithm(self, configuration: dict | None = None) -> None:
        self.add(
            declare.source(
                "NETWORK", tr("Street network"), declare.LINES, tr("The lines to check.")
            ),
            declare.source(
                "INPUT", tr("Points"), declare.PLACES, tr("The points to snap."), optional=True
            ),
            *shared_settings.junction_parameters(),
            *declare.advanced(
                declare.distance(
                    "NEAR_MISS",
                    tr("Show near misses up to (metres)"),
                    5.0,
                    tr("A dead end this close to a line that it does not join is shown."),
                ),
                shared_settings.max_snap_parameter(),
            ),
            declare.sink("OUTPUT", tr("Network pieces"), declare.LINES, tr("The lines, by piece.")),
            declare.sink(
                "ISSUES",
                tr("Missed junctions"),
                declare.POINTS,
                tr("Near misses, and crossings without a junction."),
                optional=True,
            ),
            declare.sink(
                "SNAPS",
                tr("Snap lines"),
                declare.LINES,
                tr("From each point to its place on the network."),
                optional=True,
            ),
        )
        self.addOutput(QgsProcessingOutputNumber("COMPONENTS", tr("Number of pieces")))
        self.addOutput(QgsProcessingOutputString("VERDICT", tr("Verdict")))

    def execute(self, job: Job) -> Results:
        steps = job.log.progress.steps(work.NETWORK_CHECK)
        check = check_network(
            job.sources["NETWORK"],
            job.sources.get("INPUT"),
            read_settings(job),
            job.number("NEAR_MISS"),
            job.context.transformContext(),
            job.log,
            steps["examining"],
        )
        for name, table in check_tables(check).items():
            job.outputs.write(name, table, steps[name])
        job.log.info(check.verdict)
        name = job.sources["NETWORK"].name
        job.outputs.naming = Naming(tr("Network check: {layer}", layer=name), {}, check.verdict)
        return {"COMPONENTS": len(check.graph.component_lengths), "VERDICT": check.verdict}
