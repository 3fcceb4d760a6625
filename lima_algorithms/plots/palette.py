"""Colours of the map, the plots and the report, from ColorBrewer.

Its colour-blind-safe schemes serve wherever colour is the only cue. Named patches have labels too.
"""

from __future__ import annotations

import numpy as np

from ..design import Options
from ..inference import NOT_SIGNIFICANT, NOT_TESTED
from ..marks import Marks
from ..support import tr

WARM, COLD, INK = "#b2182b", "#3f8fc5", "#1a1a1a"
SIDE_COLOURS = {"upper": WARM, "lower": COLD}
STATUS_COLOURS = {
    "new": "#e8590c",
    "growing": "#7a0c1e",
    "fading": "#e3b505",
    "falling": COLD,
    "past": "#666666",
}
CLASS_COLOURS = {
    "High-High": "#ca0020",
    "High-Low": "#f4a582",
    "Low-High": "#92c5de",
    "Low-Low": "#0571b0",
    "Similar": "#5e3c99",
    "Dissimilar": "#e66101",
    NOT_SIGNIFICANT: "#c8c8c8",
    NOT_TESTED: "#525252",
}
NAME_COLOURS = ("#01665e", "#e7298a", "#e6ab02", "#1f78b4", "#66a61e", "#8c510a", "#e31a1c")
LOW_TO_HIGH = ("#0571b0", "#92c5de", "#f7f7f7", "#f4a582", "#ca0020")
LIKE_TO_UNLIKE = ("#5e3c99", "#b2abd2", "#f7f7f7", "#fdb863", "#e66101")


def side_labels(options: Options | None = None) -> dict[str, str]:
    """With a local test's options, in plain words wherever those are sure to be true."""
    if options is not None:
        function = options.test_function()
        if function.similar_side and options.normalise:
            other = "upper" if function.similar_side == "lower" else "lower"
            return {
                function.similar_side: tr("Neighbours are like it"),
                other: tr("Neighbours are unlike it"),
            }
        if function.name in ("stoyan", "beisbart", "rmark") and options.normalise:
            return {"upper": tr("Neighbours are high"), "lower": tr("Neighbours are low")}
    return {"upper": tr("Above the envelope"), "lower": tr("Below the envelope")}


def colours_by_side(options: Options) -> dict[str, str]:
    upper, lower = {
        "": ("High-High", "Low-Low"),
        "lower": ("Dissimilar", "Similar"),
        "upper": ("Similar", "Dissimilar"),
    }[options.test_function().similar_side]
    return {"upper": CLASS_COLOURS[upper], "lower": CLASS_COLOURS[lower]}


def patch_colours(options: Options, names: np.ndarray) -> tuple[str, dict[str, str]]:
    """Whether patches are coloured by `side` or by `name`, and how. "" stands for all others."""
    if not options.mark_kind.has_low_patches:
        best_first = list(dict.fromkeys(names.tolist()))
        others = {"": CLASS_COLOURS[NOT_TESTED]} if len(best_first) > len(NAME_COLOURS) else {}
        return "name", {**dict(zip(best_first, NAME_COLOURS)), **others}
    return "side", {"upper": CLASS_COLOURS["High-High"], "lower": CLASS_COLOURS["Low-Low"]}


def strength_scale(flagged_z: np.ndarray) -> tuple[float, float]:
    """The |z| of the smallest symbol and of the largest. A weak map gets no large ones."""
    sizes = np.abs(flagged_z[np.isfinite(flagged_z)])
    weak, strong = np.percentile(sizes, [15, 98]) if len(sizes) else (3.0, 6.0)
    return round(float(weak), 1), round(float(max(strong, weak + 3)), 1)


def neighbour_colours(marks: Marks, point: int, neighbours: np.ndarray) -> tuple[list[str], str]:
    """A colour for each neighbour's value, and a sentence that says what they mean."""
    kind = marks.kind
    ramp = LOW_TO_HIGH if kind.has_level else LIKE_TO_UNLIKE
    steps = np.digitize(kind.standing(marks, point)[neighbours], [-1, -0.3, 0.3, 1])
    return [ramp[step] for step in steps], kind.standing_key()
