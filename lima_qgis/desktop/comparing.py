"""What changed from one run to the next, in a sentence."""

from __future__ import annotations

import re
from collections import Counter

from qgis.core import QgsApplication, QgsFeatureRequest, QgsVectorLayer

from ...lima_algorithms.support import tr, trn, with_and
from ..common.dialog import Plain
from ..explorer.view import View
from ..running.record import Record
from .again import setting_label, stored_parameters

MOST_SETTINGS_NAMED = 3


def what_changed(before: View, after: View) -> str:
    """Such as "6 patches before; 2 are left within species." Empty if they cannot be compared."""
    old, new = before.record, after.record
    if not (old and new and old.finding and new.finding) or old.algorithm != new.algorithm:
        return ""
    if _name(old, "INPUT") not in (_name(new, "INPUT"), ""):
        return ""
    had, has, how = old.finding.patch_count, new.finding.patch_count, _difference(old, new)
    if had is None or has is None:
        said = tr("Before, with other settings: {headline}", headline=old.finding.headline)
        return said if how else ""
    if had == has and not how:
        return ""
    then = trn("{n:,} patch", "{n:,} patches", had) if had else tr("No patch")
    is_same_value = old.settings.marks == new.settings.marks
    if is_same_value and had and not has:
        text = tr("{then} before; none is left {how}.", then=then, how=how)
    elif is_same_value and 0 < has < had and _lie_in_earlier_patches(before, after):
        text = trn(
            "{then} before; {n:,} is left {how}.",
            "{then} before; {n:,} are left {how}.",
            has,
            then=then,
            how=how,
        )
    elif has:
        text = tr("{then} before; {count:,} now, {how}.", then=then, count=has, how=how)
    else:
        text = tr("{then} before; none now, {how}.", then=then, how=how)
    return text if how else re.sub(r",? \.$", ".", text)


def _name(record: Record, parameter: str) -> str:
    return record.layers[parameter].name if parameter in record.layers else ""


def _difference(old: Record, new: Record) -> str:
    was = stored_parameters(old)
    said = [
        _phrase(new.algorithm_id, name, value)
        for name, value in new.parameters.items()
        if name in was and not _are_same(value, was[name])
    ]
    for name in sorted({*old.layers, *new.layers}) if old.layers else ():
        if _name(old, name) != _name(new, name):
            said.append(_phrase(new.algorithm_id, name, _name(new, name) or None))
    return tr("with other settings") if len(said) > MOST_SETTINGS_NAMED else with_and(said)


def _are_same(first: Plain, other: Plain) -> bool:
    if isinstance(first, float) and isinstance(other, float):
        return abs(first - other) < 1e-4  # the dialog rounds a distance
    return first == other or not (first or other)


def _phrase(algorithm_id: str, name: str, value: Plain) -> str:
    algorithm = QgsApplication.processingRegistry().algorithmById(algorithm_id)
    definition, label = algorithm.parameterDefinition(name), setting_label(algorithm_id, name)
    if definition.type() == "enum":
        value = f"“{definition.options()[value]}”"
    elif value is None or value is False or value in ("", []):
        return tr("without “{setting}”", setting=label)
    elif isinstance(value, list):
        value = ", ".join(value)
    elif isinstance(value, float):
        value = f"{value:,.10g}"
    if value is True:
        usual = tr("with “{setting}”", setting=label)
    else:
        usual = tr("with “{setting}” set to {value}", setting=label, value=value)
    return {
        "GROUP": tr("within {value}", value=value),
        "COVARIATES": tr("after allowing for {value}", value=value),
        "POPULATION": tr("as counts out of {value}", value=value),
        "NETWORK": tr("along {value}", value=value),
        "MARKS": tr("for {value}", value=value),
        "TREND": tr("after allowing for a trend"),
    }.get(name, usual)


def _lie_in_earlier_patches(before: View, after: View) -> bool:
    """Whether most of each new patch was in a patch of its kind. Only then is it "left"."""
    was, now = _kinds_of_patch(before), _kinds_of_patch(after)
    members = Counter(number for number, _ in now.values())
    kept = Counter(
        number for place, (number, kind) in now.items() if was.get(place, (0, None))[1] == kind
    )
    return bool(members) and all(2 * kept[number] > count for number, count in members.items())


def _kinds_of_patch(view: View) -> dict[str, tuple[int, str]]:
    """The number and kind of each member's patch, by its place."""
    layer: QgsVectorLayer | None = view.layer
    if layer is None or view.finding is None or layer.fields().lookupField("lima_patch") < 0:
        return {}
    kinds = {patch.number: patch.kind for patch in view.finding.patches}
    members = layer.getFeatures(QgsFeatureRequest().setFilterExpression("lima_patch > 0"))
    return {
        member.geometry().centroid().asWkt(6): (
            member["lima_patch"],
            kinds.get(member["lima_patch"], ""),
        )
        for member in members
    }
