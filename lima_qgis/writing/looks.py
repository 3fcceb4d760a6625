"""What a run's map shows: a legend, and the rows under each entry. Layers and report share it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...lima_algorithms import LocalResult
from ...lima_algorithms.inference import NOT_SIGNIFICANT, NOT_TESTED
from ...lima_algorithms.plots import Swatch, palette, strength_scale
from ...lima_algorithms.support import tr
from ..running.run import Patches, Run
from .conditions import Field, Rows

Entry = tuple[Swatch, Rows]
QUIET_DOT = 1.0
MOST_NAMED = 10
LIGHTEST_RING = 0.68
# The edges of the classes of a ratio, for maps that vary little and much.
RATIO_EDGES = (
    (0.8, 0.9, 1.1, 1.25, 1.5),
    (0.6, 0.8, 1.25, 1.5, 2),
    (0.33, 0.67, 1.5, 2, 3),
    (0.25, 0.5, 2, 4, 8),
)
RATIO_DOTS = (1.9, 1.6, 1.1, 1.9, 2.4, 3.0)


@dataclass(frozen=True)
class Strength:
    """How large graded dots are, from 0 to 1."""

    expression: str
    grades: np.ndarray


@dataclass(frozen=True)
class Look:
    entries: list[Entry]  # every row is under one
    caption: str
    strength: Strength | None = None
    label: str = ""  # an expression for what is written on each shape

    @property
    def shown(self) -> list[Entry]:
        """A legend lists only what is on the map."""
        return [entry for entry in self.entries if entry[1].mask.any()]

    @property
    def count(self) -> int:
        return len(self.entries[0][1].mask)


def feature_look(run: Run) -> Look:
    if run.patches is not None and (statuses := _statuses(run.patches)) is not None:
        return _by_patch(run, run.patches, statuses)
    if run.counts is not None:
        return by_ratio(run.counts.ratio, run.settings.alternative != "greater")
    if run.local is not None:
        return _by_class(run, run.local)
    raise ValueError("the run has no map")


def patch_look(run: Run, patches: Patches) -> Look:
    caption, label = tr("The outlines are the patches, numbered best first."), '"lima_patch"'
    if (statuses := _statuses(patches)) is not None:
        status = Field("status", statuses)
        entries = [(swatch, status.among([name])) for name, swatch in _status_swatches().items()]
        return Look(entries, caption, label=label)
    if run.words.kind.patches_by == "name":
        entries = _by_name(run, Field("lima_patch", np.arange(1, len(patches.p) + 1)))
        return Look(entries, caption, label=_named_where(entries[-1][1].expression))
    if len({row.kind for row in run.finding.patches}) > len(set(patches.side)):
        label = _named_where("TRUE") if run.words.kind.names_patches else label
    side, entries = Field("side", patches.side), []
    for name, colour in palette.SIDE_COLOURS.items():
        text, ring = _side_label(run, name), palette.SIDE_RINGS[name]
        swatch = Swatch(text, colour, ring=ring, is_dashed=name == "lower")
        entries.append((swatch, side.among([name])))
    return Look(entries, caption, label=label)


def _named_where(condition: str) -> str:
    """A label with the name of each of the best patches that its colour does not give."""
    name = """coalesce(': ' || "name", '')"""
    return f"""lima_patch || if(lima_patch <= {MOST_NAMED} AND {condition}, {name}, '')"""


def _statuses(patches: Patches) -> np.ndarray | None:
    """Only patches of change have them."""
    return getattr(patches, "status", None)


def _side_label(run: Run, side: str) -> str:
    if run.counts is not None:
        more, fewer = tr("Patch: more than expected"), tr("Patch: fewer than expected")
        return more if side == "upper" else fewer
    kinds = {row.kind for row in run.finding.patches if row.side == side}
    kind = kinds.pop() if len(kinds) == 1 else tr("high") if side == "upper" else tr("low")
    return tr("Patch: {kind}", kind=kind)


def _by_name(run: Run, number: Field) -> list[Entry]:
    """The names of the best patches get the colours."""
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
    named = [one + 1 for _, rows in entries for one in np.flatnonzero(rows.mask).tolist()]
    other = Swatch(tr("Other patches"), palette.DOUBT, level=1, ring=palette.DOUBT)
    return [*entries, (other, ~number.among(named))]


def _status_swatches() -> dict[str, Swatch]:
    labels = {
        "new": tr("New: higher now"),
        "growing": tr("Growing: high all along, higher now"),
        "fading": tr("Fading: high all along, lower now"),
        "falling": tr("Falling: lower now"),
        "past": tr("Past: a change that is over"),
    }
    return {
        name: Swatch(
            labels[name], colour, 2.2, ring=colour, is_dashed=name in ("fading", "falling")
        )
        for name, colour in palette.STATUS_COLOURS.items()
    }


def _by_patch(run: Run, patches: Patches, statuses: np.ndarray) -> Look:
    number, entries = Field("lima_patch", patches.patch), []
    for name, swatch in _status_swatches().items():
        label = tr("In a {status} patch", status=tr(name))
        rows = number.among((np.flatnonzero(statuses == name) + 1).tolist())
        entries.append((replace(swatch, label=label, ring="", is_dashed=False), rows))
    entries.append((quiet_swatch(tr("No change stands out")), ~number.above(0)))
    return Look(
        entries, tr("Each of their {features} has the patch's colour.", features=run.words.features)
    )


def by_ratio(values: np.ndarray, shows_low: bool) -> Look:
    ratio, known = Field("lima_ratio", values), values[np.isfinite(values)]
    high = np.percentile(known, 98) if len(known) else 1
    edges = [RATIO_EDGES[0], *(one for one in RATIO_EDGES if one[-2] <= high)][-1]
    between = tr("{0:g} to {1:g} times expected")
    labels = [
        tr("Up to {0:g} times expected").format(edges[0]),
        between.format(*edges[:2]),
        tr("About as expected"),
        between.format(*edges[2:4]),
        between.format(*edges[3:]),
        tr("Over {0:g} times expected").format(edges[4]),
    ]
    over, levels = [ratio.known(), *map(ratio.above, edges)], (2, 2, 1, 3, 4, 5)
    classes = [*(low & ~top for low, top in zip(over, over[1:])), over[-1]]
    entries = list(zip(map(Swatch, labels, palette.RATIO_COLOURS, RATIO_DOTS, levels), classes))
    if not shows_low:  # most cells are empty, and would turn the map blue
        entries[:3] = [
            (quiet_swatch(tr("Up to {0:g} times expected").format(edges[2])), over[0] & ~over[3])
        ]
    caption = tr(
        "Colour is the count over what was expected, drawn towards 1 where there is little to go "
        "on. It is a description, not a test."
    )
    return Look([*entries[::-1], (not_tested_swatch(), ~over[0])], caption)


def _by_class(run: Run, result: LocalResult) -> Look:
    classes, alpha = Field("lima_class", result.classes), run.settings.alpha
    flagged = ~classes.among([NOT_SIGNIFICANT, NOT_TESTED])
    caption = tr("Each {feature} is coloured for its neighbours.", feature=run.words.feature)
    if run.patches is not None and len(run.patches.p):
        text = tr(
            "A patch is about its {features}' own values. Each {feature} is coloured for its "
            "neighbours, so colour can spread beyond the patches."
        )
        caption = text.format(feature=run.words.feature, features=run.words.features)
    doubted = []
    if (run.numbers.get("PATTERN_P") or 0) > alpha:
        is_weak = Field("lima_q", result.q).above(alpha)
        swatch = Swatch(tr("Flagged, but could be chance"), palette.DOUBT, QUIET_DOT + 0.2, 1)
        doubted, flagged = [(swatch, flagged & is_weak)], flagged & ~is_weak
    if not flagged.mask.any():
        text = tr("Taken one by one, the {features} show no more than chance gives.")
        caption = text.format(features=run.words.features)
    found = _sides_of_neighbours if run.words.kind.has_level else _likeness
    entries = [
        *(
            (replace(one, is_graded=True), flagged & rows)
            for one, rows in found(run, result, classes)
        ),
        *doubted,
        (quiet_swatch(tr("Nothing unusual nearby")), classes.among([NOT_SIGNIFICANT])),
        (not_tested_swatch(), classes.among([NOT_TESTED])),
    ]
    weak, strong = strength_scale(result.z[result.significant])
    strength = Strength(
        f'coalesce(scale_linear(abs("lima_z"), {weak}, {strong}, 0, 1), 0)',
        np.clip((np.nan_to_num(np.abs(result.z)) - weak) / (strong - weak), 0, 1),
    )
    return Look(entries, caption, strength)


def _sides_of_neighbours(run: Run, result: LocalResult, classes: Field) -> list[Entry]:
    """Hue is the neighbours' side. A feature that is unlike them is pale."""
    near = Field("lima_near", result.near)
    is_high = near.above(Field("lima_exp", result.expected))
    if run.settings.test_function().similar_side:
        high, low, mixed, is_like = is_high, ~is_high, [], classes.among(["Similar"])
        labels = [
            tr("Like their neighbours, which are high"),
            tr("Unlike their neighbours, which are high"),
            tr("Like their neighbours, which are low"),
            tr("Unlike their neighbours, which are low"),
        ]
    else:
        # The class is of the nearest unusual distance, and `lima_near` of the strongest.
        high = classes.among(["High-High", "Low-High"]) & (is_high | ~near.known())
        low = classes.among(["High-Low", "Low-Low"]) & ~is_high
        swatch = Swatch(tr("Higher or lower, by distance"), palette.EARTH)
        mixed, is_like = [(swatch, ~(high | low))], classes.among(["High-High", "Low-Low"])
        labels = [
            text.format(run.words.nearby(side))
            for side in ("upper", "lower")
            for text in ("{0}", tr("{0}, but not here"))
        ]
    return [
        (Swatch(labels[0], palette.WARM), high & is_like),
        (Swatch(labels[1], palette.PALE_WARM, ring=palette.WARM), high & ~is_like),
        (Swatch(labels[2], palette.COLD), low & is_like),
        (Swatch(labels[3], palette.PALE_COLD, ring=palette.COLD), low & ~is_like),
        *mixed,
    ]


def _likeness(run: Run, result: LocalResult, classes: Field) -> list[Entry]:
    """With no high or low, hue is left to the patches."""
    (unlike, alike), is_like = run.words.kind.differences_nearby(), classes.among(["Similar"])
    return [
        (Swatch(alike, palette.EARTH, QUIET_DOT + 0.1), is_like),
        (Swatch(unlike, palette.PALE_EARTH, QUIET_DOT + 0.1, ring=palette.EARTH), ~is_like),
    ]


def quiet_swatch(label: str) -> Swatch:
    return Swatch(label, palette.QUIET, QUIET_DOT, 1)


def not_tested_swatch() -> Swatch:
    return Swatch(tr("Not tested"), palette.CLASS_COLOURS[NOT_TESTED], 1.2, 0, is_crossed=True)
