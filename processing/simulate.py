"""lima:simulate"""

from __future__ import annotations

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingException,
    QgsProcessingParameterExtent,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ..lima_algorithms import Simulation, simulate
from ..lima_algorithms.analyses import SCENARIOS
from ..lima_algorithms.support import tr
from ..lima_qgis.common import work
from ..lima_qgis.common.ground import choose_ground
from ..lima_qgis.common.settings import Settings
from ..lima_qgis.reading.lines import build_network, read_lines
from ..lima_qgis.sites.layer import ground_for
from ..lima_qgis.writing.styles import marker, set_rules
from ..lima_qgis.writing.tables import Column, Table
from . import parameters as declare
from .base import LimaAlgorithm
from .job import Job, Results

Placed = tuple[Simulation, np.ndarray, QgsCoordinateReferenceSystem]


class SimulateAlgorithm(LimaAlgorithm):
    def name(self) -> str:
        return "simulate"

    def displayName(self) -> str:
        return tr("Simulate a marked pattern")

    def tags(self) -> list[str]:
        return tr("lima,random,poisson,scenario,power").split(",")

    def shortDescription(self) -> str:
        return tr("Makes random points with values, with or without planted patches.")

    def shortHelpString(self) -> str:
        return tr(
            "<p>Makes the paper's test patterns, to learn what LIMA finds where the truth is "
            "known. "
            "Values are normal with mean 5 and standard deviation 0.5, except at the points whose "
            "field “planted” is 1.</p>"
            "<p>Give an extent or a street network. With neither, the points fill the unit "
            "square.</p>"
        )

    def initAlgorithm(self, configuration: dict | None = None) -> None:
        scenarios = [
            tr("I: no structure"),
            tr("II: a high disc and a low disc"),
            tr("III: two high discs"),
            tr("IV: a high band along the diagonal"),
        ]
        self.add(
            declare.choice("SCENARIO", tr("Scenario"), scenarios, tr("High is 7 and low is 3.")),
            declare.explained(
                QgsProcessingParameterExtent("EXTENT", tr("Extent"), optional=True),
                tr("The rectangle to fill."),
            ),
            declare.source(
                "NETWORK",
                tr("Street network"),
                declare.LINES,
                tr("Put the points on these lines instead."),
                optional=True,
            ),
            declare.integer(
                "POINTS", tr("Expected number of points"), 500, 1, tr("The number is Poisson.")
            ),
            declare.integer(
                "TIME_STEPS", tr("Values for each point"), 1, 1, tr("More than 1 makes curves.")
            ),
            declare.integer(
                "SEED", tr("Random seed"), 1, 0, tr("The same seed gives the same points.")
            ),
            declare.sink(
                "OUTPUT", tr("Simulated points"), declare.POINTS, tr("Styled by “planted”.")
            ),
        )

    def execute(self, job: Job) -> Results:
        if job.has("EXTENT") and "NETWORK" in job.sources:
            raise QgsProcessingException(tr("Give an extent or a street network, not both."))
        scenario, times = job.choice("SCENARIO", SCENARIOS), job.integer("TIME_STEPS")
        options = {"intensity": job.integer("POINTS"), "times": times, "seed": job.integer("SEED")}
        place = _on_network if "NETWORK" in job.sources else self._in_extent
        made, points, crs = place(job, scenario, options)

        names = ["mark"] if times == 1 else [f"t{number:03}" for number in range(1, times + 1)]
        marks = made.marks.reshape(len(points), times).T
        columns = [Column(name, float, "", values) for name, values in zip(names, marks)]
        columns.append(Column("planted", int, "", made.planted))
        shapes = (QgsGeometry.fromPointXY(QgsPointXY(x, y)) for x, y in points.tolist())
        table = Table(columns, crs, QgsWkbTypes.Type.Point, shapes, style=_style)
        job.outputs.write("OUTPUT", table, job.log.progress.steps(work.SIMULATION)["writing"])
        text = tr(
            "Points made: {count:,}. Planted: {planted:,}.",
            count=len(points),
            planted=int(made.planted.sum()),
        )
        job.log.info(text)
        return {}

    def _in_extent(self, job: Job, scenario: str, options: dict) -> Placed:
        if not job.has("EXTENT"):
            made = simulate(scenario, **options)
            return made, made.points, QgsCoordinateReferenceSystem()
        crs = self.parameterAsExtentCrs(job.parameters, "EXTENT", job.context)
        box = self.parameterAsExtent(job.parameters, "EXTENT", job.context)
        low, size = (
            np.array([box.xMinimum(), box.yMinimum()]),
            np.array([box.width(), box.height()]),
        )
        # Simulating in a rectangle of the true shape keeps discs round on the ground.
        sides = low + size * np.array([(0, 0.5), (0.1, 0.5), (0.5, 0), (0.5, 0.1)])
        ground = choose_ground(sides, crs, job.context.transformContext(), tr("Extent"))
        ends = ground.surface.positions(ground.working(sides, crs, tr("Extent")))
        true_size = 10 * ground.surface.distance(ends[::2], ends[1::2])
        made = simulate(scenario, extent=(0, 0, *true_size), **options)
        return made, low + made.points / true_size * size, crs


def _on_network(job: Job, scenario: str, options: dict) -> Placed:
    log, source, steps = job.log, job.sources["NETWORK"], job.log.progress.steps(work.SIMULATION)
    lines = read_lines(source, log, steps["lines"])
    ground = ground_for(lines.vertices, source, job.context.transformContext(), log)
    unjoined = Settings(tolerance=0.0)
    network = build_network(lines, ground, unjoined, log, steps["network"])
    made = simulate(scenario, network=network, **options)
    return made, ground.in_layer_crs(made.points), source.crs


def _style(layer: QgsVectorLayer) -> None:
    planted = (tr("Planted"), '"planted" = 1', marker("#e66101", 2.2, "#1a1a1a"), 1)
    background = (tr("Background"), '"planted" = 0', marker("#c8c8c8", 1.6, "#969696"), 0)
    set_rules(layer, [planted, background])
