"""A small, seeded version of benchmarks/paper_study.py."""

import importlib
import sys
from pathlib import Path

import pytest


@pytest.fixture(scope="module")
def study():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "path", [*sys.path, str(Path(__file__).parents[3] / "benchmarks")])
        return importlib.import_module("paper_study")


@pytest.mark.parametrize("on_network", [False, True])
def test_false_alarms_stay_at_the_level(study, on_network):
    found = study.rates([study.one_pattern(seed, "I", on_network, 99, 120) for seed in range(60)])
    share, error = found["share"]
    assert error < 0.01
    assert share == pytest.approx(0.05, abs=3 * error)
    # At a true 5%, nine or more rejections in 60 patterns happen three times in a thousand.
    for name in ("global", "pattern", "fdr"):
        assert found[name][0] < 9 / 60


@pytest.mark.parametrize("scenario", ["II", "III", "IV"])
def test_planted_structure_is_found(study, scenario):
    found = study.rates([study.one_pattern(seed, scenario, False, 99, 500) for seed in range(8)])
    assert found["found"][0] == 1
    assert found["pattern"][0] >= 7 / 8
