"""Third-party layers, read in place. They are skipped where the data is absent."""

import layers
import numpy as np
import pytest
from layers import MEMORY, floats, run
from numpy.testing import assert_allclose
from qgis.core import QgsProcessingException

YEARS = [f"tcd{year}" for year in range(2003, 2017)]


@pytest.mark.parametrize(("species", "bandwidth"), [("populus", 227.54), ("bignonioides", 159.85)])
def test_the_authors_published_network_curves(data, species, bandwidth):
    folder = data / "vancouver"
    r, kappa = np.loadtxt(folder / f"published_{species}.csv", delimiter=",", skiprows=1).T
    trees = layers.opened(folder / "trees.gpkg")
    trees.setSubsetString(f"lower(species) LIKE '%{species}%'")
    outcome = run(
        "global", INPUT=trees, MARKS=["diameter"], NETWORK=folder / "streets.gpkg", KERNEL=1,
        BANDWIDTH=bandwidth, MAX_DISTANCE=float(r[-1]), STEPS=len(r) - 1, PERMUTATIONS=0,
    )  # fmt: skip
    inner = (r[1:] > 4 * bandwidth) & (r[1:] < r[-1] - 4 * bandwidth)
    assert inner.sum() > 200
    assert_allclose(floats(outcome.column("observed"))[inner], kappa[1:][inner], atol=0.001, rtol=0)


def test_pfynwald_is_below_its_envelope_near_27_metres(data):
    trees = data / "pfynwald" / "trees_741.gpkg"
    outcome = run("global", INPUT=trees, MARKS=YEARS, MAX_DISTANCE=31.8, RANGES=MEMORY)
    assert outcome["P_VALUE"] < 0.05
    (found,) = outcome.layer("RANGES").getFeatures()
    assert found["side"] == "lower"
    assert 25 < found["r_from"] < 27 < 28 < found["r_to"] < 30


def test_soho_is_in_pieces_until_crossings_join(data):
    streets = data / "soho" / "streets.gpkg"
    outcome = layers.local(data / "soho" / "deaths.gpkg", MARKS=["deaths"], NETWORK=streets)
    assert "in 44 pieces" in outcome.warned
    assert "JUNCTIONS" in outcome.warned
    assert run("checknetwork", NETWORK=streets, JUNCTIONS=1)["COMPONENTS"] == 1


@pytest.mark.parametrize(
    ("city", "pieces"), [("vancouver", 108), ("montreal", 3), ("helsinki", 46)]
)
def test_known_numbers_of_pieces(data, city, pieces):
    assert (
        run("checknetwork", NETWORK=data / city / "streets.gpkg", TOLERANCE=0)["COMPONENTS"]
        == pieces
    )


def test_negative_temperatures_are_refused_for_stoyan_only(data):
    given = {
        "layer": data / "aemet" / "stations.gpkg",
        "MARKS": [f"t{day:03}" for day in range(1, 366)],
    }
    with pytest.raises(QgsProcessingException, match="variogram or shimatani"):
        layers.local(**given)
    assert layers.local(FUNCTION=1, **given)["TESTED"] == 73


@pytest.mark.parametrize(
    ("points", "marks", "streets", "tested"),
    [
        ("vancouver/trees", ["diameter"], "vancouver/streets", 1045),
        (
            "vancouver/bike_stations",
            [f"h{hour:02}" for hour in range(24)],
            "vancouver/streets",
            140,
        ),
        ("pfynwald/trees", YEARS, None, 796),
    ],
    ids=["network, number", "network, curve", "plane, curve"],
)
def test_the_zip_runs_with_defaults(data, profile, points, marks, streets, tested, tmp_path):
    network = {"NETWORK": data / f"{streets}.gpkg"} if streets else {}
    given = {"INPUT": data / f"{points}.gpkg", "MARKS": ";".join(marks), **network}
    done = profile.run("lima:local", OUTPUT=tmp_path / "out.gpkg", **given)
    assert f"TESTED:\t{tested}\n" in done.stdout, done.stderr
    assert layers.opened(tmp_path / "out.gpkg").renderer().type() == "RuleRenderer"


@pytest.mark.parametrize(
    ("file", "field", "distance"),
    [
        ("pfynwald/trees.gpkg", "tcd2003", 34),
        ("vancouver/trees.gpkg", "diameter", 2700),
        ("montreal/accidents.gpkg", "victims", 1000),
        ("helsinki/bike_stands.gpkg", "capacity", 250),
        ("lucas/sales.gpkg", "price", 790),
        ("vancouver/thefts.csv", "hour", 340),
    ],
)
def test_the_automatic_distance_is_that_of_release_1(data, file, field, distance):
    outcome = run("global", INPUT=data / file, MARKS=[field], FUNCTION=1, PERMUTATIONS=0, STEPS=1)
    assert outcome["USED_MAX_DISTANCE"] == distance
