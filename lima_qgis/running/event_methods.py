"""How events were counted, for the methods paragraph."""

from __future__ import annotations

from ...lima_algorithms import Cells
from ...lima_algorithms.support import tr
from ..kinds import field_names
from ..sites.analysis import Analysis
from .left_out import left_out_sentence


def cell_methods(analysis: Analysis, cells: Cells) -> str:
    settings, layer = analysis.settings, analysis.rows.points.source.name
    size = analysis.words.distance(cells.size or 0)
    field = settings.traffic or settings.population
    if settings.network:
        how = tr(
            "Each was moved to the nearest street. Streets were cut into pieces of about {size} "
            "that stopped at junctions, and slivers were joined to a neighbour. An event on a "
            "junction was shared equally among the pieces that met there."
        )
        population = tr("length × {field}") if field else tr("length")
    elif settings.areas:
        how = tr("An event on a border went to the first of its areas in their layer.")
        population = "{field}" if field else tr("area")
    else:
        how = tr(
            "The hexagons were {size} wide, and slivers were joined to a neighbour. An event on a "
            "border went to the hexagon to its east."
        )
        population = tr("area") if settings.boundary else tr("area within the events' alpha shape")
    sentences = [
        tr(
            "We counted {count:,} events of “{layer}” in {cells}.",
            count=cells.counted,
            layer=layer,
            cells=analysis.layer.noun.counted(len(cells.points)),
        ),
        left_out_sentence(analysis),
        how.format(size=size),
        tr("Only what lay within the boundary took part.") * settings.boundary,
        tr(
            "The population of each {cell} was its {population}.",
            cell=analysis.layer.noun.one,
            population=population.format(field=field and field_names(field)),
        ),
    ]
    return " ".join(filter(None, sentences))
