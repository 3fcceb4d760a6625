"""Counts out of a population."""

import csv
import sqlite3
from contextlib import closing

import numpy as np
import plain
import pytest
import same_shuffles
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import xlogy

import lima_algorithms as lima
from lima_algorithms.analyses import Study
from lima_algorithms.curves import shuffles
from lima_algorithms.curves.shuffles import Stream
from lima_algorithms.data import Options
from lima_algorithms.patches import counts
from lima_algorithms.scores.model import ladder

RNG = np.random.default_rng(9)
POINTS, PEOPLE = RNG.random((200, 2)), RNG.lognormal(7, 1, 200).round()
DISC = np.hypot(*(POINTS - 0.3).T) < 0.18
CASES = RNG.poisson(PEOPLE / 100 * RNG.gamma(16, 1 / 16, 200) * (1 + 1.5 * DISC))


def patches(cases=CASES, population=PEOPLE, points=POINTS, **options):
    return lima.patch_test(points, cases, population=population, **{"permutations": 99, **options})


def test_satscans_cluster_of_infant_deaths(data):
    address = f"{(data / 'sids' / 'counties.gpkg').resolve().as_uri()}?immutable=1"
    with closing(sqlite3.connect(address, uri=True)) as file:
        query = "SELECT name, seat_east, seat_north, deaths, births FROM counties"
        names, east, north, deaths, births = map(np.array, zip(*file.execute(query)))
    seats = np.column_stack([east, north])
    found = patches(deaths, births, seats, poisson=True, alternative="greater", permutations=999)
    assert set(names[found.patch == 1]) == {"Bladen", "Columbus", "Hoke", "Robeson", "Scotland"}
    assert (found.observed[0], round(found.expected[0], 2), found.p[0]) == (139, 72.67, 0.001)
    assert found.statistic[0] == pytest.approx(25.380685, abs=1e-6)


def test_satscans_clusters_of_breast_cancer(data):
    with (data / "manhattan" / "breast_cancer.csv").open() as file:
        table = np.array([row[1:] for row in csv.reader(file)][1:], dtype=float)
    options = {"geographic": True, "poisson": True, "alternative": "greater"}
    found = patches(table[:, 2], table[:, 3], table[:, :2], **options)
    assert_array_equal(found.patch == 1, table[:, 4])
    assert found.observed[:2].tolist() == [222, 366]
    assert (round(found.expected[0], 2), round(found.expected[1])) == (134.03, 282)


def plain_candidates(points, sizes, with_ovals):
    """Whether each holds each place, and its penalty."""
    maps, ovals = [(points, sizes)], np.unique(np.minimum(np.round(4 * 1.35 ** np.arange(12)), 70))
    for angle in np.pi * np.arange(8) / 8 if with_ovals else ():
        along, across = (
            points @ [np.cos(angle), np.sin(angle)],
            points @ [-np.sin(angle), np.cos(angle)],
        )
        maps.append((np.column_stack([along / 2, across * 2]), ovals.astype(int)))
    inside, penalty = zip(
        *(
            (row <= np.sort(row)[size - 1], 0.9 if number else 1)
            for number, (chart, tried) in enumerate(maps)
            for row in plain.straight_distances(chart)
            for size in tried
        )
    )
    return np.array(inside), np.array(penalty)


def plain_ratios(tables, expected, phi, inside):
    weight = 1 / (1 + phi * expected)
    seen, total = (tables * weight) @ inside.T, (tables @ weight)[:, None]
    usual = total * (inside @ (weight * expected)) / (weight @ expected)
    outside = np.maximum(total - seen, 0)
    ratios = xlogy(seen, seen / usual) + xlogy(outside, outside / (total - usual))
    return np.sign(seen - usual) * ratios


def plain_shuffled(cases, expected, phi, inside, bands):
    s = np.log(1 + phi)
    weight = np.sqrt(expected / (1 + s * expected))
    scores = np.log((1 + s * cases) / (1 + s * expected)) / s / weight
    scores, variance = scores.clip(*np.percentile(scores, [3, 97])), np.empty(len(cases))
    for band in set(bands):
        scores[bands == band] -= scores[bands == band].mean()
        variance[bands == band] = scores[bands == band].var()
    shuffled = scores[same_shuffles.whole(70, 199, Stream.PATCHES, groups=bands)]
    own, whole = inside @ (weight**2 * variance), weight**2 @ variance
    z = (shuffled * weight) @ inside.T / np.sqrt(own * (1 - own / whole))
    return z * np.abs(z) / 2


