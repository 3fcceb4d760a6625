"""lima:local and lima:global: values, styles and the public contract."""

import layers
import numpy as np
import plain
import processing
import pytest
import streets
from layers import CURVES, MARKS, MEMORY, QUICK, XY, expected, floats, local, run, trees
from numpy.testing import assert_allclose, assert_array_equal
from qgis.core import (
    QgsApplication,
    QgsExpression,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProcessingException,
    QgsProcessingParameterDefinition,
    QgsRenderContext,
    QgsSymbolLayer,
)
from qgis.PyQt.QtCore import QSize

import lima_algorithms as lima
from lima.lima_qgis.running.record import read_record
from lima_algorithms.plots.palette import CLASS_COLOURS, DOUBT

FIELDS = [
    "id",
    "p",
    "q",
    "sig",
    "class",
    "side",
    "rmin",
    "rmax",
    "nn",
    "snap",
    "note",
    "z",
    "rpeak",
    "near",
    "exp",
]


def symbol_of(layer, feature):
    renderer, context = layer.renderer().clone(), QgsRenderContext()
    context.expressionContext().setFeature(feature)
    context.expressionContext().setFields(layer.fields())
    renderer.startRender(context, layer.fields())
    (symbol,) = renderer.symbolsForFeature(feature, context)
    varied = symbol.symbolLayer(0).dataDefinedProperties()
    drawn_size = varied.valueAsDouble(
        QgsSymbolLayer.Property.PropertySize, context.expressionContext(), symbol.size()
    )[0]
    found = symbol.color().name(), drawn_size
    renderer.stopRender(context)
    return found


def map_tip(layer, feature):
    context = QgsExpressionContext(QgsExpressionContextUtils.globalProjectLayerScopes(layer))
    context.setFeature(feature)
    return QgsExpression.replaceExpressionText(layer.mapTipTemplate(), context)


def assert_styled(layer):
    """Colour is the class, unless the flag is in doubt, and size follows strength."""
    flagged, quiet = [], set()
    for feature in layer.getFeatures():
        colour, size = symbol_of(layer, feature)
        if colour != CLASS_COLOURS[feature["lima_class"]]:
            assert (colour == DOUBT and feature["lima_q"] > 0.05) or feature["lima_side"] == "both"
        elif feature["lima_sig"]:
            flagged.append((abs(feature["lima_z"]), size))
        else:
            quiet.add(size)
    sizes = [size for _, size in sorted(flagged)]
    assert sizes == sorted(sizes)
    assert max(quiet) < sizes[0] < sizes[-1] / 1.5
    assert layer.attributeAlias(layer.fields().lookupField("lima_rmin")) == "Unusual from (m)"


@pytest.mark.parametrize("ending", [None, "gpkg", "shp"])
def test_values_and_styles_in_each_format(ending, tmp_path):
    names = ("OUTPUT", "RANGES", "CURVES")
    outputs = {name: tmp_path / f"{name}.{ending}" if ending else MEMORY for name in names}
    for _ in range(2):  # the second run replaces files and styles
        outcome = run("local", INPUT=trees(), MARKS=["size"], **outputs)
    core, layer = lima.local_test(XY, MARKS), outcome.layer()
    assert layer.fields().names()[-16:] == ["size", *(f"lima_{name}" for name in FIELDS)]
    assert outcome.column("lima_id") == list(range(1, len(XY) + 1))
    for field, values in (
        ("size", MARKS),
        ("lima_p", core.p),
        ("lima_q", core.q),
        ("lima_sig", core.significant),
        ("lima_nn", core.neighbours),
    ):
        assert_allclose(outcome.column(field), values)
    assert outcome.column("lima_class") == list(core.classes)
    assert set(outcome.column("lima_snap") + outcome.column("lima_note")) == {None}
    for row, feature in enumerate(layer.getFeatures()):
        own = core.ranges[core.ranges.point == row]
        assert_allclose(list(feature.geometry().asPoint()), XY[row] + layers.ORIGIN)
        if len(own):
            assert feature["lima_side"] == (own.side[0] if len(set(own.side)) == 1 else "both")
            assert_allclose(
                [feature["lima_rmin"], feature["lima_rmax"]], [own.r_from[0], own.r_to[-1]]
            )
    assert_array_equal(outcome.column("lima_id", "RANGES"), core.ranges.point + 1)
    for name in ("r_from", "r_to", "r_peak", "observed", "bound"):
        assert_allclose(outcome.column(name, "RANGES"), getattr(core.ranges, name))
    for name in ("observed", "central", "lower", "upper"):
        assert_allclose(floats(outcome.column(name, "CURVES")), getattr(core, name).ravel())
    numbers = {
        "TESTED": len(XY),
        "SIGNIFICANT": core.significant.sum(),
        "PATTERN_P": lima.pattern_test(XY, MARKS).p,
        "USED_MAX_DISTANCE": core.max_distance,
        "USED_BANDWIDTH": core.bandwidth,
    }
    assert {name: outcome[name] for name in numbers} == pytest.approx(numbers)

    assert_styled(layer)
    ranges = outcome.layer("RANGES")
    assert ranges.attributeAlias(ranges.fields().lookupField("r_from")) == "From (m)"
    upper, lower = ranges.conditionalStyles().rowStyles()
    assert upper.backgroundColor().red() > lower.backgroundColor().red()
    flagged = next(layer.getFeatures('"lima_sig" = 1'))
    assert f" m</b><br>size: {flagged['size']:g}<br>" in map_tip(layer, flagged)
    assert f"<br>{flagged['lima_class']}: p = " in map_tip(layer, flagged)
    near, chance = (f"{flagged[name]:.3g}" for name in ("lima_near", "lima_exp"))
    assert f"away average {near} in size. Chance gives {chance}.<br>" in map_tip(layer, flagged)
    assert read_record(layer).settings.seed == 1
    assert not outcome.warned


