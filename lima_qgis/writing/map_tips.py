"""What hovering over a feature or a patch shows."""

from __future__ import annotations

import html

from qgis.core import QgsExpression, QgsVectorLayer

from ...lima_algorithms.inference import NOT_SIGNIFICANT
from ...lima_algorithms.support import tr
from ..findings.finding import Finding
from ..kinds.wording import Words
from .symbology import Symbology


def add_map_tip(
    layer: QgsVectorLayer, mark_fields: list[str], words: Words, display_name: str
) -> None:
    """For a layer whose features were each tested."""
    parts = [f"<b>[% {_verdict(words)} %]</b>"]
    if len(mark_fields) == 1:
        parts.append(f"<br>{_text(mark_fields[0])}: [% {_escaped_value(mark_fields[0])} %]")
    peak = words.peak(
        f"{_slot(_three_digits('lima_rpeak'))} {words.unit}",
        _slot(_amount("lima_near", words)),
        _slot(_amount("lima_exp", words)),
    )
    test = "lima_class || ': p = ' || round(lima_p, 5) || ', q = ' || round(lima_q, 5)"
    parts += [
        *_counts(layer),
        _line("lima_z", _expression(peak)),
        _line("lima_p", test + " || coalesce(', z = ' || round(lima_z, 1), '')"),
        _line("lima_note", _escaped_value("lima_note")),
    ]
    layer.setMapTipTemplate("".join(parts))
    layer.setDisplayExpression(display_name or '"lima_id" || \': \' || "lima_class"')


def add_legend_tip(layer: QgsVectorLayer, symbology: Symbology) -> None:
    """Names the feature's entry in the legend, and its patch."""
    entries = (
        f"WHEN {rows.expression} THEN {_quoted(swatch.label)}" for swatch, rows in symbology.entries
    )
    parts = [f"<b>[% CASE {' '.join(entries)} END %]</b>", *_counts(layer)]
    if "lima_patch" in layer.fields().names():
        parts.append(
            _line("lima_patch", _expression(tr("In patch {number}", number=_slot("lima_patch"))))
        )
    layer.setMapTipTemplate("".join(parts))


def add_patch_tip(layer: QgsVectorLayer, finding: Finding) -> None:
    sentences = ", ".join(_quoted(row.sentence) for row in finding.patches)
    plain = _expression(tr("Patch {number}", number=_slot("lima_patch")))
    layer.setMapTipTemplate(
        f"[% coalesce(array_get(array({sentences}), lima_patch - 1), {plain}) %]"
    )


def add_corridor_tip(layer: QgsVectorLayer, finding: Finding) -> None:
    sentences = ", ".join(map(_quoted, finding.corridor_sentences))
    weak = _expression(tr("Corridor {rank}: not significant", rank=_slot('"rank"')))
    plain = _expression(tr("Corridor {rank}", rank=_slot('"rank"')))
    strong = f'coalesce(array_get(array({sentences}), "rank" - 1), {plain})'
    layer.setMapTipTemplate(f"[% if(lima_sig = 1, {strong}, {weak}) %]")


def _verdict(words: Words) -> str:
    """Such as "Higher than chance within 40 m"."""
    start, stop = _slot(_three_digits("lima_rmin")), _slot(_three_digits("lima_rmax"))
    within = _expression(tr("within {stop} {unit}", stop=stop, unit=words.unit))
    between = _expression(
        tr("at {start} to {stop} {unit}", start=start, stop=stop, unit=words.unit)
    )
    # A range that starts at the first distance starts half a step from 0.
    nearest = float(words.settings.max_distance or 0) / words.settings.steps
    where = _slot(f"if(lima_rmin < {nearest!r}, {within}, {between})")
    figures = {"usual": tr("expected") if words.settings.is_fair else tr("chance"), "where": where}
    is_first = "lima_class LIKE '%-High'"
    first = tr("Neighbours higher than {usual} {where}", **figures)
    second = tr("Neighbours lower than {usual} {where}", **figures)
    if words.settings.test_function().similar_side:
        is_first = "lima_class = 'Similar'"
        first = tr("More like its neighbours than {usual} {where}", **figures)
        second = tr("Less like its neighbours than {usual} {where}", **figures)
    both = tr("Unusual both ways {where}", where=where)
    return (
        f"CASE WHEN lima_class = '{NOT_SIGNIFICANT}' THEN {_quoted(tr('Nothing unusual nearby'))} "
        f"WHEN lima_side IS NULL THEN {_quoted(tr('Not tested'))} "
        f"WHEN lima_side = 'both' THEN {_expression(both)} "
        f"ELSE if({is_first}, {_expression(first)}, {_expression(second)}) END"
    )


def _counts(layer: QgsVectorLayer) -> list[str]:
    labels = {
        "lima_n": tr("Counted: {count}", count=_slot(_three_digits("lima_n"))),
        "lima_e": tr("Expected: {count}", count=_slot(_three_digits("lima_e"))),
        "lima_ratio": tr("Smoothed ratio: {ratio}", ratio=_slot(_three_digits("lima_ratio"))),
    }
    if layer.attributeAlias(layer.fields().lookupField("lima_n")) == tr("Mean"):
        labels["lima_n"] = tr("Mean: {mean}", mean=_slot(_three_digits("lima_n")))
    return [
        _line(field, _expression(label))
        for field, label in labels.items()
        if field in layer.fields().names()
    ]


def _slot(expression: str) -> str:
    """A figure of a sentence that QGIS works out for each feature. See `_expression`."""
    return f"\0{expression}\0"


def _expression(sentence: str) -> str:
    parts = enumerate(sentence.split("\0"))
    return " || ".join(part if place % 2 else _quoted(part) for place, part in parts if part)


def _text(plain: str) -> str:
    return html.escape(plain).replace("[", "&#91;")


def _quoted(plain: str) -> str:
    return QgsExpression.quotedString(_text(plain).replace("%]", "%&#93;"))


def _line(field: str, expression: str) -> str:
    return f"[% if(\"{field}\" IS NULL, '', '<br>' || {expression}) %]"


def _amount(field: str, words: Words) -> str:
    if words.in_per_cent:
        return f"round(100 * {field}, if({field} < 0.01, 3, 0)) || '%'"
    return _three_digits(field)


def _three_digits(field: str) -> str:
    return f"round({field}, max(0, 2 - floor(log10(abs({field}) + 1e-12))))"


def _escaped_value(field: str) -> str:
    """An expression for a field's value as HTML text. "%]" in its name would end the template's."""
    name = " || ".join(
        QgsExpression.quotedString(part) for part in field.replace("%", "%\0").split("\0")
    )
    value = f"coalesce(to_string(attribute($currentfeature, {name})), '')"
    return f"replace(replace(replace({value}, '&', '&amp;'), '<', '&lt;'), '>', '&gt;')"
