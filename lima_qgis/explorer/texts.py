"""What the dock says of a run and of a point."""

from __future__ import annotations

from qgis.core import (
    QgsExpression,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsFeature,
    QgsVectorLayer,
)

from ...lima_algorithms.support import probability, rounded, tr
from ..common.addresses import safe_name
from ..findings.finding import Finding, Listing
from ..reading.cells import is_null
from ..reading.times import as_plain
from ..running.record import Record
from .evidence import Evidence
from .watching import has_tested_points


def run_title(layer: QgsVectorLayer, record: Record | None) -> str:
    return layer.name() if record is None else record.title


def listings_of(finding: Finding) -> list[Listing]:
    """Its tables that have rows, patches first unless significant corridors lead."""
    rows, boxes = [row.cells for row in finding.patches], [row.box for row in finding.patches]
    listings = [
        Listing(tr("Patches"), finding.headings, rows, boxes),
        finding.junctions,
        finding.ranking,
    ]
    listings.insert(0 if finding.corridor_sentences else 1, finding.corridors)
    return [listing for listing in listings if listing is not None and listing.rows]


def foot_text(layer: QgsVectorLayer, record: Record | None) -> str:
    """What a reader of the page needs to trace it."""
    if record is None:
        return tr("Layer: {layer}. Made with LIMA for QGIS.", layer=safe_name(layer))
    finding = record.finding
    return tr(
        "Layer: {layer}. {method} Made with LIMA for QGIS {version}.",
        layer=(finding and finding.layer) or safe_name(layer),
        method=finding.method if finding else layer.metadata().abstract(),
        version=record.plugin_version,
    )


def no_run_text() -> str:
    return tr("Start an analysis from Plugins > LIMA, or open one of its outputs.")


def lost_text(layer: QgsVectorLayer) -> str:
    cause = (
        tr("It was a temporary layer, and QGIS does not keep those.")
        if layer.isValid()
        else tr("Its file is missing.")
    )
    return tr(
        "This result is gone. {cause} Press “Run again…”, and save the output to a GeoPackage.",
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
        "the rest works.",
        version=record.plugin_version,
    )
    if not record.has_map:
        text = tr(
            "This result is from LIMA {version}. Its finding and p-value need a new run.",
            version=record.plugin_version,
        )
    return text


def feature_heading(layer: QgsVectorLayer, feature: QgsFeature, record: Record | None) -> str:
    noun = record.words.feature if record else tr("point")
    has_number = feature.fields().lookupField("lima_id") >= 0
    heading = f"{noun.capitalize()} {feature['lima_id'] if has_number else feature.id()}"
    if has_tested_points(layer):
        name = feature["lima_class"]
        heading += (
            f": {record.words.class_nearby(name) if record and feature['lima_sig'] else name}"
        )
        if not is_null(p := feature["lima_p"]):
            heading += f"\np = {probability(p)}, q = {probability(feature['lima_q'])}"
    if "lima_" not in layer.displayExpression():  # otherwise it only repeats the heading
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
        usual = tr("At no distance are its neighbours more unusual than chance would give.")
        return f"{usual} {words.allowance}".rstrip()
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
        at, z = words.distance(feature["lima_rpeak"]), feature["lima_z"]
        # Permutations hardly vary round a rare value, so the digits of a huge z say nothing.
        strength = f"z = {z:.1f}" if abs(z) < 100 else "|z| > 100"
        sentences += [
            tr("The departure is strongest at {distance} ({z}).", distance=at, z=strength),
            words.peak(at, words.amount(feature["lima_near"]), words.amount(feature["lima_exp"])),
        ]
    return " ".join(sentences)


def stored_results(layer: QgsVectorLayer, feature: QgsFeature) -> list[str]:
    """The run's own fields, under the names that they have in the table."""
    lines = []
    for index, name in enumerate(layer.fields().names()):
        value = as_plain(feature[index])
        if name.startswith("lima_") and name not in ("lima_id", "lima_patch") and value is not None:
            shown = rounded(value) if isinstance(value, float) else value
            lines.append(f"{layer.attributeDisplayName(index)}: {shown}")
    return lines


def own_value(feature: QgsFeature, record: Record) -> list[str]:
    names = [name for name in record.mark_fields if feature.fields().lookupField(name) >= 0]
    if not names or record.words.kind.is_over_time:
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