def test_significant_points_are_drawn_over_the_others():
    output = local(trees()).layer()
    flagged = next(output.getFeatures('"lima_sig" = 1'))
    same_place = {
        feature.id(): flagged.geometry() for feature in output.getFeatures('"lima_sig" = 0')
    }
    others = [feature.id() for feature in output.getFeatures('"lima_sig" = 1')][1:]
    output.dataProvider().changeGeometryValues(same_place)
    output.dataProvider().deleteFeatures(others)
    settings = QgsMapSettings()
    settings.setLayers([output])
    settings.setExtent(flagged.geometry().boundingBox().buffered(1))
    settings.setOutputSize(QSize(41, 41))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    assert job.renderedImage().pixelColor(20, 20).name() == CLASS_COLOURS[flagged["lima_class"]]


@pytest.mark.parametrize("ending", [None, "gpkg", "shp"])
def test_loaded_outputs_are_styled_and_related(project, ending, tmp_path):
    names = ("OUTPUT", "RANGES")
    outputs = {name: f"{tmp_path / name}.{ending}" if ending else MEMORY for name in names}
    processing.runAndLoadResults("lima:local", {"INPUT": trees(), "MARKS": ["size"], **outputs})
    (relation,) = project.relationManager().relations().values()
    assert_styled(relation.referencedLayer())
    point = next(relation.referencedLayer().getFeatures('"lima_sig" = 1'))
    assert min(row["r_from"] for row in relation.getRelatedFeatures(point)) == point["lima_rmin"]


@pytest.mark.parametrize("ending", ["gpkg", "shp"])
def test_the_papers_workflow_model(ending, tmp_path):
    outcome = run(
        "paperworkflow",
        INPUT=trees(),
        MARKS=["size"],
        **{
            "global:Function": MEMORY,
            "local:Ranges": MEMORY,
            "extract:Significant": MEMORY,
            "local:Points": tmp_path / f"points.{ending}",
        },
    )
    core = lima.local_test(XY, MARKS)
    assert_allclose(outcome.column("lima_p", "local:Points"), core.p)
    assert_styled(outcome.layer("local:Points"))
    assert outcome.layer("extract:Significant").renderer().type() == "RuleRenderer"
    assert_array_equal(
        outcome.column("lima_id", "extract:Significant"), np.flatnonzero(core.significant) + 1
    )
    assert_allclose(
        floats(outcome.column("observed", "global:Function")), lima.global_test(XY, MARKS).observed
    )


def test_a_model_styles_a_memory_output():
    names = ("global:Function", "local:Points", "local:Ranges", "extract:Significant")
    outcome = run("paperworkflow", INPUT=trees(), MARKS=["size"], **dict.fromkeys(names, MEMORY))
    assert_styled(outcome.layer("local:Points"))


