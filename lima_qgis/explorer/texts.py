"""What the dock says of a run and of a point."""

from __future__ import annotations

import numpy as np
from qgis.core import (
    QgsExpression,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsFeature,
    QgsVectorLayer,
)

from ...lima_algorithms.support import probability, span, tr, with_unit
from ..reading.cells import is_null
from ..reading.times import as_plain
from ..running.record import Record
from ..running.wording import title
from .evidence import Evidence


def run_title(layer: QgsVectorLayer, record: Record | None) -> str:
    return layer.name() if record is None else title(record.settings)


def lost_text(layer: QgsVectorLayer) -> str:
    cause = (
        tr("It was a temporary layer, and QGIS does not keep those.")
        if layer.isValid()
        else tr("Its file is missing.")
    )
    return tr(
        "This result is gone. {cause} Run the analysis again, and save the output to a GeoPackage.",
        cause=cause,
    )


def no_record_text() -> str:
    return tr(
        "The settings of the run are gone from this layer's metadata, as happens in a copy or an "
        "extract. Explore the original output, or run the analysis again."
    )


def old_format_text(record: Record) -> str:
    text = tr(
        "This result is from LIMA {version}. Its finding, patches and strength need a new run; "
        "the rest works."
    )
    if record.algorithm == "global":
        text = tr("This result is from LIMA {version}. Its finding and p-value need a new run.")
    return text.format(version=record.plugin_version)


def point_heading(layer: QgsVectorLayer, feature: QgsFeature) -> str:
    heading = tr("Point {id}: {name}", id=feature["lima_id"], name=feature["lima_class"])
    if not is_null(feature["lima_p"]):
        heading += f", p = {probability(feature['lima_p'])}, q = {probability(feature['lima_q'])}"
    if "lima_class" not in layer.displayExpression():  # otherwise it only repeats the heading
        context = QgsExpressionContext(QgsExpressionContextUtils.globalProjectLayerScopes(layer))
        context.setFeature(feature)
        if not is_null(name := QgsExpression(layer.displayExpression()).evaluate(context)):
            heading += f"\n{layer.displayField()}: {name}" if layer.displayField() else f"\n{name}"
    return heading


def point_sentence(feature: QgsFeature, evidence: Evidence, record: Record) -> str:
    words, ranges = record.words, evidence.envelope.ranges
    if not feature["lima_sig"]:
        if feature["lima_p"] <= record.settings.alpha:
            return tr(
                "Its curve leaves the envelope, but not by enough among so many points tested."
            )
        return tr(
            "At no distance are its neighbours more unusual than {chance}.", chance=words.chance
        )
    sentences = [words.point(ranges, evidence.own_marks)]
    if record.finding is not None and record.finding.by_chance:
        sentences.insert(
            0, tr("The flags in this run are what chance gives, so this is no finding.")
        )
    if (
        feature.fields().lookupField("lima_z") >= 0
        and not is_null(feature["lima_z"])
        and len(ranges)
    ):
        peak = int(
            np.abs(
                np.clip(feature["lima_rpeak"], ranges.r_from, ranges.r_to) - feature["lima_rpeak"]
            ).argmin()
        )
        where = span(ranges.r_from[peak], ranges.r_to[peak], record.unit)
        said = words.peak(feature["lima_near"], feature["lima_exp"])
        text = tr("At {peak} they {said} ({z}).")
        if len(ranges) > 1:
            text = tr("The strongest: neighbours {where} away {said} ({z}).")
        at, z = with_unit(feature["lima_rpeak"], record.unit), feature["lima_z"]
        # Shuffles hardly vary round a rare value, so the digits of a huge z say nothing.
        strength = f"z = {z:.1f}" if abs(z) < 100 else "|z| > 100"
        sentences.append(text.format(peak=at, where=where, said=said, z=strength))
    return " ".join(sentences)


def own_value(feature: QgsFeature, record: Record) -> list[str]:
    names = [name for name in record.mark_fields if feature.fields().lookupField(name) >= 0]
    if not names or (len(names) > 1 and record.settings.kind == "numbers"):
        return []
    values = (as_plain(feature[name]) for name in names)
    shown = (
        f"{value:,.6g}" if isinstance(value, float) and abs(value) < 1e6 else value
        for value in values
    )
    return [
        tr(
            "Its own {values}.",
            values=", ".join(f"{name}: {value}" for name, value in zip(names, shown)),
        )
    ]
