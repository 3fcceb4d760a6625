"""Counts out of a population, through Processing."""

import re

import layers
import numpy as np
import pytest
from cases import CASES
from layers import MEMORY, XY, floats, run, squares, trees
from numpy.testing import assert_allclose
from qgis.core import QgsProcessingException

import lima_algorithms as lima
from lima.lima_qgis.running.record import read_record

_RNG = np.random.default_rng(3)
BIRTHS = _RNG.lognormal(7, 0.8, len(XY)).round()
_IS_HOT = np.hypot(*(XY - 70).T) < 90
DEATHS = _RNG.poisson(0.01 * BIRTHS * np.where(_IS_HOT, 3, 1)).astype(float)
# No place is like its neighbours, but each has a risk of its own.
SCATTERED = _RNG.poisson(0.01 * BIRTHS * _RNG.lognormal(0, 0.5, len(XY))).astype(float)


def counts(deaths=DEATHS, births=BIRTHS, make=trees, **parameters):
    layer = make({"deaths": deaths, "births": births})
    given = {"MARKS": ["deaths"], "POPULATION": "births", "PATCHES": MEMORY, **parameters}
    outcome = layers.local(layer, **given)
    return outcome, read_record(outcome.layer()).finding


@pytest.mark.parametrize("poisson", [False, True])
def test_the_outputs_are_the_cores(poisson):
    outcome, _ = counts(POISSON=poisson)
    options = {"population": BIRTHS, "permutations": 99}
    each, patches = (
        lima.local_test(XY, DEATHS, **options),
        lima.patch_test(XY, DEATHS, poisson=poisson, **options),
    )
    assert_allclose(floats(outcome.column("lima_p")), each.p)
    assert_allclose(outcome.column("lima_e"), BIRTHS * DEATHS.sum() / BIRTHS.sum())
    assert_allclose(outcome.column("lima_ratio"), each.ratio)
    assert len(patches.p)
    for name in ("p", "mean", "expected", "observed", "ratio", "statistic", "p_poisson", "p_extra"):
        assert_allclose(outcome.column(name, "PATCHES"), getattr(patches, name), rtol=1e-6)
    assert outcome.layer().fields().names()[-4:] == [
        "lima_patch",
        "lima_e",
        "lima_ratio",
        "lima_strat",
    ]


def test_the_global_test_takes_a_population():
    layer = trees({"deaths": DEATHS, "births": BIRTHS})
    outcome = run("global", INPUT=layer, MARKS=["deaths"], POPULATION="births", PERMUTATIONS=99)
    assert outcome["P_VALUE"] == lima.global_test(XY, DEATHS, population=BIRTHS, permutations=99).p
    assert "smoothed" not in outcome.log


def test_the_headline_gives_the_members_own_sums():
    outcome, finding = counts(make=squares)
    inside = floats(outcome.column("lima_patch")) == 1
    observed, expected = DEATHS[inside].sum(), BIRTHS[inside].sum() * DEATHS.sum() / BIRTHS.sum()
    assert (
        f"{inside.sum()} areas with {observed:.0f} deaths where {expected:.0f} were expected, "
        f"{observed / expected:.2g} times as many"
    ) in finding.patches[0].sentence.replace("areas, ", "areas with ")
    rate, rest = (DEATHS[part].sum() / BIRTHS[part].sum() for part in (inside, ~inside))
    assert finding.headline.startswith(
        f"In the south-west: {observed:.0f} deaths, {round(rate * 1e5, -1):,.0f} per 100,000, "
        f"{rate / rest:.2g} times the rest ("
    )
    assert outcome.column("rate", "PATCHES")[0] == pytest.approx(rate * 1e5)
    assert outcome.column("rr", "PATCHES")[0] == pytest.approx(rate / rest)
    wald = np.exp(1.96 * np.sqrt(1 / observed + 1 / DEATHS[~inside].sum()))
    interval = [outcome.column(name, "PATCHES")[0] for name in ("rr_low", "rr_high")]
    assert interval == pytest.approx([rate / rest / wald, rate / rest * wald], rel=0.01)
    assert outcome.column("place", "PATCHES")[0] == "In the south-west"
    assert dict(zip(finding.headings, finding.patches[0].cells))["Observed"] == f"{observed:.0f}"