SETTINGS = [
    *(({"FUNCTION": i}, {"function": name}) for i, name in enumerate(plain.FUNCTIONS)),
    ({"KERNEL": 1, "ALTERNATIVE": 1}, {"kernel": "gaussian", "alternative": "greater"}),
    ({"KERNEL": 2, "ALTERNATIVE": 2}, {"kernel": "box", "alternative": "less"}),
    (
        {"MAX_DISTANCE": 70, "STEPS": 9, "BANDWIDTH": 11},
        {"max_distance": 70, "steps": 9, "bandwidth": 11},
    ),
    ({"NORMALISE": False, "SEED": 8, "ALPHA": 0.1}, {"normalise": False, "seed": 8, "alpha": 0.1}),
    ({"TIMES": "0, 1,2.5,9"}, {"times": [0, 1, 2.5, 9]}),
]


@pytest.mark.parametrize(("parameters", "options"), SETTINGS, ids=str)
@pytest.mark.parametrize("on_network", [False, True])
def test_each_setting_reaches_both_tests(parameters, options, on_network):
    given = {"INPUT": layers.curve_trees(), "MARKS": ["t1", "t2", "t3", "t4"], **parameters}
    if on_network:
        given["NETWORK"] = layers.line_layer(streets.grid(9, 50))
        options = {"network": lima.Network.from_lines(streets.grid(9, 50)), **options}
    outcome, core = run("local", CURVES=MEMORY, **QUICK, **given), expected(XY, CURVES, **options)
    assert_array_equal(floats(outcome.column("lima_p")), core.p)
    assert outcome.column("lima_class") == list(core.classes)
    assert_allclose(floats(outcome.column("lima_snap")), core.snap_distance, atol=1e-6)
    assert_allclose(
        floats(outcome.column("observed", "CURVES")), core.observed[core.p > 0].ravel(), atol=1e-7
    )

    outcome = run("global", RANGES=MEMORY, PERMUTATIONS=99, **given)
    whole = lima.global_test(XY, CURVES, permutations=99, **options)
    assert outcome["P_VALUE"] == whole.p
    assert outcome.layer().fields().names() == ["r", "observed", "central", "lower", "upper"]
    assert_allclose(
        floats(outcome.column("upper")),
        np.where(np.isinf(whole.upper), np.nan, whole.upper),
        atol=1e-7,
    )
    assert_allclose(outcome.column("r_from", "RANGES"), whole.ranges.r_from)


def test_one_decision_drives_everything_under_fdr():
    outcome = local(trees(), CORRECTION=1, SCHEME=1, RANGES=MEMORY, ZONES=MEMORY)
    core = expected(correction="fdr", scheme="total")
    flagged = {row + 1 for row in np.flatnonzero(core.significant)}
    assert 0 < len(flagged) < (core.p <= 0.05).sum()
    for feature in outcome.layer().getFeatures():
        is_grey = symbol_of(outcome.layer(), feature)[0] == CLASS_COLOURS["Not significant"]
        assert (
            feature["lima_sig"]
            == (feature["lima_id"] in flagged)
            == (not is_grey)
            == bool(feature["lima_side"])
        )
    assert (
        set(outcome.column("lima_id", "RANGES"))
        == set(outcome.column("lima_id", "ZONES"))
        == flagged
    )
    assert f"tested, {len(flagged)} (" in outcome.log


def test_too_few_permutations_for_fdr_are_explained():
    shuffled = trees({"size": np.random.default_rng(0).permutation(MARKS)})
    assert (
        f"(PERMUTATIONS) to {20 * len(XY) - 1:,}" in local(shuffled, CORRECTION=1, REFINE=0).warned
    )


def test_the_log_ends_with_a_plain_summary():
    outcome, core = local(trees(), PATTERN_TEST=True), expected()
    start = next(i for i, line in enumerate(outcome.feedback.infos) if line.startswith("Stoyan"))
    settings, headline, first, second, found, chance, *rest = outcome.feedback.infos[start:]
    assert f"up to {core.max_distance:g} m (automatic)" in settings
    assert headline.endswith("It is the first of 2 patches.")
    assert (first[:8], second[:8]) == ("Patch 1:", "Patch 2:")
    assert found.startswith(f"Of {len(XY)} points tested, {core.significant.sum()} ")
    assert chance.startswith(f"Chance alone would flag about {len(XY) / 20:.1f} of the points.")
    assert f"Pattern test: p = {outcome['PATTERN_P']:g}, there is more" in " ".join(rest)


