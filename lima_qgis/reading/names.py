"""What the user calls each feature."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsExpression, QgsExpressionContext, QgsFeature

from .cells import is_null
from .sources import Source


def feature_names(source: Source, features: Sequence[QgsFeature]) -> list[str]:
    """By the layer's display name. None at all if that is a kind of thing, and names nothing."""
    if not source.display_name:
        return []
    expression, context = QgsExpression(source.display_name), QgsExpressionContext()
    context.setFields(source.features.fields())
    expression.prepare(context)
    names = []
    for feature in features:
        context.setFeature(feature)
        name = expression.evaluate(context)
        names.append("" if is_null(name) else str(name).strip())
    return names if len(set(names) - {""}) ** 2 >= len(names) else []
