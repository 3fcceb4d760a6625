"""The simulated samples find what was planted in them, with their own settings."""

import layers
import numpy as np
import pytest
from qgis.core import QgsGeometry

from lima.lima_qgis.desktop.samples import samples


def tried(name):
    sample = next(one for one in samples() if one.layer == name)
    given = {"INPUT": layers.sample(name), **sample.settings}
    if sample.network:
        given["NETWORK"] = layers.sample(sample.network)
    algorithm = sample.algorithm.removeprefix("lima:")
    return layers.run(algorithm, PATCHES=layers.MEMORY, PERMUTATIONS=199, **given)


# The thefts have a clump by chance, which the tutorial points out, and one busy address.
@pytest.mark.parametrize(
    ("name", "lesser"), [("simulated_districts", []), ("simulated_thefts", [34, 14])]
)
def test_the_first_patch_is_the_planted_one(name, lesser):
    patch, *others = tried(name).layer("PATCHES").getFeatures()
    features = list(layers.sample(name).getFeatures())
    middles = [QgsGeometry.centroid(one.geometry()) for one in features]
    inside = np.array([patch.geometry().distance(middle) < 1 for middle in middles])
    planted = np.array([one["planted"] == 1 for one in features])
    assert inside[planted].mean() > 0.7
    assert planted[inside].mean() > 0.7
    summed = [sum(one.geometry().distance(middle) < 1 for middle in middles) for one in others]
    assert [round(one["observed"]) for one in others] == summed == lesser


def test_the_outbreak_is_new():
    assert tried("simulated_burglaries").column("status", "PATCHES") == ["new"]
