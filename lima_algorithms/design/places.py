"""Moved to `grouping`."""

from ..grouping import merged, place_numbers

__all__ = ["merged", "place_numbers"]
