"""Colours that share a legend, as they look in grey and to colour-blind readers."""

import itertools

import numpy as np
import pytest

from lima_algorithms.plots import Swatch, palette

# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
EYES = {
    "usual": np.eye(3),
    "protan": [(0.152, 1.053, -0.205), (0.115, 0.786, 0.099), (-0.004, -0.048, 1.052)],
    "deutan": [(0.367, 0.861, -0.228), (0.280, 0.673, 0.047), (-0.012, 0.043, 0.969)],
    "tritan": [(1.256, -0.077, -0.179), (-0.078, 0.931, 0.148), (0.005, 0.691, 0.304)],
    "grey": [(0.2126, 0.7152, 0.0722)] * 3,
}
TO_XYZ = np.array([(0.4124, 0.3576, 0.1805), (0.2126, 0.7152, 0.0722), (0.0193, 0.1192, 0.9505)])
LEGENDS = {
    "sides": [palette.WARM, palette.PALE_WARM, palette.COLD, palette.PALE_COLD, palette.QUIET_FILL],
    "likeness": [palette.EARTH, palette.PALE_EARTH, palette.QUIET_FILL],
    "likeness of areas": [
        palette.AREA_GREYS[palette.EARTH],
        palette.PALE_EARTH,
        palette.QUIET_FILL,
    ],
    "envelope": [palette.ALIKE, palette.UNLIKE, palette.QUIET_FILL],
    "ratio": [Swatch("", colour).fill for colour in palette.RATIO_COLOURS],
    "status": [*palette.STATUS_COLOURS.values(), palette.QUIET_FILL],
    "names": [*palette.NAME_COLOURS, palette.DOUBT],
}


def seen(colour, eye):
    """In CIELAB."""
    rgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    xyz = TO_XYZ @ np.clip(np.array(EYES[eye]) @ linear, 0, 1) / TO_XYZ.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("eye", EYES)
@pytest.mark.parametrize("name", LEGENDS)
def test_no_two_colours_of_a_legend_look_alike(name, eye):
    colours = [seen(colour, eye) for colour in LEGENDS[name]]
    nearest = min(np.linalg.norm(a - b) for a, b in itertools.combinations(colours, 2))
    assert nearest > (7 if eye == "grey" else 15)
