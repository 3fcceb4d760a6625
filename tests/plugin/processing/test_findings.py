"""Each sentence of a finding against the output that it speaks of."""

import datetime
import re

import layers
import numpy as np
import pytest
from layers import MARKS, MEMORY, XY, floats, local, squares, trees
from qgis.core import QgsProcessingException

from lima.lima_qgis.running.record import read_record

IS_HOT = np.hypot(*(XY - 70).T) < 80


def found(layer, **parameters):
    outcome = local(layer, PATCHES=MEMORY, **parameters)
    return outcome, read_record(outcome.layer()).finding


def members(outcome):
    return floats(outcome.column("lima_patch")) == 1


def segments():
    return layers.make_layer(
        "LineString",
        [f"LineString {layers.wkt_line([at - 1, at + 1])}" for at in XY + layers.ORIGIN],
        {"size": MARKS},
    )


@pytest.mark.parametrize(("make", "noun"), [(squares, "areas"), (segments, "streets")])
def test_features_are_called_what_they_are(make, noun):
    _, finding = found(make(), PATTERN_TEST=True)
    said = " ".join([*finding.sentences(), *finding.advice, *finding.headings])
    assert f"Patch 1: low, {finding.patches[0].points} {noun}, " in finding.patches[0].sentence
    assert "point" not in said.lower()


def test_each_side_is_counted_with_its_distances():
    outcome, finding = found(trees())
    classes = outcome.column("lima_class")
    for said, half in (("Higher", "-High"), ("Lower", "-Low")):
        (line,) = (
            line for line in finding.lines if line.startswith(f"{said} values of size nearby: ")
        )
        is_in = np.array([name.endswith(half) for name in classes])
        count, *distances = map(float, re.findall(r"[\d.]*\d", line))
        assert count == is_in.sum()
        assert np.nanmin(floats(outcome.column("lima_rmin"))[is_in]) <= distances[-1]
        assert distances[-1] <= outcome["USED_MAX_DISTANCE"]


def test_dates_are_given_as_dates():
    days = (10 * MARKS).round().astype(int)
    first = datetime.date(2020, 1, 1)
    outcome, finding = found(
        trees({"size": [str(first + datetime.timedelta(int(d))) for d in days]})
    )
    mean = first + datetime.timedelta(int(days[members(outcome)].mean()))
    assert finding.patches[0].cells[1:4:2] == ["early", str(mean)]


@pytest.mark.parametrize(("period", "said"), [(24, "23:30"), (360, "352°")])
def test_cycles_are_given_as_clock_times_and_degrees(period, said):
    share = np.where(IS_HOT, 23.5 / 24, np.random.default_rng(1).uniform(0.3, 0.7, len(XY)))
    _, finding = found(trees({"size": share * period}), KIND=4, PERIOD=period)
    assert said in [row.cells[3] for row in finding.patches]


def test_logarithms_are_given_in_the_fields_own_unit():
    outcome, finding = found(trees(), TRANSFORM=2)
    mean = np.exp(np.log(MARKS[members(outcome)]).mean())
    assert f"geometric mean {mean:.3g} " in finding.patches[0].sentence


def test_a_category_against_another_field_is_a_share_and_a_number():
    layer = trees({"kind": np.where(IS_HOT, "oak", "ash"), "size": MARKS})
    outcome, finding = found(layer, MARKS=["kind"], KIND=1, CATEGORY="oak", OTHER_MARKS="size")
    assert "9 m away average 7 in size." in read_record(outcome.layer()).words.peak("9 m", "7", "5")
    for row in finding.patches:
        assert ("oak" in row.kind) == row.cells[3].endswith("%")


def test_what_was_allowed_for_is_in_the_headline():
    layer = trees({"size": MARKS, "plot": np.where(XY[:, 0] % 2 < 1, "a", "b")})
    assert "This allows for plot." in found(layer, GROUP="plot")[1].headline


def test_a_caution_carries_its_remedy_and_the_remedy_works():
    layer = trees({"size": np.append(MARKS[1:], 5_000)})
    _, finding = found(layer)
    (remedy,) = finding.remedies_for(finding.cautions[0])
    assert remedy.changes == {"TRANSFORM": 1}
    assert "TRANSFORM" not in finding.facts[0]
    assert "5,000" in finding.facts[0]
    assert not found(layer, **remedy.changes)[1].cautions


def test_two_settings_that_go_together_are_one_remedy():
    _, finding = found(trees({"bearing": XY[:, 0] * 0.89}), MARKS=["bearing"])
    remedies = finding.remedies_for(finding.cautions[0])
    assert [one.changes for one in remedies] == [{"KIND": 4, "PERIOD": 360}]


@pytest.mark.parametrize(("gaps", "is_caution"), [(3, False), (40, True)])
def test_rows_that_were_not_tested_are_in_the_finding(gaps, is_caution):
    curves = layers.CURVES.copy()
    curves[:gaps, 1] = np.nan
    _, finding = found(layers.curve_trees(curves), MARKS=["t1", "t2", "t3", "t4"])
    texts = finding.cautions if is_caution else finding.lines
    (said,) = (text for text in texts if text.startswith(f"Not tested: {gaps} of 90 points"))
    assert [one.changes for one in finding.remedies_for(said)] == [{"GAPS": 2}, {"GAPS": 1}]


