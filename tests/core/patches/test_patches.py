import numpy as np
import plain
import pytest
import same_shuffles
import streets
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import norm, rankdata

import lima_algorithms as lima
from lima_algorithms.curves.shuffles import Stream
from lima_algorithms.scores.model import ladder

RNG = np.random.default_rng(6)
POINTS, NOISE = RNG.random((400, 2)), RNG.normal(size=400)
HIGH, LOW = np.hypot(*(POINTS - 0.25).T) < 0.14, np.hypot(*(POINTS - 0.75).T) < 0.1
MARKS = NOISE + 4 * HIGH - 4 * LOW


@pytest.mark.parametrize("layout", ["random", "lattice", "network"])
def test_the_best_patch_has_the_p_value_of_a_plain_scan(layout):
    rng = np.random.default_rng(4)
    points, network = rng.random((36, 2)), None
    if layout == "lattice":
        points = np.column_stack(divmod(np.arange(36), 6)) / 8
    distances = plain.straight_distances(points)
    if layout == "network":
        network = lima.Network.from_lines(streets.grid(5, 0.25))
        distances = network.distances(points)
    marks = (rng.normal(size=36) + 1.2 * (points[:, 0] < 0.3)).round(1)
    scores = norm.ppf((rankdata(marks) - 0.5) / 36)
    scores = (scores - scores.mean()) / scores.std()
    circles = []
    for row in distances:
        near = np.sort(row[row <= 0.9])
        circles += [row <= near[min(size, len(near)) - 1] + 1e-12 for size in ladder(18)]
    circles = np.array([circle for circle in circles if 3 <= circle.sum() < 36])
    sizes = circles.sum(axis=1)
    sums = scores[same_shuffles.whole(36, 199, Stream.PATCHES)] @ circles.T
    largest = (np.abs(sums) / np.sqrt(sizes * (36 - sizes) / 35)).max(axis=1)
    found = lima.patch_test(
        points, marks, network=network, max_distance=0.9, permutations=199, alpha=0.9
    )
    assert found.p[0] == np.mean(largest >= largest[0] - 1e-9)


def test_planted_patches_are_found_and_described():
    found = lima.patch_test(POINTS, MARKS)
    assert found.side.tolist() == ["upper", "lower"]
    for number, planted in enumerate((HIGH, LOW)):
        inside = found.patch == number + 1
        assert (inside & planted).sum() >= 0.85 * (inside | planted).sum()
        assert (found.points[number], found.mean[number]) == (
            inside.sum(),
            pytest.approx(MARKS[inside].mean()),
        )
    assert_allclose(found.expected, MARKS.mean())
    assert "Patches: 2" in repr(found)
    assert lima.patch_test(POINTS, MARKS, alternative="less").side.tolist() == ["lower"]


def test_only_the_order_of_the_marks_matters_and_workers_do_not():
    marks = np.exp(MARKS)
    marks[marks.argmax()] *= 1e6
    assert_array_equal(
        lima.patch_test(POINTS, marks, workers=1).patch, lima.patch_test(POINTS, MARKS).patch
    )


def test_no_structure_seldom_gives_a_patch():
    found = [
        lima.patch_test(POINTS[:150], RNG.poisson(1, 150), permutations=99, seed=seed)
        for seed in range(100)
    ]
    assert sum(len(one.p) > 0 for one in found) <= 11  # more happens 4 times in 1,000 at a true 5%
    empty = next(one for one in found if not len(one.p))
    assert (empty.patch.any(), empty.rings) == (False, [])


def test_a_patch_does_not_cross_to_an_unconnected_street():
    along = np.tile(np.arange(100.0), 2)
    points = np.column_stack([along, np.repeat([0, 0.2], 100)])
    network = lima.Network.from_lines([[(0, 0), (99, 0)], [(0, 0.2), (99, 0.2)]])
    planted = (np.abs(along - 50) < 8) & (points[:, 1] == 0)
    found = lima.patch_test(points, NOISE[:200] + 5 * planted, network=network)
    assert found.patch[planted].all()
    assert not found.patch[100:].any()


def test_rows_at_one_place_are_in_or_out_together():
    points = np.repeat(POINTS[:150], 3, axis=0)
    found = lima.patch_test(points, RNG.normal(size=450) + 3 * np.repeat(HIGH[:150], 3))
    assert found.patch.any()
    assert not np.ptp(found.patch.reshape(-1, 3), axis=1).any()
