"""The stored record is a released format."""

import json
from dataclasses import fields

import layers
import pytest

from lima.lima_qgis.running.record import PROPERTY, RECORD, read_record

# A key may be added. None may go, or change its name.
KEYS = {
    "": "algorithm settings unit fingerprints run output mark_fields sources fields "
    "looked_twice value_unit times finding parameters layers has_curves has_map noun "
    "value_origin window plugin_version format",
    "settings": "function max_distance steps r bandwidth kernel normalise times gaps max_snap "
    "geographic permutations scheme alternative alpha correction refine seed transform "
    "same_place trend kind period category poisson ongoing old_codes marks other_marks "
    "group covariates trend_scale network junctions tolerance pattern_test population size "
    "areas boundary traffic time_field step date_order from_events over_time strata_field "
    "old_reading",
    "times": "positions labels are_implied",
    "noun": "one many",
    "layers": "name address selected",
    "finding": "headline lines cautions patches patch_count by_chance advice headings remedies "
    "facts title features layer method change ranking",
    "patches": "number side kind points p box cells sentence series",
    "series": "labels observed expected start end what",
    "ranking": "title headings rows boxes",
    "remedies": "about label changes algorithm setting",
}


def schemas(schema=RECORD, key=""):
    yield key, schema
    for key, inner in {**schema.objects, **schema.lists, **schema.mappings}.items():
        yield from schemas(inner, key)


@pytest.mark.parametrize("key", KEYS)
def test_no_released_key_is_lost(key):
    assert set(KEYS[key].split()) <= set(dict(schemas())[key].attributes)


@pytest.mark.parametrize("key", dict(schemas()))
def test_every_attribute_has_a_key_so_that_no_new_setting_is_forgotten(key):
    schema = dict(schemas())[key]
    assert sorted(schema.attributes.values()) == sorted(f.name for f in fields(schema.build))


def test_a_record_is_read_as_it_was_written():
    output = layers.local(layers.trees(), PATCHES=layers.MEMORY).layer()
    stored, record = json.loads(output.customProperty(PROPERTY)), read_record(output)
    assert list(stored) == KEYS[""].split()
    assert record.finding.patches[0].sentence == stored["finding"]["patches"][0]["sentence"]
    assert record.layers["INPUT"].name == "trees"
    assert RECORD.write(record) == stored


def test_a_record_with_an_unknown_setting_is_not_replayed_without_it():
    stored = RECORD.write(read_record(layers.local(layers.trees()).layer()))
    layer = layers.trees()
    layer.setCustomProperty(PROPERTY, json.dumps(stored))
    assert read_record(layer) is not None
    stored["settings"]["shape"] = "oval"
    layer.setCustomProperty(PROPERTY, json.dumps(stored))
    assert read_record(layer) is None
