"""One number at each place."""

from __future__ import annotations

import re

from ...lima_algorithms.support import tr
from ..reading.marks import read_numbers
from .kind import Kind


class Numbers(Kind):
    read = staticmethod(read_numbers)
    has_level = True
    value_ramp = "ordered"

    @property
    def names_patches(self) -> bool:
        return bool(self.settings.other_marks)

    def round_neighbours(self) -> tuple[str, str]:
        scale = {"rank": tr("rank"), "log": tr("logarithm")}.get(self.settings.transform)
        if scale:
            return tr("average a {scale} of ", scale=scale), ""
        return tr("average "), self.after_a_mean()

    def after_a_mean(self) -> str:
        if self.unit:
            return f" {self.unit}"
        is_plural = re.fullmatch(r"[a-z]+[^su]s", self.field) is not None
        return f" {self.field}" if is_plural else tr(" in {field}", field=self.field)
