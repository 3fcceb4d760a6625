"""The arrays that a study is given, as tables of floats with NaN where a value is empty."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..marks import Given, mark_table, read_categories, usable_rows
from ..support import LimaError, checks, counted, frames
from .options import Options

EVERY_TIME = slice(None)
EMPTY_OTHER = "Empty value of the neighbours' variable"
EMPTY_GROUP = "Empty group"
EMPTY_COVARIATE = "Empty covariate"


@dataclass(frozen=True)
class Covariate:
    name: str
    values: np.ndarray
    levels: tuple[str, ...] = ()  # of a factor, whose values are places in this
    may_be_codes: bool = False  # of a number; settled once the rows that take part are known

    @property
    def is_factor(self) -> bool:
        return bool(self.levels)


@dataclass(frozen=True)
class Columns:
    marks: np.ndarray  # (rows × columns); categories' codes, or counts and their populations
    names: tuple[str, ...]  # of the categories, or of the columns
    other_marks: np.ndarray | None
    groups: np.ndarray | None
    covariates: list[Covariate]
    warnings: list[str]

    def reasons(self, options: Options, times: np.ndarray | slice = EVERY_TIME) -> np.ndarray:
        """Why each row cannot take part wherever it lies, or "". Only these `times` count."""
        reason = np.full(len(self.marks), "", dtype=object)
        for covariate in self.covariates:
            reason[np.isnan(covariate.values)] = EMPTY_COVARIATE
        if self.groups is not None:
            reason[np.isnan(self.groups)] = EMPTY_GROUP
        if self.other_marks is not None:
            reason[~usable_rows(~np.isnan(self.other_marks[:, times]), options.gaps)] = EMPTY_OTHER
        own = options.mark_kind.reasons(self.marks[:, times], options.gaps)
        return np.where(own == "", reason, own.astype(object))


def read_columns(
    count: int,
    options: Options,
    marks: Any,
    other_marks: Any = None,
    groups: Any = None,
    covariates: Any = None,
    population: Any = None,
) -> Columns:
    if options.category is None:
        given = options.mark_kind.read(marks, count)
    else:
        categories = read_categories("marks", marks, count)
        code, codes = categories.code_of(options.category), categories.codes[:, None]
        is_it = np.where(np.isnan(codes), np.nan, codes == code)
        given = Given(is_it, (categories.names[code],), categories.notes())
    table, names, warnings = options.mark_kind.out_of(given, population)
    if other_marks is not None:
        other_marks = _other_table(other_marks, table, options)
    if groups is not None:
        categories = read_categories("groups", groups, count)
        groups, warnings = categories.codes, warnings + categories.notes()
    return Columns(table, names, other_marks, groups, _covariates(covariates, count), warnings)


def _other_table(other_marks: Any, table: np.ndarray, options: Options) -> np.ndarray:
    if not options.mark_kind.is_plain:
        raise LimaError(
            "`other_marks` needs numbers at both ends. Leave it empty, or name one `category` to "
            "set against it."
        )
    other = mark_table(other_marks, len(table), "other_marks")
    if other.shape != table.shape:
        raise LimaError(
            f"`other_marks` has {counted(other.shape[1], 'value')} for each point, but the marks "
            f"have {table.shape[1]}. Give as many of each."
        )
    return other


def _covariates(given: Any, count: int) -> list[Covariate]:
    if given is None:
        return []
    if hasattr(given, "columns") or isinstance(given, Mapping):
        named = {str(name): given[name] for name in given}
    elif hasattr(given, "isna"):  # one column of pandas, whose type must not be lost
        named = {str(getattr(given, "name", None) or "column 1"): given}
    else:
        is_typed = isinstance(given, np.ndarray)
        table = given if is_typed else np.ma.filled(np.ma.asarray(given, dtype=object), "")
        if table.ndim not in (1, 2) or len(table) != count:
            raise LimaError(
                f"`covariates` has shape {table.shape}, for {count:,} points. Give one row for "
                "each point."
            )
        named = {f"column {n}": column for n, column in enumerate(table.reshape(count, -1).T, 1)}
    return [_covariate(name, column, count) for name, column in named.items()]


def _covariate(name: str, column: Any, count: int) -> Covariate:
    categories = read_categories("covariates", column, count)
    factor = Covariate(name, categories.codes, categories.names)
    if frames.is_categorical(column):
        return factor
    if getattr(getattr(column, "dtype", None), "kind", "") in ("m", "M"):
        return Covariate(name, checks.floats("covariates", column).ravel())
    try:
        numbers = np.array([*map(float, categories.names), np.nan])
    except ValueError:
        return factor
    return Covariate(name, numbers[np.nan_to_num(categories.codes, nan=-1).astype(np.intp)])
