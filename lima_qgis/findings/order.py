"""Patches of counts and of change, numbered as a reader needs them."""

from __future__ import annotations

from dataclasses import fields, replace
from typing import TypeVar

import numpy as np

from ...lima_algorithms import ChangeResult, PatchResult
from ..sites.analysis import Analysis

Result = TypeVar("Result", PatchResult, ChangeResult)
BY_ROW = ("patch", "reason", "place_observed", "place_expected")


def high_first(analysis: Analysis, result: Result) -> Result:
    """Then by the size of the excess, but SaTScan's test keeps SaTScan's order."""
    if isinstance(result, PatchResult) and analysis.counts is None:
        return result
    if isinstance(result, ChangeResult) and analysis.settings.poisson:
        return result  # its cautions name patches by their numbers
    size = np.abs(result.observed - result.expected)
    if isinstance(result, ChangeResult) and not analysis.study.sites.by_place.are_counts:
        size = size * result.points * (result.last - result.first + 1)
    order = np.lexsort((-size * (not analysis.settings.poisson), result.side != "upper"))
    columns = {field.name: getattr(result, field.name) for field in fields(result)}
    moved = {
        name: column[order]
        for name, column in columns.items()
        if isinstance(column, np.ndarray) and name not in BY_ROW and len(column)
    }
    return replace(result, patch=np.append(0, order.argsort() + 1)[result.patch], **moved)
