"""Fields and features as a sentence names them."""

from __future__ import annotations

import re
from dataclasses import dataclass

from qgis.core import QgsWkbTypes

from ...lima_algorithms.support import rounded, tr, trn


@dataclass(frozen=True)
class Noun:
    """What the features are called."""

    one: str
    many: str

    @classmethod
    def of(cls, geometry: QgsWkbTypes.GeometryType) -> Noun:
        types = QgsWkbTypes.GeometryType
        if geometry == types.PolygonGeometry:
            return cls(tr("area"), tr("areas"))
        if geometry == types.LineGeometry:
            return cls(tr("street"), tr("streets"))
        return cls(tr("point"), tr("points"))

    def counted(self, n: int) -> str:
        """Such as "9 places". A record saved in another language keeps its own nouns."""
        phrases = {
            tr("points"): trn("{n:,} point", "{n:,} points", n),
            tr("areas"): trn("{n:,} area", "{n:,} areas", n),
            tr("streets"): trn("{n:,} street", "{n:,} streets", n),
            tr("places"): trn("{n:,} place", "{n:,} places", n),
            tr("rows"): trn("{n:,} row", "{n:,} rows", n),
            tr("hexagons"): trn("{n:,} hexagon", "{n:,} hexagons", n),
            tr("street pieces"): trn("{n:,} street piece", "{n:,} street pieces", n),
        }
        return phrases.get(self.many, f"{n:,} {self.one if n == 1 else self.many}")


def field_names(fields: list[str]) -> str:
    if len(fields) == 1:
        return f"“{fields[0]}”"
    if len({re.sub(r"\d+", "#", name) for name in fields}) > 1 and len(fields) <= 4:
        return ", ".join(f"“{name}”" for name in fields)
    return tr("“{first}” to “{last}”", first=fields[0], last=fields[-1])


def count_text(count: float) -> str:
    """A count, which has a fraction only while it is under 10."""
    return f"{count:,.0f}" if count >= 10 else f"{count:.2g}"


def ratio_text(ratio: float) -> str:
    """With enough digits that it does not read as 1."""
    if abs(ratio - 1) < 0.15:
        return f"{ratio:.{2 if abs(ratio - 1) >= 0.005 else 3}f}"
    return rounded(float(f"{ratio:.2g}"))


def excess_text(observed: float, expected: float, cases: str) -> str:
    figures = {"cases": cases, "expected": count_text(expected)}
    if not observed:
        return tr("no {cases} where {expected} were expected", **figures)
    return tr(
        "{observed} {cases} where {expected} were expected, {ratio} times as many",
        observed=count_text(observed),
        ratio=ratio_text(observed / expected),
        **figures,
    )


def is_plural(field: str) -> bool:
    """Whether it can follow a number, as in "12 deaths"."""
    return re.fullmatch(r"[a-z]+[^sui]s", field) is not None
