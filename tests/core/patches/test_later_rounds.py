import numpy as np
import pytest

import lima_algorithms as lima


@pytest.mark.parametrize(("rate", "is_a_patch"), [(19, False), (30, True)])
def test_a_weaker_patch_must_depart_from_the_whole_map_too(rate, is_a_patch):
    points = np.indices((15, 15)).reshape(2, -1).T
    strong, weak = (np.hypot(*(points - centre).T) < 2.5 for centre in (3, 11))
    counts = np.select([strong, weak], [90, rate], 10)
    assert counts.mean() < rate  # so it is never below what is expected
    found = lima.patch_test(
        points, counts, population=np.ones(225), alternative="greater", permutations=39
    )
    assert (found.patch[strong] == 1).all()
    assert found.patch[weak].any() == is_a_patch
