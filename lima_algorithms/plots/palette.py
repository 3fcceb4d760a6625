"""Colours of the map, the plots and the report, from ColorBrewer's colour-blind-safe schemes."""

from __future__ import annotations

from ..design import Options
from ..inference import NOT_SIGNIFICANT, NOT_TESTED
from ..marks import resolve_function
from ..support import tr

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


def side_labels() -> dict[str, str]:
    return {"upper": tr("Above the envelope"), "lower": tr("Below the envelope")}


def colours_by_side(options: Options) -> dict[str, str]:
    differences = resolve_function(options.function).measures_difference
    upper, lower = ("Dissimilar", "Similar") if differences else ("High-High", "Low-Low")
    return {"upper": CLASS_COLOURS[upper], "lower": CLASS_COLOURS[lower]}
