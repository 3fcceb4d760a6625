"""Checks of the data: each is a small function from `Sites` to messages."""

from .every_check import diagnose

__all__ = ["diagnose"]
