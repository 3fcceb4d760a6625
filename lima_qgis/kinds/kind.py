"""What every kind of mark is asked, with the answers that most give."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from ...lima_algorithms.support import rounded, tr
from ..common.settings import Settings
from ..reading.fields import Fields
from ..reading.marks import ReadMarks


@dataclass(frozen=True)
class Kind:
    """Pairs of sentences are for the upper side and the lower, with places for `Words` to fill."""

    settings: Settings
    unit: str = ""  # of the values

    is_over_time: ClassVar[bool] = False
    patches_by: ClassVar[str] = "side"  # the field that colours them, or "name" with no low side
    map_field: ClassVar[str] = "lima_class"  # the field that colours the features
    has_level: ClassVar[bool] = False  # whether neighbours can be high or low
    value_ramp: ClassVar[str] = ""  # "ordered" or "cyclic", if there is one value to colour by

    @staticmethod
    def read(fields: Fields, settings: Settings) -> ReadMarks:
        raise NotImplementedError

    @property
    def field(self) -> str:
        """What the neighbours are measured by."""
        return (self.settings.other_marks or self.settings.marks)[0]

    @property
    def names_patches(self) -> bool:
        return True

    @property
    def in_per_cent(self) -> bool:
        """Whether what is said of the neighbours is a share."""
        return False

    def round_neighbours(self) -> tuple[str, str]:
        """What stands before and after the neighbours' value."""
        raise NotImplementedError

    def levels(self) -> tuple[str, str]:
        return (
            tr("Neighbours {span} away have larger values than {chance}."),
            tr("Neighbours {span} away have smaller values than {chance}."),
        )

    def differences(self) -> tuple[str, str]:
        return (
            tr("Neighbours {span} away differ from this {feature} more than {chance}."),
            tr("Neighbours {span} away are more like this {feature} than {chance}."),
        )

    def pair_differences(self) -> tuple[str, str]:
        return (
            tr("{Features} {span} apart differ more than {chance}."),
            tr("{Features} {span} apart are more alike than {chance}."),
        )

    def levels_nearby(self) -> tuple[str, str]:
        """For a legend, like the next."""
        return tr("Higher {0} nearby").format(self.field), tr("Lower {0} nearby").format(self.field)

    def differences_nearby(self) -> tuple[str, str]:
        return tr("Unlike its neighbours"), tr("Like its neighbours")

    def class_name(self, name: str) -> str:
        return name

    def patch_kind(self, side: str, column: str) -> str:
        return f"{tr('high') if side == 'upper' else tr('low')} {column}".strip()

    def patch_amount(self, value: float, column: str) -> str:
        scale = {"rank": tr("rank "), "log": tr("log ")}.get(self.settings.transform, "")
        return scale + rounded(value)

    def methods(self) -> list[str]:
        """What a paper must say of the marks."""
        return []