@pytest.mark.parametrize("test", ["chance alone", "simulated", "shuffled"])
@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
@pytest.mark.parametrize("risk", [0.004, 0.02])
def test_the_best_patch_has_the_p_value_of_a_plain_scan(test, alternative, risk, monkeypatch):
    rng, fitted = np.random.default_rng(4), []
    points, people = POINTS[:70], PEOPLE[:70]
    shape = {"simulated": 30, "shuffled": 1}.get(test)
    cases = rng.poisson(people * risk * (rng.gamma(shape, 1 / shape, 70) if shape else 1))
    estimate = counts.cautious_dispersion
    monkeypatch.setattr(
        counts, "cautious_dispersion", lambda c: fitted.append(estimate(c)) or fitted[-1]
    )
    options = {"max_distance": 9, "permutations": 199, "alpha": 0.995, "alternative": alternative}
    found = patches(cases, people, points, poisson=test == "chance alone", **options)

    expected, phi = people * cases.sum() / people.sum(), fitted[1] * (test != "chance alone")
    sizes = {"chance alone": range(1, 71), "simulated": [1, 2, *ladder(70)], "shuffled": ladder(70)}
    inside, penalty = plain_candidates(points, sizes[test], test != "chance alone")
    is_small = inside @ expected <= cases.sum() / 2
    inside, penalty, draws = (
        inside[is_small],
        penalty[is_small],
        shuffles.generator(1, Stream.DRAWS),
    )
    if test == "shuffled":
        bands = Study.of(points, cases, Options(), population=people).sites.strata.of
        ratios = plain_shuffled(cases, expected, phi, inside, bands)
    else:
        risks = draws.lognormal(0, np.log1p(phi) ** 0.5, (199, 70)) if phi else np.ones((199, 70))
        drawn = [draws.multinomial(cases.sum(), one / one.sum()) for one in risks * expected]
        ratios = plain_ratios(np.vstack([cases, drawn]), expected, phi, inside)
    agrees = ratios[0] * (inside @ (cases - expected)) > 0
    ratios = penalty * {"greater": ratios, "less": -ratios}.get(alternative, np.abs(ratios))
    best = (ratios[0] * agrees).max()
    assert found.statistic[0] == pytest.approx(best)
    assert found.p[0] == np.mean(ratios.max(axis=1) >= best - 1e-6)


def test_the_extra_variation_makes_pearsons_statistic_its_degrees_of_freedom():
    result = lima.local_test(POINTS, CASES, population=PEOPLE, permutations=0)
    expected, phi = result.expected_count, result.dispersion
    assert_allclose(expected, PEOPLE * CASES.sum() / PEOPLE.sum())
    assert ((CASES - expected) ** 2 / (expected + phi * expected**2)).sum() == pytest.approx(199)
    assert_allclose(result.ratio, (1 + phi * CASES) / (1 + phi * expected))
    even = lima.local_test(POINTS, (PEOPLE / 100).round(), population=PEOPLE, permutations=0)
    assert (even.dispersion, set(even.ratio)) == (0, {1})


def test_a_patch_is_described_in_counts_with_both_p_values():
    found = patches(alternative="greater")
    inside = found.patch == 1
    assert (inside & DISC).sum() >= 0.8 * (inside | DISC).sum()
    assert found.observed[0] == CASES[inside].sum()
    assert found.expected[0] == pytest.approx(CASES.sum() * PEOPLE[inside].sum() / PEOPLE.sum())
    assert found.ratio[0] == found.observed[0] / found.expected[0]
    assert found.mean[0] == CASES[inside].sum() / PEOPLE[inside].sum()
    assert (found.p[0], found.p_extra[0], found.p_poisson[0]) == (0.01, 0.01, 0.01)
    assert_array_equal(patches(population=PEOPLE / 1e5, alternative="greater").patch, found.patch)


def test_one_odd_place_is_a_patch_where_the_others_are_even():
    cases = np.random.default_rng(1).poisson(PEOPLE / 100)
    cases[PEOPLE.argmax()] *= 3
    found = patches(cases)
    assert np.flatnonzero(found.patch).tolist() == [PEOPLE.argmax()]
    assert (found.p[0], found.p_poisson[0], found.side.tolist()) == (0.01, 0.01, ["upper"])


def test_a_band_is_found_as_an_oval():
    band = np.abs(POINTS[:, 0] - POINTS[:, 1]) < 0.06
    cases = np.random.default_rng(1).poisson(np.where(band, 30, 15))
    every, circles = (patches(cases, np.ones(200), shapes=shapes) for shapes in ("auto", "round"))
    assert every.statistic[0] > 1.5 * circles.statistic[0]
    assert (every.patch[band] == 1).mean() > 0.7


def test_a_weak_patch_is_found_once_a_strong_one_is_off_the_map():
    weak = np.hypot(*(POINTS - 0.8).T) < 0.15
    cases = np.random.default_rng(1).poisson(20 * (1 + 4 * DISC + 1.2 * weak))
    found = patches(cases, np.ones(200), alternative="greater")
    assert len(found.p) == 2
    assert (found.patch[weak] == 2).mean() > 0.7


def test_one_odd_place_among_uneven_ones_is_a_patch_only_against_chance_alone():
    rng = np.random.default_rng(1)
    risk = rng.gamma(10, 1 / 10, 200)
    risk[PEOPLE.argmax()] = 2.2
    cases = rng.poisson(PEOPLE / 100 * risk)
    found, lenient = (patches(cases, poisson=one, alternative="greater") for one in (False, True))
    assert not len(found.p)
    assert PEOPLE.argmax() in found.dissent.rows
    assert found.dissent.p_poisson == lenient.p[0] == 0.01
    assert lenient.p_extra[0] > 0.05
    assert "Against chance alone" in repr(found)
    assert "`poisson=off`" in lenient.warnings[0]


