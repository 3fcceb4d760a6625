"""One entry of a map's legend. QGIS and Matplotlib draw from the same ones."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .palette import AREA_GREYS, darkened

DOT = 1.5  # mm, on a layer of up to 600 features
PATCH_LINE, PATCH_CASING = 0.65, 1.25  # mm
BAND, BAND_CASING = 1.9, 2.6  # mm: a patch of lines lies under them
CORRIDOR, NEXT_BEST, CORRIDOR_CASING = 0.9, 0.4, 1.6  # mm, and the factor for their white edge
MOST_BORDERED = 2_000  # among more features, borders would grey the map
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
    opacity: float = 0.2  # of the fill of a patch

    @property
    def fill(self) -> str:
        """The colour for areas, where a grey that suits a dot would be too heavy."""
        return AREA_GREYS.get(self.colour, self.colour)

    @property
    def tint(self) -> str:
        """The fill of a patch as it looks on white."""
        parts = bytes.fromhex(self.colour[1:])
        return "#" + bytes(round(255 - self.opacity * (255 - part)) for part in parts).hex()

    def width(self, count: int) -> float:
        """A line's width in mm, on a map of this many features."""
        return 0.28 * self.size**1.4 * crowding(count) ** 0.5

    def boldness(self, count: int) -> float:
        """The weight of a patch's outline: finer for many patches, bolder with no fill."""
        return float(np.clip((8 / max(count, 1)) ** 0.3, 0.6, 1)) * (1 if self.opacity else 1.4)

    def corridor_width(self, count: int) -> float:
        """In mm, for one of so many."""
        return NEXT_BEST if self.is_dashed else CORRIDOR * self.boldness(count)

    @property
    def ink(self) -> str:
        """The colour behind a patch's white number."""
        return darkened(self.ring or self.colour, 0.3)


def crowding(count: int) -> float:
    """The factor by which symbols shrink on a map of this many features."""
    return float(np.clip((600 / max(count, 1)) ** 0.3, 0.4, 1.25))