@pytest.mark.parametrize("algorithm", ["local", "global"])
@pytest.mark.parametrize(
    ("layer", "parameters", "message"),
    [
        (lambda: trees(xy=XY[:2] + layers.ORIGIN), {}, "“trees”: Too few points: 2"),
        (lambda: trees({"size": MARKS * 0}), {}, "“size” of “trees”: Every point has the same"),
        (lambda: trees({"size": -MARKS}), {}, r"“size” of “trees”.*\(FUNCTION\) to variogram"),
        (trees, {"PERMUTATIONS": 10}, r"\(PERMUTATIONS\) to at least 19"),
        (trees, {"MARKS": ["height"]}, "no field “height”. Choose from: size"),
        (trees, {"MARKS": ["size", "size"]}, "chosen twice"),
        (trees, {"TIMES": "1,2"}, r"\(TIMES\) has 2 values"),
        (trees, {"TIMES": "monday"}, "numbers with commas"),
        (trees, {"MAX_DISTANCE": 0.001}, "up to 0.001 m"),
        (layers.curve_trees, {"MARKS": ["t1", "t2"], "TIMES": "2,1"}, "must increase"),
        (lambda: layers.table(size=MARKS), {}, "a table with no geometry"),
        (
            lambda: layers.curve_trees(np.where(np.eye(4)[np.arange(len(XY)) % 4], np.nan, CURVES)),
            {"MARKS": ["t1", "t2", "t3", "t4"]},
            r"No point has a complete curve.*\(GAPS\)",
        ),
    ],
)
def test_bad_input_gets_a_message_and_writes_nothing(
    algorithm, layer, parameters, message, tmp_path
):
    given = {"INPUT": layer(), "MARKS": ["size"], "OUTPUT": tmp_path / "out.gpkg", **parameters}
    with pytest.raises(QgsProcessingException, match=message) as error:
        run(algorithm, **given)
    assert "Traceback" not in str(error.value)
    assert not list(tmp_path.iterdir())


def test_curve_fields_are_listed_and_a_wrong_order_is_warned_of():
    names = ["t1", "t10", "t2", "t3"]
    outcome = local(layers.curve_trees(names=names), MARKS=names)
    assert "in the order used: t1, t10, t2, t3" in outcome.log
    assert "t10 comes before t2" in outcome.warned


def test_gaps_and_a_time_that_is_always_empty():
    curves = CURVES.copy()
    curves[:, 2] = curves[0, 1] = np.nan
    given = {"layer": layers.curve_trees(curves), "MARKS": ["t1", "t2", "t3", "t4"]}
    outcome = local(**given)
    assert "empty for every point: t3" in outcome.warned
    assert outcome.column("lima_note")[0] == "Curve with empty values"
    assert_array_equal(
        local(GAPS=1, **given).column("lima_p"), expected(XY, curves, gaps="interpolate").p
    )


def test_parameters_follow_the_contract_and_explain_themselves():
    registry = QgsApplication.processingRegistry()
    definitions = registry.algorithmById("lima:local").parameterDefinitions()
    advanced = QgsProcessingParameterDefinition.Flag.FlagAdvanced
    assert [one.name() for one in definitions if not one.flags() & advanced] == [
        "INPUT",
        "MARKS",
        "POPULATION",
        "STRATA",
        "NETWORK",
        "GROUP",
        "MAX_DISTANCE",
        "OUTPUT",
        "PATCHES",
        "RANGES",
        "CURVES",
        "ZONES",
        "REPORT",
        "PDF",
    ]
    defaults = {one.name(): one.defaultValue() for one in definitions}
    wanted = {"PERMUTATIONS": 999, "ALPHA": 0.05, "STEPS": 50, "SEED": 1, "TOLERANCE": 0.01}
    assert wanted.items() <= defaults.items()
    for algorithm in registry.providerById("lima").algorithms():
        assert algorithm.shortHelpString()
        unexplained = [one.name() for one in algorithm.parameterDefinitions() if not one.help()]
        assert not [name for name in unexplained if ":" not in name and name != "VERBOSE_LOG"]