def test_a_patchs_ratio_agrees_with_its_side_though_one_city_outweighs_the_rest():
    rng, people = np.random.default_rng(2), np.full(200, 1000.0)
    risk = np.where(DISC, 0.06, 0.02)
    city = np.hypot(*(POINTS - 0.3).T).argmin()
    people[city], risk[city] = 100_000, 0.005
    people[np.argsort(-POINTS.sum(axis=1))[:20]] = 30_000
    found = patches(rng.poisson(people * risk), people)
    is_high = np.append(False, found.side == "upper")[found.patch]
    assert is_high[DISC].mean() > 0.5
    assert not is_high[city]
    assert_array_equal(found.side == "upper", found.ratio > 1)


def test_no_structure_seldom_gives_a_patch_though_each_risk_varies():
    rng = np.random.default_rng(4)
    runs = [
        patches(rng.poisson(PEOPLE[:80] / 50 * rng.gamma(4, 1 / 4, 80)), PEOPLE[:80], POINTS[:80])
        for _ in range(40)
    ]
    assert sum(len(one.p) > 0 for one in runs) <= 6  # more happens 3 times in 1,000 at a true 5%
    assert sum(one.dissent is not None for one in runs) >= 36


def test_cases_shared_among_neighbours_are_no_patch():
    rng, arms = np.random.default_rng(5), np.array([[0, 0.1], [0.1, 0], [0, -0.1], [-0.1, 0]])
    points = (np.column_stack(divmod(np.arange(49), 7))[:, None] + arms).reshape(-1, 2)
    runs = [patches(np.repeat(rng.poisson(8, 49), 4) / 4, np.ones(196), points) for _ in range(10)]
    assert sum(len(one.p) > 0 for one in runs) <= 2  # shuffles alone give one nearly every time


def test_neighbours_are_a_ratio_that_agrees_with_the_class():
    result = lima.local_test(POINTS, CASES, population=PEOPLE, permutations=99)
    assert np.median(result.near[DISC]) > 1.5
    assert_allclose(result.expected, 1, atol=0.3)
    flagged = result.significant & (np.bincount(result.ranges.point, minlength=200) == 1)
    own, others = np.array([name.split("-") for name in result.classes[flagged]]).T
    assert_array_equal(own == "High", (result.expected_count < CASES)[flagged])
    assert_array_equal(others == "High", (result.near > result.expected)[flagged])


def test_rows_with_no_population_are_not_tested_and_merged_rows_sum_both():
    people = np.append(PEOPLE, [0, np.nan])
    found = patches(np.append(CASES, [50, 3]), people, np.vstack([POINTS, POINTS[:2]]))
    assert found.reason[-2:].tolist() == ["Population is 0 or empty"] * 2
    assert_array_equal(found.patch[:-2], patches().patch)
    parts = np.append(CASES * 0.25, CASES * 0.75), np.tile(PEOPLE / 2, 2), np.tile(POINTS, (2, 1))
    for how in ("mean", "sum"):
        assert_array_equal(patches(*parts, same_place=how).observed, patches().observed)


@pytest.mark.parametrize(
    ("cases", "population", "caution"),
    [
        (CASES, PEOPLE, None),
        (CASES + 0.5, PEOPLE, None),
        (CASES, PEOPLE / 1e4, None),
        (PEOPLE, CASES, "may be swapped"),
        (PEOPLE / 99.7, CASES, "may be swapped"),
        (CASES / PEOPLE, PEOPLE, "as if it were a rate"),
        ((1000 * CASES / PEOPLE).round(), PEOPLE, "as if it were a rate"),
    ],
)
def test_mistaken_fields_get_a_caution(cases, population, caution):
    cautions = Study.of(POINTS, cases, Options(), population=population).cautions
    assert [caution in one for one in cautions] == [True] * bool(caution)


@pytest.mark.parametrize(
    ("cases", "options", "message"),
    [
        (np.where(np.arange(200) == 7, -9, CASES), {}, "negative. It is -9 in `row 7`"),
        (CASES, {"population": -PEOPLE}, "`population` cannot be negative"),
        (0 * CASES, {}, "Every count is 0"),
        (PEOPLE, {}, "two different fields"),
        (np.column_stack([CASES, CASES]), {}, "one field of counts"),
        (CASES, {"kind": "cyclic"}, "`population` is for counts"),
        (CASES, {"category": 3}, "`population` is for counts"),
        (CASES, {"transform": "rank"}, "transform=none"),
        (CASES, {"population": None, "poisson": True}, "Give their `population`"),
    ],
)
def test_bad_input_gets_the_cause_and_the_remedy(cases, options, message):
    with pytest.raises(lima.LimaError, match=message):
        patches(cases, **options)
