"""Where points are: coordinates in the plane or on the globe, and who is near in a straight line.

Offers `Space`, which cuts points into blocks and measures each block's `Surroundings`.
"""

from .geometries import degrees_advice, line_arrays, point_array
from .kernels import KERNELS, PairWeights, Smoothing
from .straight import WITHIN, Space, Surroundings, enclosing_ball, kd_tree
from .surfaces import WGS84_RADIUS, Globe, Plane, Surface, surface_for
from .window import Window

__all__ = [
    "KERNELS",
    "WGS84_RADIUS",
    "WITHIN",
    "Globe",
    "PairWeights",
    "Plane",
    "Smoothing",
    "Space",
    "Surface",
    "Surroundings",
    "Window",
    "degrees_advice",
    "enclosing_ball",
    "kd_tree",
    "line_arrays",
    "point_array",
    "surface_for",
]
