"""A family that is no circle, alone and beside circles, against a brute-force scan."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import xlogy

from lima_algorithms.analyses import Study
from lima_algorithms.curves import Stream, shuffles
from lima_algorithms.data import Options
from lima_algorithms.design import lay_out
from lima_algorithms.patches import Scan, search
from lima_algorithms.patches.families import Circles, Family
from lima_algorithms.scores import chance_alone_model, normal_model, normal_scores
from lima_algorithms.space import Surroundings
from lima_algorithms.support import SILENT, Runner

COUNT, LENGTHS, PENALTY, REACH = 90, np.array([3, 4, 6, 9, 12]), 0.9, 0.25
POINTS = np.random.default_rng(5).random((COUNT, 2))  # the chain is in the order of the rows
STARTS = np.arange(0, COUNT - 12, 2)
DISTANCES = np.linalg.norm(POINTS[:, None] - POINTS, axis=2)
RUN, DISC = np.arange(20, 29), np.argsort(DISTANCES[70])[:7]


@dataclass(frozen=True)
class StepsAhead(Surroundings):
    def _measure(self):
        steps = self.members - self.members[self.focal, None]
        return np.where(steps >= 0, steps, np.inf)


class Runs(Family):
    """From every second site, and the long ones from every fourth."""

    penalty, rows = PENALTY, len(STARTS)

    def around(self, rows):
        members = np.arange(STARTS[rows].min(), STARTS[rows].max() + LENGTHS[-1])
        return StepsAhead(members, STARTS[rows] - members[0], LENGTHS[-1] - 1)

    def sizes(self, allowed):
        return LENGTHS

    def tried(self, rows, sizes):
        return (sizes < 9) | (STARTS[rows, None] % 4 == 0)


def layout_of(marks, **columns):
    study = Study.of(POINTS, marks, Options(permutations=199, max_distance=REACH), **columns)
    return lay_out(study.sites, study.reach, Runner(1), SILENT)


def searched(layout, model, with_circles, workers=1):
    families = (Circles(layout), Runs(layout)) if with_circles else (Runs(layout),)
    return search(layout, Scan(model, families, most_rows=16), Runner(workers), SILENT)


def every_candidate(layout, model, with_circles):
    """(candidates × sites), and their penalties."""
    sizes = Circles(layout).sizes(model.sizes) if with_circles else []
    circles = [row <= min(np.sort(row)[size - 1], REACH) for row in DISTANCES for size in sizes]
    circles = [circle for circle in circles if circle.sum() >= model.sizes.fewest]
    runs = [
        np.isin(np.arange(COUNT), start + np.arange(length))
        for start in STARTS
        for length in LENGTHS
        if length < 9 or start % 4 == 0
    ]
    return np.array(circles + runs), np.repeat([1, PENALTY], [len(circles), len(runs)])


def check(result, inside, scores):
    """`scores` is (resamples × candidates)."""
    largest, patches = scores.max(axis=1), result.patches(0.5, SILENT)
    assert_allclose(result.largest, largest, rtol=1e-4)
    p = (largest[:, None] >= scores[0] - 1e-9).mean(axis=0)
    number, chosen = np.zeros(COUNT, dtype=int), []
    for candidate in np.argsort(-scores[0], kind="stable"):
        if p[candidate] <= 0.5 and not number[inside[candidate]].any():
            chosen.append(candidate)
            number[inside[candidate]] = len(chosen)
    assert len(chosen) >= len(result.scan.families)
    assert_array_equal(patches.number, number)
    assert_allclose(patches.statistic, scores[0, chosen], rtol=1e-5)
    assert_allclose(patches.p, p[chosen])
    assert set(patches.penalty) == {family.penalty for family in result.scan.families}


def values():
    marks = np.random.default_rng(1).normal(size=COUNT)
    marks[RUN] += 4
    marks[DISC] -= 4
    layout = layout_of(marks)
    return marks, layout, normal_model(marks[:, None], layout.strata, (1, -1))


def counts():
    means = np.where(np.isin(np.arange(COUNT), [*RUN, *DISC]), 45, 20)
    cases = np.random.default_rng(2).poisson(means)
    layout = layout_of(cases, population=np.full(COUNT, 1000))
    return cases, layout, chance_alone_model(layout.sites.marks.counts, (1,))


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("with_circles", [False, True])
def test_values(with_circles, workers):
    marks, layout, model = values()
    inside, penalty = every_candidate(layout, model, with_circles)
    labels = shuffles.whole_labellings(layout.strata, 199, 1, Stream.PATCHES, SILENT)
    sizes, sums = inside.sum(axis=1), normal_scores(marks)[labels].T @ inside.T
    scores = penalty * np.abs(sums) / np.sqrt(sizes * (COUNT - sizes) / (COUNT - 1))
    check(searched(layout, replace(model, edges=None), with_circles, workers), inside, scores)


@pytest.mark.parametrize("with_circles", [False, True])
def test_counts(with_circles):
    cases, layout, model = counts()
    inside, penalty = every_candidate(layout, model, with_circles)
    total, shares = cases.sum(), model.score.share
    drawn = shuffles.generator(1, Stream.DRAWS).multinomial(total, shares, 199)
    seen, usual = np.vstack([cases, drawn]) @ inside.T, inside @ shares * total
    ratios = xlogy(seen, seen / usual) + xlogy(total - seen, (total - seen) / (total - usual))
    check(searched(layout, model, with_circles), inside, penalty * ratios * (seen > usual))


def test_the_best_apart_holds_no_site_that_is_taken():
    _, layout, model = counts()
    result = searched(layout, model, False)
    assert set(next(result.best_first(0.05, RUN[:0], SILENT))[1]) == set(RUN)
    assert set(next(result.best_first(0.05, RUN[:2], SILENT))[1]) == set(RUN[2:8])


def test_edges_move_between_the_same_places_with_no_circles():
    _, layout, model = values()
    alone = searched(layout, model, False)
    assert_array_equal(np.sort(alone.links), np.sort(searched(layout, model, True).links))
    assert alone.patches(0.05, SILENT).number[RUN].any()
