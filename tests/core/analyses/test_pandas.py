"""Input as pandas holds it."""

import numpy as np
import pytest
import streets
from numpy.testing import assert_array_equal

import lima_algorithms as lima

pd = pytest.importorskip("pandas")

RNG = np.random.default_rng(5)
POINTS, VALUES = RNG.random((60, 2)), RNG.integers(1, 5, 60)
INDEX = pd.Index([f"site {n}" for n in RNG.permutation(60)], name="site")
GAPPY = np.where(np.arange(60) == 4, np.nan, VALUES)


def local(marks, points=POINTS, **options):
    return lima.local_test(points, marks, permutations=39, steps=5, **options)


def test_the_frame_keeps_the_index_of_the_input():
    marks = pd.Series(VALUES, INDEX)
    joined = marks.to_frame("value").join(local(marks).to_frame())
    assert_array_equal(joined["lima_p"], local(VALUES).p)
    assert local(VALUES, pd.DataFrame(POINTS, INDEX)).to_frame().index.equals(INDEX)
    assert local(VALUES).to_frame().index.tolist() == list(range(60))


@pytest.mark.parametrize("name", ["other_marks", "groups", "covariates", "population"])
def test_series_with_different_indexes_are_refused(name):
    marks = pd.Series(VALUES, INDEX)
    with pytest.raises(lima.LimaError, match=f"`marks` and `{name}` have different indexes"):
        local(marks, **{name: marks.sort_index()})


def test_so_are_points_and_the_columns_of_a_mapping():
    marks = pd.Series(VALUES, INDEX)
    with pytest.raises(lima.LimaError, match="`points` and `marks`"):
        local(marks, pd.DataFrame(POINTS))
    with pytest.raises(lima.LimaError, match="different indexes"):
        local({"a": marks, "b": marks.sort_index()}, kind="measures")


@pytest.mark.parametrize("wrap", [lambda one: one, pd.Series, lambda one: pd.DataFrame({"a": one})])
def test_a_categorical_of_digits_is_a_category(wrap):
    found = local(wrap(pd.Categorical(GAPPY)))
    assert_array_equal(found.observed, local(GAPPY, kind="category").observed)


@pytest.mark.parametrize(
    "marks",
    [
        pd.array(GAPPY, dtype="Int64"),
        pd.Series(GAPPY).astype("Int64"),
        pd.DataFrame({"a": GAPPY}).astype("Int64"),
        {"a": pd.Series(GAPPY).astype("Int64")},
        pd.array(GAPPY, dtype="Int64").tolist(),
        pd.Series(pd.to_timedelta(VALUES, "D")).mask(np.isnan(GAPPY)),
        pd.Series(pd.to_datetime(VALUES, unit="D")).mask(np.isnan(GAPPY)),
        pd.Series(pd.to_datetime(GAPPY, unit="D", utc=True)),
        np.where(np.isnan(GAPPY), np.timedelta64("NaT", "D"), VALUES.astype("m8[D]")),
    ],
)
def test_nullable_integers_and_nat_are_empty(marks):
    found, plain = local(marks, normalise=False), local(GAPPY, normalise=False)
    assert found.reason[4] == "Empty mark"
    assert_array_equal(found.observed, plain.observed)


@pytest.mark.parametrize(
    "groups",
    [
        pd.array(GAPPY, dtype="Int64"),
        pd.Series(pd.to_datetime(VALUES, unit="D")).mask(np.isnan(GAPPY)),
    ],
)
def test_they_are_an_empty_group_too(groups):
    marks = POINTS[:, 0]
    assert_array_equal(local(marks, groups=groups).p, local(marks, groups=GAPPY).p)


def test_a_geodataframe_of_lines_is_a_network_or_a_layer():
    geopandas, shapely = pytest.importorskip("geopandas"), pytest.importorskip("shapely")
    lines = streets.grid(5, 0.25)
    frame = geopandas.GeoDataFrame(
        {"crashes": np.arange(len(lines))}, geometry=[shapely.LineString(one) for one in lines]
    )
    assert_array_equal(
        lima.Network.from_lines(frame).distances(POINTS),
        lima.Network.from_lines(lines).distances(POINTS),
    )
    middles = [np.mean(one, axis=0) for one in lines]
    assert_array_equal(local("crashes", frame).p, local(frame["crashes"], middles).p)
