"""Tables and columns of pandas, known by their attributes so that it is never imported."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, Union

from .errors import LimaError
from .text import Setting, tr

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    Columns = Union[ArrayLike, Mapping[str, ArrayLike]]  # a table, or columns by name


def is_categorical(values: Any) -> bool:
    """Whether it is one column that pandas holds as categories, even if they are digits."""
    kinds = list(values.dtypes) if hasattr(values, "columns") else [getattr(values, "dtype", None)]
    return [getattr(kind, "name", "") for kind in kinds] == ["category"]


def shared_index(arguments: Mapping[str, Any]) -> Any:
    """The index that the arguments have, if any. Rows pair by position, so it must be one."""
    first, index = "", None
    for name, other in _indexes(arguments):
        if index is None:
            first, index = name, other
        elif len(other) == len(index) and not other.equals(index):
            raise LimaError(
                tr(
                    "{first} and {name} have different indexes, so their rows may not belong "
                    "together. Align them with `.reindex`, or pass `.to_numpy()` to pair them by "
                    "position.",
                    first=Setting(first),
                    name=Setting(name),
                )
            )
    return index


def with_columns_by_name(arguments: Mapping[str, Any], names: tuple[str, ...]) -> dict[str, Any]:
    """Where `points` is a table, the arguments of these `names` may name its columns."""
    table = arguments["points"]
    if not hasattr(table, "columns"):
        return dict(arguments)
    return {**arguments, **{name: _by_name(table, name, arguments[name]) for name in names}}


def _indexes(arguments: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, given in arguments.items():
        if isinstance(given, Mapping):
            yield from _indexes({f"{name}[{key!r}]": column for key, column in given.items()})
        elif hasattr(getattr(given, "index", None), "equals"):
            yield name, given.index


def _by_name(table: Any, argument: str, given: Any) -> Any:
    """The columns that `given` names. A list as long as the table is values, not names."""
    names = [given] if isinstance(given, str) else given
    is_list = isinstance(names, (list, tuple)) and all(isinstance(name, str) for name in names)
    if not is_list or (len(names) == len(table) and not set(names) <= set(table.columns)):
        return given
    for name in names:
        if name not in table.columns:
            listed = ", ".join(map(str, table.columns))
            raise LimaError(
                tr(
                    "{argument} names “{name}”, which is no column. Choose from: {listed}.",
                    argument=Setting(argument),
                    name=name,
                    listed=listed,
                )
            )
    return table[list(names)]
