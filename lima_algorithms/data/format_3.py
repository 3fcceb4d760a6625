"""Which covariates release 1.2.0 could take as codes, for its outputs. Never change this rule."""

from __future__ import annotations

import re

import numpy as np


def format_3_may_be_codes(name: str, values: np.ndarray) -> bool:
    """Mostly whole numbers, unless they are named as ages or years, or look like years."""
    words = {word.lower() for word in re.findall("[A-Z]?[a-z]+|[A-Z]+", name)}
    if words & {"age", "ages", "year", "years", "yr"}:
        return False
    are_years = 1700 <= values.min() <= values.max() <= 2100
    return bool(np.mean(values == np.round(values)) >= 0.9 and not are_years)
