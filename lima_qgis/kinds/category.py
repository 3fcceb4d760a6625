"""One of several named categories."""

from __future__ import annotations

from ...lima_algorithms import PatchResult
from ...lima_algorithms.support import per_cent, tr
from ..reading.marks import read_category
from .kind import Kind
from .names import Noun


class Category(Kind):
    read = staticmethod(read_category)
    patches_by = "name"

    @staticmethod
    def label() -> str:
        return tr("Categories")

    @property
    def in_per_cent(self) -> bool:
        return True

    def neighbours(self, distance: str, value: str) -> str:
        return tr(
            "Neighbours about {distance} away are {value} of its own {field}.",
            distance=distance,
            value=value,
            field=self.field,
        )

    def differences(self, span: str, noun: Noun) -> tuple[str, str]:
        return (
            tr(
                "Neighbours {span} away are of other kinds more often than chance would give.",
                span=span,
            ),
            tr(
                "Neighbours {span} away are of its own kind more often than chance would give.",
                span=span,
            ),
        )

    def pair_differences(self, span: str, noun: Noun) -> tuple[str, str]:
        return (
            tr(
                "{Features} {span} apart are of different kinds more often than chance would give.",
                span=span,
                Features=noun.many.capitalize(),
            ),
            tr(
                "{Features} {span} apart are of one kind more often than chance would give.",
                span=span,
                Features=noun.many.capitalize(),
            ),
        )

    def differences_nearby(self) -> tuple[str, str]:
        return tr("Among other kinds"), tr("Among their own kind")

    def patch_kind(self, side: str, column: str) -> str:
        return column

    def level(self, patches: PatchResult, row: int, value: str) -> str:
        name = patches.name[row]
        return tr(
            "the share with {field} = {name} is {share}", field=self.subject, name=name, share=value
        )

    def category_of(self, patches: PatchResult, row: int) -> str:
        return str(patches.name[row])

    def patch_headings(self) -> list[str]:
        return [tr("Share"), tr("Expected"), "p"]

    def patch_amount(self, value: float, column: str) -> str:
        return per_cent(value)

    def scan_methods(self) -> list[str]:
        return [
            tr(
                "Patches were found by a scan of each category's likelihood ratio over circles of "
                "nearest points (after Kulldorff 1997), with p-values from the largest statistic "
                "in as "
                "many permutations; their edges were then fitted to the data."
            )
        ]

    def methods(self) -> list[str]:
        return [tr("The marks were categories.")]


KIND = Category