def test_a_broken_network_is_a_caution_and_a_stray_stub_is_not():
    halves = [[(0, y), (400, y)] for y in (100, 300)]
    _, finding = found(trees(), NETWORK=layers.line_layer(halves))
    assert finding.cautions[0].startswith("The network is in 2 pieces")
    assert "lima:checknetwork" in [remedy.algorithm for remedy in finding.remedies]
    stub = [[(0, 200), (400, 200)], [XY[0], XY[0] + 0.1]]
    assert not found(trees(), NETWORK=layers.line_layer(stub), MAX_DISTANCE=100, MAX_SNAP=300)[
        1
    ].cautions


def test_the_parameters_are_stored_as_given():
    layer = trees({"size": MARKS, "age": XY[:, 1]})
    given = {"COVARIATES": ["age"], "TRANSFORM": 1, "SEED": 4, "ALPHA": 0.1}
    record = read_record(local(layer, **given).layer())
    assert given.items() <= record.parameters.items()
    assert record.parameters["MAX_DISTANCE"] is None
    assert not {"INPUT", "OUTPUT", "REPORT"} & record.parameters.keys()
    again = local(layer, **record.parameters).layer()
    assert read_record(again).finding == record.finding


def test_points_with_no_value_are_sent_to_events():
    with pytest.raises(QgsProcessingException, match="lima:events"):
        local(trees(), MARKS=[])
    _, finding = found(trees({"OBJECTID": np.arange(len(XY))}), MARKS=["OBJECTID"])
    assert "lima:events" in finding.cautions[0]


def test_a_row_for_each_place_and_year_is_sent_to_changes():
    columns = {"size": layers.CURVES.T.ravel(), "year": np.repeat(np.arange(2020, 2024), len(XY))}
    _, finding = found(trees(columns, np.tile(XY, (4, 1)) + layers.ORIGIN), STEPS=5)
    assert "lima:changes" in finding.cautions[0]


def test_the_finding_says_how_each_covariate_was_taken():
    rng = np.random.default_rng(2)
    use, age = rng.integers(0, 5, len(XY)), rng.uniform(20, 90, len(XY))
    size = np.array([9, 1, 7, 2, 8])[use] + age / 50 + rng.normal(0, 0.3, len(XY))
    layer = trees({"size": size, "use": 11 + 10 * use, "age": age, "same": np.ones(len(XY))})
    outcome, finding = found(layer, COVARIATES=["use", "age", "same"])
    said = "use (taken as 5 codes), age (taken as a number)"
    assert f"Allowed for {said}, which" in " ".join(finding.lines)
    assert f"allowed for {said}." in outcome.layer().metadata().abstract()


def test_a_one_sided_search_that_finds_nothing_says_how_far_it_went():
    noise = trees({"size": np.random.default_rng(1).random(len(XY))})
    _, finding = found(noise, ALTERNATIVE=1, MAX_DISTANCE=80)
    assert finding.headline.startswith("No patch stands out in “size”.")
    assert "Only high patches were looked for." in finding.lines
    assert "up to 80 m from their centre" in " ".join(finding.lines)


def test_a_category_that_looks_like_a_setting_is_only_quoted():
    with pytest.raises(QgsProcessingException, match="kind=odd"):
        local(trees({"size": ["`kind=odd`"] * len(XY)}))


@pytest.mark.parametrize(("scheme", "is_own"), [(0, False), (1, True)])
def test_a_lone_high_value_is_not_said_to_have_unusual_neighbours(scheme, is_own):
    lone = np.append(30, np.random.default_rng(1).uniform(4, 6, len(XY) - 1))
    outcome, finding = found(trees({"size": lone}), SCHEME=scheme, NORMALISE=False)
    assert outcome.column("lima_sig")[0] == is_own
    assert ("unusual values or neighbours" in " ".join(finding.sentences())) == is_own


def test_under_a_trend_the_pattern_test_is_given_with_its_doubt():
    outcome, finding = found(trees(), TREND=True, TREND_SCALE=2000, PATTERN_TEST=True)
    at = next(i for i, line in enumerate(finding.lines) if line.startswith("Pattern test"))
    assert outcome["PATTERN_P"] <= 0.05
    assert "chance" not in finding.lines[at]
    assert "bend" in finding.lines[at + 1]


def test_the_finding_gives_the_patches_whether_or_not_they_are_written():
    written, bare = (
        read_record(layers.local(layers.trees(), PATCHES=patches).layer()).finding
        for patches in (layers.MEMORY, None)
    )
    assert bare.patches
    assert bare == written


def test_a_layer_too_large_for_patches_says_so(monkeypatch):
    monkeypatch.setattr("lima.lima_algorithms.support.limits.MOST_SCANNED", 1)
    outcome = layers.local(layers.trees(), PATCHES=None)
    finding = read_record(outcome.layer()).finding
    assert finding.patch_count is None
    assert "Patches were not looked for: the layer is too large for them." in finding.lines
