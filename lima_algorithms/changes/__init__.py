"""Change over time. Offers `Periods` of the calendar."""

from .periods import Periods, periods_of

__all__ = ["Periods", "periods_of"]
