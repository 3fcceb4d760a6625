"""Numbers as people read them."""

from __future__ import annotations

import numpy as np


def counted(count: int, noun: str) -> str:
    """Write "1 point" or "2,500 points"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def rounded(value: float) -> str:
    """Write a measurement to three significant digits, without an exponent when it is large."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def per_cent(share: float) -> str:
    """A small share keeps one digit, so that it does not read as none."""
    if not 0 < share < 0.01:
        return f"{share:.0%}"
    return np.format_float_positional(100 * share, precision=1, fractional=False, trim="-") + "%"


def with_unit(distance: float, unit: str) -> str:
    return f"{rounded(distance)} {unit}".rstrip()


def probability(p: float) -> str:
    return np.format_float_positional(p, precision=3, fractional=False, trim="-")
