"""One entry of a map's legend. QGIS and Matplotlib draw from the same ones."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .palette import QUIET, QUIET_FILL, darkened

DOT = 1.5  # mm, on a layer of up to 600 features
PATCH_LINE, PATCH_CASING, PATCH_OPACITY = 0.65, 1.25, 0.2  # mm, mm and a share
BAND, BAND_CASING = 1.9, 2.6  # mm: a patch of lines lies under them
NUMBERED_PART = 0.04  # of the width of the map: every part of a patch so wide gets its number


@dataclass(frozen=True)
class Swatch:
    label: str
    colour: str
    size: float = DOT
    level: int = 2  # higher ones are drawn on top
    ring: str = ""  # the colour round a pale dot, or round a patch
    is_graded: bool = False  # dots grow with the evidence, to twice the size
    is_dashed: bool = False
    is_crossed: bool = False

    @property
    def fill(self) -> str:
        """A grey that suits a dot is too heavy for an area."""
        return QUIET_FILL if self.colour == QUIET else self.colour

    @property
    def tint(self) -> str:
        """The fill of a patch as it looks on white."""
        parts = bytes.fromhex(self.colour[1:])
        return "#" + bytes(round(255 - PATCH_OPACITY * (255 - part)) for part in parts).hex()

    def width(self, count: int) -> float:
        """Of a line, in mm, on a map of so many."""
        return 0.28 * self.size**1.4 * crowding(count) ** 0.5

    @property
    def ink(self) -> str:
        """Behind a patch's number, which is white."""
        return darkened(self.ring or self.colour, 0.3)


def crowding(count: int) -> float:
    """What sizes are multiplied by on a map of so many features."""
    return float(np.clip((600 / max(count, 1)) ** 0.3, 0.4, 1.25))


def boldness(patches: int, are_filled: bool) -> float:
    """The same for outlines. Many must be finer, and one with no fill needs a bolder line."""
    return float(np.clip((8 / max(patches, 1)) ** 0.3, 0.6, 1)) * (1 if are_filled else 1.4)
