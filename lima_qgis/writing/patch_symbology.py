"""The legend of a run's patches: by side, by name, or by the status of a change."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...lima_algorithms import ChangeResult
from ...lima_algorithms.analyses import PatchTable
from ...lima_algorithms.plots import Swatch, palette
from ...lima_algorithms.support import tr
from ..running.runs import Run
from .symbology import Entry, Field, Symbology

MOST_NAMED = 10
LIGHTEST_RING = 0.68
NAMED_OVER_AREAS, STATUS_OPACITY = 0.45, 0.6


def patch_symbology(run: Run, patches: PatchTable) -> Symbology:
    caption, label = tr("The outlines are the patches, numbered best first."), '"lima_patch"'
    if isinstance(patches, ChangeResult):
        return Symbology(_by_status(patches), caption, label=label)
    if run.words.kind.patches_by == "name":
        entries = _by_name(run, Field("lima_patch", np.arange(1, len(patches.p) + 1)))
        label, opacity = _named_where(entries[-1][1].expression), NAMED_OVER_AREAS
    else:
        entries = _by_side(run, Field("side", patches.side))
        opacity = 0  # over areas, a fill would falsify their own warm and cold
        if len({row.kind for row in run.finding.patches}) > len(set(patches.side)):
            label = _named_where("TRUE")
    if run.analysis.layer.points.are_polygons:
        entries = [(replace(swatch, opacity=opacity), rows) for swatch, rows in entries]
    return Symbology(entries, caption, label=label)


def _named_where(condition: str) -> str:
    """A label's expression, which names the strongest patches where their colour does not."""
    name = """coalesce(': ' || "name", '')"""
    return f"""lima_patch || if(lima_patch <= {MOST_NAMED} AND {condition}, {name}, '')"""


def _by_side(run: Run, side: Field) -> list[Entry]:
    return [
        (
            Swatch(
                _side_label(run, name),
                colour,
                ring=palette.SIDE_RINGS[name],
                is_dashed=name == "lower",
            ),
            side.among([name]),
        )
        for name, colour in palette.SIDE_COLOURS.items()
    ]


def _side_label(run: Run, side: str) -> str:
    if run.analysis.counts is not None:
        more, fewer = tr("Patch: more than expected"), tr("Patch: fewer than expected")
        return more if side == "upper" else fewer
    kinds = {row.kind for row in run.finding.patches if row.side == side}
    kind = kinds.pop() if len(kinds) == 1 else tr("high") if side == "upper" else tr("low")
    return tr("Patch: {kind}", kind=kind)


def _by_name(run: Run, number: Field) -> list[Entry]:
    """Legend entries that give the names of the strongest patches a colour each."""
    kinds = np.array([row.kind for row in run.finding.patches], dtype=object)
    entries = [
        (
            Swatch(
                tr("Patch: {kind}", kind=kind), colour, ring=palette.darkened(colour, LIGHTEST_RING)
            ),
            number.among((np.flatnonzero(kinds == kind) + 1).tolist()),
        )
        for kind, colour in zip(dict.fromkeys(kinds.tolist()), palette.NAME_COLOURS)
    ]
    named = [row + 1 for _, rows in entries for row in np.flatnonzero(rows.mask).tolist()]
    other = Swatch(tr("Other patches"), palette.DOUBT, level=1, ring=palette.DOUBT)
    return [*entries, (other, ~number.among(named))]


def _by_status(patches: ChangeResult) -> list[Entry]:
    status, side, entries = Field("status", patches.status), Field("side", patches.side), []
    for name, own_side, label in (
        ("new", "upper", tr("New: higher now")),
        ("growing", "upper", tr("Growing: high overall, and higher now")),
        ("fading", "lower", tr("Fading: high overall, but lower now")),
        ("falling", "lower", tr("Falling: lower now")),
        ("past", "upper", tr("Past: higher for a time")),
        ("past", "lower", tr("Past: lower for a time")),
    ):
        colour, is_lower = palette.STATUS_COLOURS[name], own_side == "lower"
        ring = palette.darkened(colour, 0.42)
        swatch = Swatch(label, colour, ring=ring, is_dashed=is_lower, opacity=STATUS_OPACITY)
        entries.append((swatch, status.among([name]) & side.among([own_side])))
    return entries
