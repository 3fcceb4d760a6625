"""Colours of the map, the plots and the report.

Hue tells the neighbours' side: warm where they are high. Colours that share a legend differ in
lightness too, so that they hold in grey and for colour-blind readers.
"""

from __future__ import annotations

import numpy as np

from ..data import Options
from ..inference import NOT_SIGNIFICANT, NOT_TESTED
from ..marks import Marks
from ..support import tr

WARM, PALE_WARM, DARK_WARM = "#c0202f", "#f4a582", "#6e0a18"
COLD, PALE_COLD, DARK_COLD = "#4393c3", "#b5d9f5", "#0b3d78"
ALIKE, UNLIKE = "#8e2f6f", "#e3a400"  # neither is cold, since either may lie among high values
EARTH, PALE_EARTH = "#7d6a58", "#f7cf6a"  # the same, where hue is left to the patches
INK, DOUBT, QUIET, QUIET_FILL = "#1a1a1a", "#8f8f8f", "#bdbdbd", "#f3f3f3"
BORDER, NEXT_BEST = "#b5b5b5", "#5c5c5c"
AREA_GREYS = {QUIET: QUIET_FILL, DOUBT: "#e0e0e0", EARTH: "#c2b6a8"}
SIDE_COLOURS = {"upper": WARM, "lower": COLD}
SIDE_RINGS = {"upper": DARK_WARM, "lower": DARK_COLD}
STATUS_COLOURS = {
    "new": "#e8480c",
    "growing": DARK_WARM,
    "fading": "#f2c230",
    "falling": "#1b62a8",
    "past": "#9a9a9a",
}
CLASS_COLOURS = {
    "High-High": WARM,
    "High-Low": PALE_COLD,
    "Low-High": PALE_WARM,
    "Low-Low": COLD,
    "Similar": EARTH,
    "Dissimilar": PALE_EARTH,
    NOT_SIGNIFICANT: QUIET,
    NOT_TESTED: "#525252",
}
RATIO_COLOURS = ("#5b9fd0", "#bcdffa", QUIET, "#f7ae85", "#d4492d", "#7f0c1e")
# A named patch is rich in what it is named for, so none is blue.
NAME_COLOURS = ("#d94801", "#4f0b3f", "#f7cf3a", "#f79ac0", "#1d5c2a")
LOW_TO_HIGH = (COLD, PALE_COLD, QUIET_FILL, PALE_WARM, WARM)
LIKE_TO_UNLIKE = (ALIKE, "#d9a5c8", QUIET_FILL, "#fdb863", "#e66101")


def darkened(colour: str, lightest: float) -> str:
    """The same hue, dark enough to be read on white."""
    parts = np.frombuffer(bytes.fromhex(colour[1:]), np.uint8)
    lightness = parts @ np.array([0.3, 0.59, 0.11]) / 255
    return "#" + (parts * min(1, lightest / lightness)).astype(np.uint8).tobytes().hex()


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
        if _tells_level(options):
            return {"upper": tr("Neighbours are high"), "lower": tr("Neighbours are low")}
    return {"upper": tr("Above the envelope"), "lower": tr("Below the envelope")}


def colours_by_side(options: Options) -> dict[str, str]:
    """Warm and cold only where a curve's side is sure to be that of the neighbours."""
    if _tells_level(options):
        return SIDE_COLOURS
    if options.test_function().similar_side == "lower":
        return {"upper": UNLIKE, "lower": ALIKE}
    return {"upper": ALIKE, "lower": UNLIKE}


def _tells_level(options: Options) -> bool:
    return options.normalise and options.test_function().name in ("stoyan", "beisbart", "rmark")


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
