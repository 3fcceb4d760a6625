"""What is allowed for leaves the map, whatever its shape, and a patch on top of it stays."""

import numpy as np
import pytest
from cases import read_case
from numpy.testing import assert_allclose, assert_array_equal

import lima_algorithms as lima
from lima_algorithms.analyses import Study
from lima_algorithms.data import Options
from lima_algorithms.grouping import Strata, split_along

RNG = np.random.default_rng(22)
POINTS, NOISE = RNG.random((400, 2)), RNG.normal(size=(400, 30))
HEIGHT, PLANTED = POINTS[:, 0], np.hypot(*(POINTS - 0.3).T) < 0.13


def study_of(case, mark, covariate, **options):
    points, table = read_case(f"{case}.csv")
    options = Options(permutations=199, **options)
    return Study.of(points, table[mark], options, covariates={covariate: table[covariate]})


@pytest.mark.parametrize(
    ("case", "covariate", "taken_as", "most_flagged"),
    [
        ("hump_covariate", "elevation", "number", 22),
        ("code_covariate", "landuse_code", "codes", 25),
    ],
)
def test_the_only_cause_leaves_no_patch(case, covariate, taken_as, most_flagged):
    study = study_of(case, "val", covariate)
    assert study.local().significant.sum() <= most_flagged
    assert not study.patches().patch.any()
    assert [(one.name, one.taken_as) for one in study.effects] == [(covariate, taken_as)]


def test_species_along_a_gradient_are_as_within_narrow_bands_of_it():
    study = study_of("species_gradient", "species", "wetness", kind="category")
    points, table = read_case("species_gradient.csv")
    bands = np.argsort(np.argsort(table["wetness"], kind="stable")) // 25
    banded = Study.of(points, table["species"], study.options, groups=bands)
    assert study.local().significant.sum() <= 1.1 * banded.local().significant.sum() < 70
    # One stand of oak, which is there in bands of any width.
    assert study.patches().name.tolist() == banded.patches().name.tolist() == ["oak"]


def test_codes_give_the_result_of_their_words():
    codes, words = (study_of("code_covariate", "val", one) for one in ("landuse_code", "landuse"))
    assert_array_equal(codes.row_strata, words.row_strata)
    assert codes.effects[0].levels == ("11", "21", "22", "41", "42", "82")
    table, (effect,) = read_case("code_covariate.csv")[1], words.effects
    assert effect.taken_as == "categories"
    assert_array_equal(np.array(effect.levels)[effect.covariate], table["landuse"])


def test_an_effect_shows_the_hump_in_the_marks_own_units():
    (effect,) = study_of("hump_covariate", "val", "elevation").effects
    table = read_case("hump_covariate.csv")[1]
    assert_array_equal([effect.covariate, effect.mark], [table["elevation"], table["val"]])
    parabola = np.polyval(np.polyfit(effect.covariate, effect.mark, 2), effect.covariate)
    assert (effect.fitted - parabola).std() < 0.25 * parabola.std()


def test_each_covariate_is_shown_against_the_column_that_it_explains():
    marks = {"ph": NOISE[:, 0] + 4 * HEIGHT, "clay": NOISE[:, 1] + 2 * NOISE[:, 2]}
    covariates = {"rain": NOISE[:, 2], "flat": np.ones(400), "height": HEIGHT}
    effects = Study.of(POINTS, marks, Options(kind="measures"), covariates=covariates).effects
    assert [(one.name, one.label) for one in effects] == [("rain", "clay"), ("height", "ph")]


def test_the_effect_on_counts_is_a_multiple_of_the_overall_rate():
    population = RNG.integers(5_000, 50_000, 400)
    cases = RNG.poisson(population * 0.01 * (1 + (np.floor(6 * HEIGHT) % 2)))
    zones = {"zone": np.floor(6 * HEIGHT)}
    (effect,) = Study.of(POINTS, cases, Options(), covariates=zones, population=population).effects
    assert effect.taken_as == "codes"
    assert_allclose(effect.fitted, (1 + zones["zone"] % 2) / 1.5, rtol=0.08)


@pytest.mark.parametrize("kind", ["measures", "cyclic", "curves", "two variables"])
def test_a_cause_of_any_column_is_allowed_for(kind):
    hump = 4 * np.sin(np.pi * HEIGHT)
    alike = NOISE[:, :1] + NOISE[:, 1:3] / 4  # the first component, which the cause leaves alone
    marks, options = {
        "measures": (np.column_stack([alike, NOISE[:, 3] + hump]), {"kind": "measures"}),
        "cyclic": (2 * NOISE[:, 0] + 24 * HEIGHT, {"kind": "cyclic"}),
        "curves": (3 * NOISE + hump[:, None], {}),
        "two variables": (NOISE[:, 0] + hump, {"other_marks": NOISE[:, 1]}),
    }[kind]
    assert lima.patch_test(POINTS, marks, permutations=99, **options).patch.any()
    fair = lima.patch_test(POINTS, marks, permutations=99, covariates=HEIGHT, **options)
    assert not fair.patch.any()


def test_a_patch_on_top_of_a_hump_is_found():
    marks = NOISE[:, 0] + 4 * np.sin(np.pi * HEIGHT) + 2.5 * PLANTED
    found = lima.patch_test(POINTS, marks, covariates=HEIGHT, permutations=99)
    assert found.side.tolist() == ["upper"]
    assert (found.patch[PLANTED] == 1).mean() > 0.8


def test_strata_keep_within_groups_and_equal_fits_together():
    groups, fitted = np.arange(400) % 2, np.round(NOISE[:, :2])
    of = split_along(fitted, Strata(groups))
    assert of.max() > 8
    assert np.bincount(of).min() >= 20
    alike = np.unique(np.column_stack([groups, fitted]), axis=0)
    assert len(np.unique(np.column_stack([groups, fitted, of]), axis=0)) == len(alike)
    assert len(np.unique(np.column_stack([groups, of]), axis=0)) == of.max() + 1
    assert_array_equal(split_along(-fitted[:, ::-1], Strata(groups)), of)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"groups": np.arange(400)}, "`groups` is nearly unique"),
        ({"covariates": {"id": [f"a{n}" for n in range(400)]}}, "“id” is nearly unique"),
        ({"covariates": {"rate": np.arange(400) % 7 / (HEIGHT + 1)}}, "“rate” is the mark itself"),
    ],
)
def test_causes_that_leave_nothing_of_counts_are_refused(options, message):
    with pytest.raises(lima.LimaError, match=message):
        lima.patch_test(POINTS, np.arange(400) % 7, population=HEIGHT + 1, **options)
