"""What Python's users get: tables, plots, a short repr, and GeoDataFrames as input."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import lima_algorithms as lima

MADE = lima.simulate("II", intensity=200)
DATA, QUICK = (MADE.points, MADE.marks), {"permutations": 99}


def test_the_repr_is_the_finding():
    local = lima.local_test(*DATA, **QUICK)
    assert f"points tested, {local.significant.sum()} (" in repr(local)
    for result in (
        local,
        lima.global_test(*DATA, **QUICK),
        lima.pattern_test(*DATA, **QUICK),
        lima.patch_test(*DATA, **QUICK),
        lima.local_test(*DATA, permutations=0),
    ):
        assert len(repr(result)) < 500


def test_frames():
    pytest.importorskip("pandas")
    local = lima.local_test(MADE.points, np.append(np.nan, MADE.marks[1:]), **QUICK)
    frame = local.to_frame()
    assert_array_equal(frame[["lima_p", "lima_z"]].T, [local.p, local.z])
    assert frame["lima_note"].dropna().tolist() == ["Empty mark"]
    assert_array_equal(frame["lima_rmin"].notna(), local.significant)
    assert list(lima.global_test(*DATA, **QUICK).to_frame()) == [
        "r",
        "observed",
        "central",
        "lower",
        "upper",
    ]
    patches = lima.patch_test(*DATA)
    assert patches.to_frame()["points"].sum() == (patches.patch > 0).sum() > 0


def test_plots():
    axes = pytest.importorskip("matplotlib.figure").Figure().subplots(3)
    local, whole = lima.local_test(*DATA, **QUICK), lima.global_test(*DATA, **QUICK)
    strongest = np.nanargmax(np.abs(local.z) * local.significant)
    drawn = local.plot(7, ax=axes[0]), local.plot(ax=axes[1]), whole.plot(ax=axes[2])
    for one, wanted in zip(drawn, (local.observed[7], local.observed[strongest], whole.observed)):
        assert_array_equal(one.lines[-1].get_ydata(), wanted)
    with pytest.raises(lima.LimaError, match="Give a row from 0"):
        local.plot(10_000)


def test_a_geodataframe_with_column_names():
    geopandas = pytest.importorskip("geopandas")
    plot, age = np.where(MADE.points[:, 0] < 0.5, "west", "east"), MADE.points[:, 1]
    columns = {"size": MADE.marks, "plot": plot, "age": age}
    frame = geopandas.GeoDataFrame(
        columns, geometry=geopandas.points_from_xy(*MADE.points.T), crs=32632
    )
    wanted = lima.local_test(*DATA, groups=plot, covariates=age, **QUICK).p
    assert_array_equal(
        lima.local_test(frame, "size", groups="plot", covariates=["age"], **QUICK).p, wanted
    )
    patches = lima.patch_test(frame.set_geometry(frame.buffer(0.001)), "size")
    assert frame[patches.patch == 1].within(patches.outlines[0]).all()
    with pytest.raises(lima.LimaError, match=r"“height”, which is no column.*size, plot"):
        lima.local_test(frame, "height")
    with pytest.warns(UserWarning, match="geographic=True"):
        degrees = lima.local_test(
            frame.geometry.set_crs(4326, allow_override=True), MADE.marks, **QUICK
        )
    assert "geographic=True" in degrees.warnings[0]
    assert_array_equal(degrees.p, lima.local_test(*DATA, **QUICK).p)
