"""One category against the rest: a number that is 1 or 0."""

from __future__ import annotations

from ...lima_algorithms import PatchResult
from ...lima_algorithms.support import per_cent, tr
from ..reading.marks import read_category
from .numbers import Numbers


class OneCategory(Numbers):
    read = staticmethod(read_category)
    may_be_counts = False

    @property
    def in_per_cent(self) -> bool:
        return not self.settings.other_marks

    @property
    def subject(self) -> str:
        own = f"“{self.settings.marks[0]}”"
        return super().subject.replace(own, f"{own} = {self.settings.category}", 1)

    def neighbours(self, distance: str, value: str) -> str:
        if self.settings.other_marks:
            return super().neighbours(distance, value)
        return tr(
            "Neighbours about {distance} away are {value} {category}.",
            distance=distance,
            value=value,
            category=self.settings.category,
        )

    def levels(self, span: str) -> tuple[str, str]:
        if self.settings.other_marks:
            return super().levels(span)
        return (
            tr(
                "Neighbours {span} away are {category} more often than chance would give.",
                span=span,
                category=self.settings.category,
            ),
            tr(
                "Neighbours {span} away are {category} less often than chance would give.",
                span=span,
                category=self.settings.category,
            ),
        )

    def levels_nearby(self) -> tuple[str, str]:
        if self.settings.other_marks:
            return super().levels_nearby()
        name = self.settings.category
        return tr("More {category} nearby", category=name), tr(
            "Less {category} nearby", category=name
        )

    def patch_kind(self, side: str, column: str) -> str:
        if column in self.settings.other_marks:
            return super().patch_kind(side, column)
        if side == "upper":
            return tr("rich in {category}", category=self.settings.category)
        return tr("poor in {category}", category=self.settings.category)

    def level(self, patches: PatchResult, row: int, value: str) -> str:
        if not (name := self.category_of(patches, row)):
            return super().level(patches, row, value)
        field = f"“{self.settings.marks[0]}”"
        return tr("the share with {field} = {name} is {share}", field=field, name=name, share=value)

    def category_of(self, patches: PatchResult, row: int) -> str:
        is_other = self.column(patches.name[row]) in self.settings.other_marks
        return "" if is_other else str(self.settings.category)

    def patch_headings(self) -> list[str]:
        return [tr("Mean") if self.settings.other_marks else tr("Share"), tr("Expected"), "p"]

    def patch_amount(self, value: float, column: str) -> str:
        is_other = column in self.settings.other_marks
        return super().patch_amount(value, column) if is_other else per_cent(value)

    def methods(self) -> list[str]:
        return [tr("The mark was 1 for “{name}” and 0 otherwise.", name=self.settings.category)]


KIND = OneCategory
