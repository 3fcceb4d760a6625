"""Checks of the data: each is a small function from `Sites` to messages."""

from .counts import suits_chance_alone
from .every_check import diagnose

__all__ = ["diagnose", "suits_chance_alone"]
