"""The map of classes: colour is the class, size the strength, and an outline means q ≤ alpha."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsProperty,
    QgsSymbol,
    QgsSymbolLayer,
    QgsVectorLayer,
)

from ...lima_algorithms.inference import (
    DIFFERENCE_CLASSES,
    LEVEL_CLASSES,
    NOT_SIGNIFICANT,
    NOT_TESTED,
)
from ...lima_algorithms.plots import CLASS_COLOURS
from ...lima_algorithms.support import tr
from ..reading.points import POLYGON
from ..running.wording import Words
from .styles import marker, set_rules

SMALLEST, LARGEST = 1.3, 4.4  # mm, on a layer of up to 600 points
FAINTEST = 0.72  # the opacity of the weakest polygon: any paler is the colour of another class
INK = "#1a1a1a"
_PROPERTY = QgsSymbolLayer.Property


@dataclass(frozen=True)
class PointLook:
    words: Words
    count: int
    scale: tuple[float, float]  # the |z| of the weakest symbol and of the strongest
    by_chance: bool
    has_both_sides: bool

    def apply(self, layer: QgsVectorLayer) -> None:
        settings, symbols = self.words.settings, Symbols.for_layer(layer, self.count)
        strong, rules = f'"lima_q" <= {settings.alpha!r}', []
        grade = f'coalesce(scale_linear(abs("lima_z"), {self.scale[0]}, {self.scale[1]}, 0, 1), 0)'
        for name in DIFFERENCE_CLASSES if settings.test_function().similar_side else LEVEL_CLASSES:
            label, is_class = self.words.class_name(name), f"\"lima_class\" = '{name}'"
            if not self.by_chance:
                symbol = symbols.graded(CLASS_COLOURS[name], True, grade)
                rules.append(
                    (f"{label}, q ≤ {settings.alpha:g}", f"{is_class} AND {strong}", symbol, 2)
                )
            if settings.correction != "fdr":
                label = tr("{name} (what chance gives)", name=label) if self.by_chance else label
                symbol = symbols.graded(
                    CLASS_COLOURS[name], False, "0" if self.by_chance else grade
                )
                rules.append((label, f"{is_class} AND NOT {strong}", symbol, 2))
        rules += [
            (tr("Not significant"), f"\"lima_class\" = '{NOT_SIGNIFICANT}'", symbols.quiet(), 1),
            (tr("Not tested"), f"\"lima_class\" = '{NOT_TESTED}'", symbols.not_tested(), 0),
        ]
        # These draw nothing. They are the key to what the rules above vary by themselves.
        keys = [(tr("Unusual on both sides"), symbols.both_sides())] * self.has_both_sides
        if not self.by_chance:
            weak, strongest = tr("Weak: |z| up to {0:g}"), tr("Strong: |z| from {0:g}")
            keys += [
                (weak.format(self.scale[0]), symbols.key(0)),
                (strongest.format(self.scale[1]), symbols.key(1)),
            ]
        set_rules(layer, [*rules, *((label, "FALSE", symbol, 0) for label, symbol in keys)])
        strongest_last = QgsFeatureRequest.OrderByClause('abs("lima_z")', True, True)
        layer.renderer().setOrderBy(QgsFeatureRequest.OrderBy([strongest_last]))
        layer.renderer().setOrderByEnabled(True)


@dataclass(frozen=True)
class Symbols:
    """The same set as markers or as fills."""

    are_fills: bool
    size: float  # smaller on a crowded map

    @classmethod
    def for_layer(cls, layer: QgsVectorLayer, count: int) -> Symbols:
        return cls(
            layer.geometryType() == POLYGON, min(1.0, max(0.33, (600 / max(count, 1)) ** 0.3))
        )

    def plain(self, colour: str, outlined: bool = False, grade: float = 0.45) -> QgsSymbol:
        outline = INK if outlined else "#ffffff"
        if self.are_fills:
            width = 0.25 * self.size if outlined else 0.1
            return QgsFillSymbol.createSimple(
                {"color": colour, "outline_color": outline, "outline_width": f"{width:.2f}"}
            )
        symbol = marker(colour, self.size * (SMALLEST + grade * (LARGEST - SMALLEST)), outline)
        symbol.symbolLayer(0).setStrokeWidth(0.14 * self.size**2)
        return symbol

    def graded(self, colour: str, outlined: bool, grade: str) -> QgsSymbol:
        """`grade` is an expression from 0 to 1."""
        symbol, is_both = (
            self.plain(colour, outlined, 0.45 if outlined else 0.3),
            "\"lima_side\" = 'both'",
        )
        if self.are_fills:
            alpha = f"255 * ({FAINTEST} + {1 - FAINTEST:.2f} * {grade})"
            _vary(symbol, _PROPERTY.PropertyFillColor, f"set_color_part(@value, 'alpha', {alpha})")
            symbol.appendSymbolLayer(_hatching())
            symbol.symbolLayer(1).setRenderingPass(3)
            _vary(symbol, _PROPERTY.PropertyLayerEnabled, f"coalesce({is_both}, FALSE)", 1)
            return symbol
        _vary(
            symbol,
            _PROPERTY.PropertySize,
            f"{self.size:.2f} * ({SMALLEST} + {LARGEST - SMALLEST:.1f} * {grade})",
        )
        _vary(symbol, _PROPERTY.PropertyName, f"if({is_both}, 'diamond', 'circle')")
        return symbol

    def quiet(self) -> QgsSymbol:
        colour = CLASS_COLOURS[NOT_SIGNIFICANT]
        return (
            self.plain("#e8e8e8") if self.are_fills else marker(colour, 1.2 * self.size, "#969696")
        )

    def not_tested(self) -> QgsSymbol:
        """On a white ground, so that it shows over the input's own symbols."""
        dark = CLASS_COLOURS[NOT_TESTED]
        if self.are_fills:
            return QgsFillSymbol.createSimple(
                {
                    "color": dark,
                    "style": "diagonal_x",
                    "outline_color": dark,
                    "outline_width": "0.1",
                }
            )
        symbol = marker(dark, 1.5 * self.size, dark, "cross2")
        symbol.symbolLayer(0).setStrokeWidth(0.25 * self.size)
        symbol.insertSymbolLayer(
            0, marker("#ffffff", 1 + 1.5 * self.size, "#ffffff").takeSymbolLayer(0)
        )
        return symbol

    def both_sides(self) -> QgsSymbol:
        if not self.are_fills:
            return marker("#969696", 2.6, INK, "diamond")
        symbol = self.plain("#969696")
        symbol.appendSymbolLayer(_hatching())
        return symbol

    def key(self, grade: float) -> QgsSymbol:
        symbol = self.plain("#737373", grade=grade)
        symbol.setOpacity(FAINTEST if self.are_fills and not grade else 1.0)
        return symbol


def _hatching() -> QgsSymbolLayer:
    hatched = QgsFillSymbol.createSimple(
        {"color": "#ffffff", "style": "b_diagonal", "outline_style": "no"}
    )
    return hatched.takeSymbolLayer(0)


def _vary(symbol: QgsSymbol, key: Any, expression: str, part: int = 0) -> None:
    symbol.symbolLayer(part).setDataDefinedProperty(key, QgsProperty.fromExpression(expression))
