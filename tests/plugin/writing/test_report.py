import base64
from html.parser import HTMLParser

import layers
import numpy as np
import pytest
import streets
from layers import MARKS, XY, expected, local, run, trees
from qgis.core import QgsExpression, QgsExpressionContext, QgsExpressionContextUtils
from qgis.PyQt.QtGui import QImage

from lima.lima_qgis.running.record import read_record
from lima_algorithms.plots.one_curve import new_figure
from lima_algorithms.plots.overview import draw_counts, draw_range_rows

HOSTILE = ["<script>alert(1)</script>", "a\"b'c", "[% 1+1 %] {0} $x^$ \\"]


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text, self.sources = [], "", []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.sources += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def report(algorithm, layer, tmp_path, **parameters):
    path = tmp_path / "report.html"
    given = {"INPUT": layer, "MARKS": ["size"], "PERMUTATIONS": 99, "REPORT": path, **parameters}
    outcome = run(algorithm, **given)
    assert outcome["REPORT"] == str(path)
    return outcome, Page(path.read_text(encoding="utf-8"))


def test_the_local_report_is_whole_and_in_order(tmp_path):
    layer = trees({"size": [*MARKS.tolist(), None]}, np.vstack([XY, (1, 1)]) + layers.ORIGIN)
    outcome, page = report(
        "local", layer, tmp_path, NETWORK=layers.line_layer(streets.grid(9, 50)), SEED=7
    )
    wanted = [
        f"Of {len(XY)} points tested, {outcome['SIGNIFICANT']} ", "Chance alone would flag",
        "Pattern test: p = ", "Empty mark: 1", "Where",
        "At which distances", "How many, by distance",
        "The strongest points", "shortest paths along “streets”",
        "99 conditional permutations of the marks with seed 7", "Eckardt, M. and Moradi, M.",
    ]  # fmt: skip
    places = [page.text.index(text) for text in wanted]
    assert places == sorted(places)
    assert len(page.sources) == 4
    for source in page.sources:
        assert (
            QImage.fromData(base64.b64decode(source.removeprefix("data:image/png;base64,"))).width()
            > 400
        )


@pytest.mark.parametrize(
    "parameters", [{}, {"PERMUTATIONS": 0}, {"ALTERNATIVE": 2, "FUNCTION": 1}], ids=str
)
def test_the_global_report(parameters, tmp_path):
    outcome, page = report(
        "global", layers.reprojected(trees(), "EPSG:4326"), tmp_path, **parameters
    )
    assert (f"p = {outcome['P_VALUE']:g}" if outcome["P_VALUE"] else "not tested") in page.text
    assert len(page.sources) == 2


def test_a_report_with_nothing_significant(tmp_path):
    outcome, page = report(
        "local",
        trees({"size": np.random.default_rng(0).permutation(MARKS)}),
        tmp_path,
        CORRECTION=1,
    )
    assert outcome["SIGNIFICANT"] == 0
    assert len(page.sources) == 1


def test_range_and_count_plots_show_the_ranges():
    core, settings = expected(), read_record(local(trees()).layer()).settings
    rows, counts = new_figure(6, 6).subplots(2)
    assert draw_range_rows(rows, core.ranges, core.r, settings, "m") == core.significant.sum()
    ids = [int(label.get_text()) for label in rows.get_yticklabels()]
    boxes = [path.get_extents() for shapes in rows.collections for path in shapes.get_paths()]
    drawn = sorted((ids[round((box.y0 + box.y1) / 2)] - 1, box.x0, box.x1) for box in boxes)
    assert drawn == list(zip(core.ranges.point, core.ranges.r_from, core.ranges.r_to))
    draw_counts(counts, core.ranges, core.r, settings, "m")
    assert (
        counts.lines[0].get_ydata().tolist()
        == (core.observed > core.upper + 1e-9).sum(axis=0).tolist()
    )


def test_a_report_of_50000_points_stays_small(tmp_path):
    made = run("simulate", SCENARIO=3, POINTS=50_000).layer()
    quick = {"PERMUTATIONS": 19, "STEPS": 10, "MAX_DISTANCE": 0.01, "PATTERN_TEST": False}
    outcome, page = report("local", made, tmp_path, MARKS=["mark"], **quick)
    assert outcome["SIGNIFICANT"] > 4000
    assert "An even sample of 600" in page.text
    assert (tmp_path / "report.html").stat().st_size < 5e6


@pytest.mark.parametrize("name", HOSTILE)
def test_users_names_and_values_stay_text(name, tmp_path):
    for algorithm in ("global", "local"):
        outcome, page = report(
            algorithm, trees({name: MARKS.astype(str)}, name=name), tmp_path, MARKS=[name]
        )
        assert "script" not in page.tags
        assert f"{name}: high or low" in page.text
        assert f"in “{name}”" in page.text
    layer = outcome.layer()
    feature = layer.getFeature(1)
    feature[name] = name
    context = QgsExpressionContext(QgsExpressionContextUtils.globalProjectLayerScopes(layer))
    context.setFeature(feature)
    tip = Page(QgsExpression.replaceExpressionText(layer.mapTipTemplate(), context))
    assert set(tip.tags) == {"b", "br"}
    assert f"{name}: {name}" in tip.text


@pytest.mark.parametrize("algorithm", ["local", "global"])
def test_counts_and_covariates_bring_their_plots(algorithm, tmp_path):
    rng = np.random.default_rng(5)
    births, age = rng.integers(200, 2000, len(XY)), rng.uniform(20, 60, len(XY))
    layer = layers.squares({"size": rng.poisson(births * age / 2000), "births": births, "age": age})
    _, page = report(algorithm, layer, tmp_path, POPULATION="births", COVARIATES=["age"])
    for text in ("Where", "Ratio against expected count", "What was allowed for", "each area"):
        assert text in page.text
