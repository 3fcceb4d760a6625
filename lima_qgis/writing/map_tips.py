"""What hovering over a point shows."""

from __future__ import annotations

import html

from qgis.core import QgsExpression, QgsVectorLayer

from ...lima_algorithms.support import tr
from ..running.wording import Words


def add_map_tip(
    layer: QgsVectorLayer, mark_fields: list[str], words: Words, display_name: str
) -> None:
    def text(plain: str) -> str:
        return html.escape(plain).replace("[", "&#91;")

    def when(field: str, expression: str) -> str:
        return f"[% if(\"{field}\" IS NULL, '', '<br>' || {expression}) %]"

    def quoted(plain: str) -> str:
        return QgsExpression.quotedString(text(plain).replace("%]", "%&#93;"))

    def amount(field: str) -> str:
        if words.in_per_cent and not words.settings.other_marks:
            return f"round(100 * {field}, if({field} < 0.01, 3, 0)) || '%'"
        return _three_digits(field)

    parts = ['<b>[% "lima_class" %]</b>']
    if len(mark_fields) == 1:
        parts.append(f"<br>{text(mark_fields[0])}: [% {_escaped_value(mark_fields[0])} %]")
    distances = f'round("lima_rmin", 2) || {quoted(tr(" to "))} || round("lima_rmax", 2)'
    before, between, after = map(quoted, words.strength())
    where = [
        quoted(tr("Neighbours about ")),
        _three_digits("lima_rpeak"),
        quoted(tr(" {unit} away ", unit=words.unit)),
    ]
    strength = [
        *where,
        before,
        amount("lima_near"),
        between,
        amount("lima_exp"),
        after,
        "' (z = '",
        'round("lima_z", 1)',
        "')'",
    ]
    parts += [
        when("lima_p", "'p = ' || round(\"lima_p\", 5) || ', q = ' || round(\"lima_q\", 5)"),
        when(
            "lima_rmin",
            f"{quoted(tr('Unusual from '))} || {distances} || {quoted(' ' + words.unit)}",
        ),
        when("lima_z", " || ".join(strength)),
        when("lima_note", _escaped_value("lima_note")),
    ]
    layer.setMapTipTemplate("".join(parts))
    layer.setDisplayExpression(display_name or '"lima_id" || \': \' || "lima_class"')


def _three_digits(field: str) -> str:
    return f"round({field}, max(0, 2 - floor(log10(abs({field}) + 1e-12))))"


def _escaped_value(field: str) -> str:
    """An expression for a field's value as HTML text. "%]" in its name would end the template's."""
    name = " || ".join(
        QgsExpression.quotedString(part) for part in field.replace("%", "%\0").split("\0")
    )
    value = f"coalesce(to_string(attribute($currentfeature, {name})), '')"
    return f"replace(replace(replace({value}, '&', '&amp;'), '<', '&lt;'), '>', '&gt;')"