def test_where_the_two_tests_disagree_the_finding_gives_both_but_offers_no_unsafe_test():
    _, finding = counts(SCATTERED)
    other = lima.patch_test(XY, SCATTERED, population=BIRTHS, permutations=99).dissent
    assert not finding.patches
    assert (
        f"p = {other.p_poisson:g} against chance alone, but p = {other.p_extra:g} "
        in finding.lines[0]
    )
    assert not finding.remedies  # as the caution below would ask to undo it
    assert_allclose(finding.ranking.boxes[0][:2], XY[other.rows].min(axis=0) + layers.ORIGIN)

    _, alone = counts(SCATTERED, POISSON=True)
    assert alone.patches
    assert [one.changes for one in alone.remedies_for(alone.cautions[0])] == [{"POISSON": False}]
    assert f"0 of {alone.patch_count} would still have p ≤ 0.05" in alone.lines[0]


def test_cases_where_nobody_lives_are_counted_in_a_caution():
    births = [0.0, None, *BIRTHS[2:].tolist()]
    outcome, finding = counts(np.append([5.0, 7.0], DEATHS[2:]), births)
    assert outcome.column("lima_class")[:2] == ["Not tested"] * 2
    assert finding.cautions[0].startswith("12 deaths, in 2 points that took no part")


def test_a_negative_count_is_refused_by_its_row():
    with pytest.raises(QgsProcessingException, match=r"“deaths”.*-9 in row 3\b"):
        counts(np.where(np.arange(len(XY)) == 2, -9.0, DEATHS))


def test_small_populations_give_a_patch_of_rates_but_none_of_counts():
    given = {"PERMUTATIONS": 199, "PATCHES": MEMORY, "STEPS": 5}
    rates = layers.local(CASES / "small_populations.csv", MARKS=["rate"], **given)
    (remedy,) = read_record(rates.layer()).finding.remedies
    assert rates.layer("PATCHES").featureCount()
    assert (remedy.setting, remedy.changes) == ("MARKS", {"POPULATION": "pop"})
    cases = layers.local(
        CASES / "small_populations.csv", MARKS=["cases"], **given, **remedy.changes
    )
    assert not cases.layer("PATCHES").featureCount()


def test_counts_beside_a_population_are_offered_it():
    _, finding = counts(POPULATION=None)
    assert {"POPULATION": "births"} in [remedy.changes for remedy in finding.remedies]
    _, of_births = counts(MARKS=["births"], POPULATION=None)
    assert "POPULATION" not in " ".join(of_births.advice)


@pytest.mark.parametrize(
    ("name", "is_one"),
    [
        *((name, True) for name in ("POP2020", "tot_pop", "TotalPopulation", "births", "at_risk")),
        *((name, False) for name in ("pop_density", "populus", "poplar", "popup", "birth_rate")),
    ],
)
def test_names_of_populations(name, is_one):
    from lima.lima_qgis.reading.guesses import looks_like_population

    assert looks_like_population(name) == is_one


def test_merged_rows_are_summed_and_the_methods_say_so():
    twice = trees(
        {"deaths": np.tile(DEATHS, 2), "births": np.tile(BIRTHS, 2)},
        np.tile(XY, (2, 1)) + layers.ORIGIN,
    )
    outcome = layers.local(
        twice, MARKS=["deaths"], POPULATION="births", SAME_PLACE=1, PATCHES=MEMORY
    )
    assert f"all {2 * DEATHS.sum():,.0f} deaths among the places" in outcome.log
    assert re.search(
        "Their counts were summed.*Poisson log-likelihood", outcome.layer().metadata().abstract()
    )
