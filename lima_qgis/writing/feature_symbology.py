"""The legend of a run's features: by their neighbours, by ratio, or by being in a patch."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...lima_algorithms import ChangeResult, LocalResult
from ...lima_algorithms.data import NO_EVENT
from ...lima_algorithms.inference import NOT_SIGNIFICANT, NOT_TESTED
from ...lima_algorithms.plots import Swatch, palette, strength_scale
from ...lima_algorithms.support import tr
from ..running.runs import Run
from .symbology import Entry, Field, Strength, Symbology

QUIET_DOT = 1.0
# The edges of the classes of a ratio, for maps that vary little and much.
RATIO_EDGES = (
    (0.8, 0.9, 1.1, 1.25, 1.5),
    (0.6, 0.8, 1.25, 1.5, 2),
    (0.33, 0.67, 1.5, 2, 3),
    (0.25, 0.5, 2, 4, 8),
)
RATIO_DOTS = (1.9, 1.6, 1.1, 1.9, 2.4, 3.0)


def feature_symbology(run: Run) -> Symbology:
    if isinstance(run.patches, ChangeResult):
        return _by_membership(run.patches)
    shows_low = run.settings.alternative != "greater"
    if run.ranked is not None:
        return replace(by_ratio(run.ranked.ratio, shows_low), caption=run.ranked.colours)
    if run.analysis.counts is not None:
        return by_ratio(run.analysis.counts.ratio, shows_low)
    if run.local is not None:
        return _by_class(run, run.local)
    raise ValueError("the run has no map")


def _by_membership(patches: ChangeResult) -> Symbology:
    """Grey symbols by membership of a patch. Colour is kept for the patches."""
    inside, notes = Field("lima_patch", patches.patch).above(0), Field("lima_note", patches.reason)
    untested = notes.among(sorted(set(patches.reason) - {"", NO_EVENT}))
    member = Swatch(tr("In a patch of change"), palette.DOUBT, QUIET_DOT + 0.2)
    entries = [
        (member, inside),
        (quiet_swatch(tr("No change stands out")), ~(inside | untested)),
        (not_tested_swatch(), untested & ~inside),
    ]
    return Symbology(entries, tr("Their colours are their statuses.") * bool(len(patches.p)))


def by_ratio(values: np.ndarray, shows_low: bool) -> Symbology:
    ratio, known = Field("lima_ratio", values), values[np.isfinite(values)]
    high = np.percentile(known, 98) if len(known) else 1
    edges = [RATIO_EDGES[0], *(choice for choice in RATIO_EDGES if choice[-2] <= high)][-1]
    between = [
        tr("{low:g} to {high:g} times expected", low=low, high=high)
        for low, high in zip(edges, edges[1:])
    ]
    labels = [
        tr("Up to {ratio:g} times expected", ratio=edges[0]),
        between[0],
        tr("About as expected"),
        *between[2:],
        tr("Over {ratio:g} times expected", ratio=edges[4]),
    ]
    over, levels = [ratio.known(), *map(ratio.above, edges)], (2, 2, 1, 3, 4, 5)
    classes = [*(low & ~top for low, top in zip(over, over[1:])), over[-1]]
    entries = list(zip(map(Swatch, labels, palette.RATIO_COLOURS, RATIO_DOTS, levels), classes))
    if not shows_low:  # most cells are empty, and would turn the map blue
        entries[:3] = [
            (quiet_swatch(tr("Up to {ratio:g} times expected", ratio=edges[2])), over[0] & ~over[3])
        ]
    caption = tr(
        "Colour is the count over what was expected, drawn towards 1 where there is little to go "
        "on. It is a description, not a test."
    )
    return Symbology([*entries[::-1], (not_tested_swatch(), ~over[0])], caption)


def _by_class(run: Run, result: LocalResult) -> Symbology:
    classes, alpha = Field("lima_class", result.classes), run.settings.alpha
    flagged = ~classes.among([NOT_SIGNIFICANT, NOT_TESTED])
    caption = tr("Each {feature} is coloured for its neighbours.", feature=run.words.feature)
    if run.patches is not None and len(run.patches.p):
        text = tr(
            "A patch is about its {features}' own values. Each {feature} is coloured for its "
            "neighbours, so colour can spread beyond the patches.",
            feature=run.words.feature,
            features=run.words.features,
        )
        caption = text
    doubted = []
    if (run.numbers.get("PATTERN_P") or 0) > alpha:
        is_weak = Field("lima_q", result.q).above(alpha)
        swatch = Swatch(tr("Flagged, but could be chance"), palette.DOUBT, QUIET_DOT + 0.2, 1)
        doubted, flagged = [(swatch, flagged & is_weak)], flagged & ~is_weak
    if not flagged.mask.any():
        text = tr(
            "Taken one by one, the {features} show no more than chance gives.",
            features=run.words.features,
        )
        caption = text
    classify = _sides_of_neighbours if run.words.kind.has_level else _likeness
    entries = [
        *(
            (replace(swatch, is_graded=True), flagged & rows)
            for swatch, rows in classify(run, result, classes)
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
    return Symbology(entries, caption, strength)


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
            label
            for nearby in map(run.words.nearby, ("upper", "lower"))
            for label in (nearby, tr("{nearby}, but not here", nearby=nearby))
        ]
    return [
        (Swatch(labels[0], palette.WARM), high & is_like),
        (Swatch(labels[1], palette.PALE_WARM, ring=palette.WARM), high & ~is_like),
        (Swatch(labels[2], palette.COLD), low & is_like),
        (Swatch(labels[3], palette.PALE_COLD, ring=palette.COLD), low & ~is_like),
        *mixed,
    ]


def _likeness(run: Run, result: LocalResult, classes: Field) -> list[Entry]:
    """Legend entries for like and unlike neighbours, for marks with no high or low."""
    (unlike, alike), is_like = run.words.kind.differences_nearby(), classes.among(["Similar"])
    return [
        (Swatch(alike, palette.EARTH, QUIET_DOT + 0.1), is_like),
        (Swatch(unlike, palette.PALE_EARTH, QUIET_DOT + 0.1, ring=palette.EARTH), ~is_like),
    ]


def quiet_swatch(label: str) -> Swatch:
    return Swatch(label, palette.QUIET, QUIET_DOT, 1)


def not_tested_swatch() -> Swatch:
    return Swatch(tr("Not tested"), palette.CLASS_COLOURS[NOT_TESTED], 1.2, 0, is_crossed=True)
