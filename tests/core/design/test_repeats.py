"""Rows that are not separate observations, and their innocent twins."""

import numpy as np
import pytest
from cases import read_case
from numpy.testing import assert_allclose, assert_array_equal

from lima_algorithms.analyses import Study
from lima_algorithms.data import Options

RNG = np.random.default_rng(24)
SITES = RNG.random((300, 2))
SITE = np.repeat(np.arange(300), RNG.geometric(0.4, 300))
NOISE = RNG.normal(size=len(SITE))
PANEL, ROWS = read_case("panel.csv")


def cautions(points, marks, options=None, **causes):
    return " ".join(Study.of(points, marks, options or Options(), **causes).cautions)


@pytest.mark.parametrize(("groups", "remedy"), [(None, "mean"), (ROWS["year"], "across_groups")])
def test_a_panel_is_cautioned_with_a_remedy_that_works(groups, remedy):
    said = cautions(PANEL, ROWS["rate"], groups=groups)
    assert "Rows at one place are alike: 500 of 500" in said
    assert f"`same_place={remedy}`" in said
    merged = Study.of(
        PANEL, ROWS["rate"], Options(same_place=remedy, permutations=199), groups=groups
    )
    assert (merged.sites.count, merged.cautions) == (100, ())
    assert merged.local().significant[merged.sites.rows].sum() == 4
    assert not merged.patches().patch.any()


def test_merging_within_years_leaves_the_caution():
    said = cautions(PANEL, ROWS["rate"], Options(same_place="mean"), groups=ROWS["year"])
    assert "`same_place=across_groups`" in said


def test_places_that_lack_a_year_are_shuffled_among_themselves():
    east = PANEL[:, 0] > 5_000
    rate = np.where(
        east & (ROWS["year"] == 2018), np.nan, ROWS["rate"] + 50 * (ROWS["year"] == 2018)
    )
    options = Options(same_place="across_groups", permutations=99)
    study = Study.of(PANEL, rate, options, groups=ROWS["year"])
    assert_array_equal(
        study.sites.strata.of == study.sites.strata.of[0], east[study.sites.rows] == east[0]
    )
    assert_allclose(study.sites.marks.level[0], np.nanmean(rate[:5]))
    assert not study.patches().patch.any()


@pytest.mark.parametrize("kind", ["numbers", "category", "cyclic"])
def test_flats_in_a_block_are_quiet_even_in_a_patch(kind):
    def marks(values):
        return np.digitize(values, [-1, 0, 1, 2]) if kind == "category" else values

    points, options = SITES[SITE], Options(kind=kind)
    assert not cautions(points, marks(NOISE + 3 * (points[:, 0] > 0.5)), options)
    assert "same_place=mean" in cautions(points, marks(NOISE + RNG.normal(size=300)[SITE]), options)


def test_rows_that_are_alike_for_a_known_cause_are_quiet():
    age = RNG.normal(size=300)[SITE]
    assert "alike" in cautions(SITES[SITE], NOISE + age)
    assert not cautions(SITES[SITE], NOISE + age, covariates=age)


@pytest.mark.parametrize("parts", [[30], [4] * 15])
def test_polygons_split_into_islands_are_cautioned(parts):
    whole = np.append(np.arange(300), np.repeat(np.arange(len(parts)), parts))
    points = SITES[whole] + RNG.normal(0, 0.01, (len(whole), 2))
    assert "Dissolve" in cautions(points, NOISE[whole].round(2))


@pytest.mark.parametrize(
    "marks",
    [
        (30 * SITES[:, 0]).round(),
        np.where(SITES[:, 0] < 0.6, 0, NOISE[:300]),
        np.minimum(NOISE[:300] + 9 * SITES[:, 0], 5),
        RNG.poisson(40 * SITES[:, 0] ** 3),
    ],
    ids=["a rounded slope", "a district of zeros", "a ceiling", "small counts"],
)
def test_neighbours_that_are_truly_equal_are_quiet(marks):
    assert not cautions(SITES, marks)
