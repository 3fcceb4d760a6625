import io
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose

from lima_algorithms import plots
from lima_algorithms.data import Options
from lima_algorithms.inference import joined_ranges
from lima_algorithms.plots.funnel import funnel_limits
from lima_algorithms.plots.one_curve import finish

pytest.importorskip("matplotlib")
RNG = np.random.default_rng(3)
MONTHS = plots.TimeAxis(np.arange(12.0), [f"2020-{month:02}" for month in range(1, 13)])


@pytest.fixture
def axes():
    return plots.new_figure(5, 3).subplots()


def texts(axes):
    axes.figure.savefig(io.BytesIO(), format="png")
    return [one.get_text() for one in axes.figure.findobj(lambda one: hasattr(one, "get_text"))]


@pytest.mark.parametrize(
    ("span", "written"),
    [((0, 3e6), "1,000,000"), ((2003, 2016), "2010"), ((0, 4e-6), "0.000001"), ((-1, 1), "0")],
)
def test_numbers_are_plain(axes, span, written):
    axes.plot(span, span)
    finish(axes, "", "")
    found = texts(axes)
    assert written in found
    assert not [text for text in found if "e" in text]


@pytest.mark.parametrize(
    ("far", "written"), [(800, {"Distance (m)", "400"}), (8e4, {"Distance (km)", "40"})]
)
def test_far_distances_are_in_kilometres(axes, far, written):
    plots.draw_counts(axes, joined_ranges([]), np.linspace(0, far, 9), Options(), "m")
    assert written <= set(texts(axes))


def test_a_day_is_labelled_in_clock_times(axes):
    plots.cycle_ticks(axes.xaxis, 1440)
    plots.cycle_ticks(axes.yaxis, 360)
    assert {"06:00", "18:00", "270"} <= set(texts(axes))


@pytest.mark.parametrize("name", ["树高 2020", "ऊँचाई"])
def test_names_in_other_scripts_are_not_boxes(axes, name):
    from matplotlib import font_manager, ft2font

    fonts = map(ft2font.FT2Font, font_manager.findSystemFonts())
    if not any(font.get_char_index(ord(name[0])) for font in fonts):
        pytest.skip("no font for this script is installed")
    axes.set_title(plots.literal(name))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        texts(axes)
    assert not [one for one in caught if "missing" in str(one.message)]


@pytest.mark.parametrize("dispersion", [0, 0.1])
def test_the_funnel_holds_its_share_of_counts(dispersion):
    expected = np.geomspace(30, 3000, 4000)
    risk = RNG.gamma(1 / dispersion, dispersion, 4000) if dispersion else 1
    ratio = RNG.poisson(expected * risk) / expected
    lower, upper = funnel_limits(expected, dispersion, 0.95)
    assert_allclose([(ratio < lower).mean(), (ratio > upper).mean()], 0.025, atol=0.009)


def test_the_funnel_shows_each_tested_place_and_its_patch(axes):
    observed, expected = np.array([0, 30, 8, np.nan, 2]), np.array([0.1, 3, 200, np.nan, 0])
    plots.draw_funnel(axes, observed, expected, 0.2, np.array(["", "upper", "lower", "", ""]))
    dots = {one.get_label(): one.get_offsets().tolist() for one in axes.collections[2:]}
    assert list(dots.values()) == [[[0.1, 0]], [[200, 0.04]], [[3, 10]]]
    assert list(dots)[1:] == ["In a low patch", "In a high patch"]
    assert {"0.1", "100"} <= set(texts(axes))


def test_the_fit_follows_a_hump(axes):
    height = RNG.uniform(0, 1000, 500)
    fit = -(((height - 500) / 500) ** 2)
    plots.draw_covariate(axes, height, fit + RNG.normal(0, 0.1, 500), fit, "height", "growth")
    x, y = axes.lines[0].get_data()
    assert_allclose(y, -(((x - 500) / 500) ** 2), atol=0.01)


def test_a_factor_is_shown_by_name_in_the_order_of_its_fit(axes):
    codes, fit = np.arange(30) % 3, np.array([5.0, 1, 3])
    plots.draw_covariate(axes, codes, fit[codes], fit[codes], "use", "price", ["a", "$b$", "c"])
    assert [one.get_text() for one in axes.get_xticklabels()] == [r"\$b\$", "c", "a"]
    assert [line[0, 1] for line in axes.collections[0].get_segments()] == [1, 3, 5]


def test_a_series_shades_its_window_in_the_users_dates(axes):
    plots.draw_series(axes, MONTHS, np.arange(12), np.full(12, 5), (9, 11), "Thefts", "new")
    (shade,) = axes.patches
    corners = shade.get_patch_transform().transform(shade.get_path().vertices)
    assert (corners[:, 0].min(), corners[:, 0].max()) == (8.5, 11.5)
    assert {"2020-01", "Higher", "Expected"} <= set(texts(axes))


def test_the_heat_map_is_centred_on_chance_and_says_that_it_is_no_test(axes):
    table = np.ones((4, 12))
    table[0], table[1, 6:] = np.nan, 3
    plots.draw_distance_time(axes, np.arange(1.0, 5), MONTHS, table, 1, Options(), "m")
    (cells,) = axes.collections
    red, _, blue, _ = cells.to_rgba(cells.get_array().reshape(4, 12))[1, [0, 6]].T
    assert_allclose(red[0], blue[0], atol=0.01)
    assert red[1] > blue[1]
    assert "A description, not a test" in texts(axes)


def test_a_short_period_is_scaled_up_and_marked():
    axes, counts = plots.new_figure(5, 3).subplots(), np.array([30.0] * 11 + [10])
    plots.draw_series(axes, MONTHS, counts, counts / 2, (9, 11), "Thefts", "", [1] * 11 + [1 / 3])
    expected, observed, short = axes.lines
    assert observed.get_ydata() == pytest.approx([30] * 12)
    assert expected.get_ydata() == pytest.approx([15] * 12)
    assert list(short.get_xdata()) == [MONTHS.positions[-1]]
