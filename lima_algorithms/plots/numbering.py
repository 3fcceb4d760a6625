"""Where the patches' numbers go on a map."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..space import kd_tree
from .legend import NUMBERED_PART
from .one_curve import FONT_SIZE

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_NUMBERED = 10


def number_patches(
    axes: Axes,
    shapes: Sequence[list[np.ndarray]],
    inks: dict[int, str],
    width: float,
    are_lines: bool,
) -> None:
    """Inside each large part of the best, and beside a small patch, which a number would hide."""
    look = {"ha": "center", "va": "center", "weight": "bold", "size": FONT_SIZE - 1, "c": "white"}
    room, taken = NUMBERED_PART * width, list[np.ndarray]()
    for row, shape in enumerate(shapes[:MOST_NUMBERED]):
        places = [] if are_lines else [_inside(ring) for ring in shape if _area(ring) >= room**2]
        if shape and not places:
            others = [part for other in shapes if other is not shape for part in other]
            part = np.vstack(shape) if are_lines else max(shape, key=_area)
            places = [_beside(part, [*others, *taken], room)]
        taken += places
        badge = {"boxstyle": "round,pad=0.2", "fc": inks[row], "ec": "white", "lw": 0.6}
        for place in places:
            axes.text(*place, str(row + 1), bbox=badge, zorder=6 + 1 / (row + 1), **look)


def _area(ring: np.ndarray) -> float:
    """Outer rings run clockwise, so that of a hole is negative."""
    x, y = (ring - ring[0]).T
    return float(np.diff(x) @ (y[1:] + y[:-1]) / 2)


def _inside(ring: np.ndarray) -> np.ndarray:
    """The middle of the widest stretch across it at half its height."""
    level = (ring[:, 1].min() + ring[:, 1].max()) / 2
    crossing = np.flatnonzero(np.diff(ring[:, 1] > level))
    (x, y), (next_x, next_y) = ring[crossing].T, ring[crossing + 1].T
    stretches = np.sort(x + (level - y) * (next_x - x) / (next_y - y)).reshape(-1, 2)
    return np.array([stretches[np.diff(stretches).argmax()].mean(), level])


def _beside(part: np.ndarray, others: list[np.ndarray], room: float) -> np.ndarray:
    """Just beyond its edge, as high as is clear of the others."""
    angles = np.pi / 2 + np.pi / 4 * np.array([0, -1, 1, -2, 2, -3, 3, 4])
    outward = np.column_stack([np.cos(angles), np.sin(angles)])
    places = part[(part @ outward.T).argmax(axis=0)] + 0.4 * room * outward
    clear = kd_tree(np.vstack(others)).query(places)[0] if others else np.zeros(len(places))
    return places[np.minimum(clear, room).argmax()]
