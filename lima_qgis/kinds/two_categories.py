"""One category at a point against another among its neighbours."""

from __future__ import annotations

from dataclasses import replace

from ...lima_algorithms import PatchResult
from ...lima_algorithms.analyses import Study
from ...lima_algorithms.support import per_cent, tr
from .kind import Namer, Remarks
from .names import Noun
from .one_category import OneCategory


class TwoCategories(OneCategory):
    @property
    def in_per_cent(self) -> bool:
        return True

    @property
    def names_patches(self) -> bool:
        return True

    @property
    def subject(self) -> str:
        own = f"“{self.settings.marks[0]}” = {self.settings.category}"
        other = f"“{self.field}” = {self.settings.other_category}"
        if not self.settings.other_marks:
            other = self.settings.other_category
        return tr("{own} against {other}", own=own, other=other)

    def neighbours(self, distance: str, value: str) -> str:
        return self._alone(self.settings.other_category).neighbours(distance, value)

    def levels(self, span: str) -> tuple[str, str]:
        return self._alone(self.settings.other_category).levels(span)

    def levels_nearby(self) -> tuple[str, str]:
        return self._alone(self.settings.other_category).levels_nearby()

    def column(self, name: str) -> str:
        return self.settings.category if name == "marks" else self.settings.other_category

    def patch_kind(self, side: str, column: str) -> str:
        return self._alone(column).patch_kind(side, column)

    def level(self, patches: PatchResult, row: int, value: str) -> str:
        own = patches.name[row] == "marks"
        field, name = self.settings.marks[0] if own else self.field, self.column(patches.name[row])
        return tr(
            "the share with {field} = {name} is {share}", field=f"“{field}”", name=name, share=value
        )

    def category_of(self, patches: PatchResult, row: int) -> str:
        is_of_first = patches.name[row] == "marks" or not self.settings.other_marks
        return self.column(patches.name[row]) if is_of_first else ""

    def patch_headings(self) -> list[str]:
        return self._alone(self.settings.category).patch_headings()

    def patch_amount(self, value: float, column: str) -> str:
        return per_cent(value)

    def remarks(
        self, study: Study, patches: PatchResult | None, noun: Noun, names: Namer
    ) -> Remarks:
        if patches is None or not len(patches.p):
            return Remarks()
        return Remarks([tr("Each patch is of one category alone, not of how the two go together.")])

    def methods(self) -> list[str]:
        text = tr(
            "It was set against the neighbours' mark, which was 1 for “{name}” and 0 otherwise.",
            name=self.settings.other_category,
        )
        return [*super().methods(), text]

    def _alone(self, category: str) -> OneCategory:
        settings = replace(self.settings, category=category, other_category=None, other_marks=[])
        return OneCategory(settings, self.unit, self.origin)


KIND = TwoCategories
