"""Checks of the data."""

from .outliers import outlier_caution
from .repeats import repeats_caution

__all__ = ["outlier_caution", "repeats_caution"]
