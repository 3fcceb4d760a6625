"""Stored results are recomputed from these numbers. Never change them."""

import numpy as np
import pytest

import lima_algorithms as lima
from lima_algorithms.analyses.study import Study
from lima_algorithms.curves import shuffles
from lima_algorithms.curves.shuffles import Stream
from lima_algorithms.data import Options
from lima_algorithms.design import FORMAT_2
from lima_algorithms.grouping import Strata
from lima_algorithms.support.progress import SILENT

FIRST_DRAWS = {
    "FIRST_PASS": 0.5118216247002567,
    "REFINEMENT": 0.33187239186810047,
    "GLOBAL": 0.44841514333227195,
    "PATTERN": 0.01406863877696618,
    "SLOT_ORDER": 0.39482515435746646,
    "SIMULATION": 0.3852547981835801,
    "PATCHES": 0.14412567501984552,
    "DRAWS": 0.3596767659247476,
    "LENDERS": 0.5382985891889107,
}
GROUPS = Strata(np.array([0, 1, 0, 1, 0, 1, 1]))


def test_every_stream_starts_with_its_own_numbers():
    assert {stream.name: shuffles.generator(1, stream).random() for stream in Stream} == FIRST_DRAWS


def test_whole_labellings():
    assert shuffles.whole_labellings(Strata(np.zeros(7, int)), 2, 1, Stream.GLOBAL, SILENT).T[
        1:
    ].tolist() == [[0, 6, 5, 1, 4, 3, 2], [6, 1, 0, 5, 3, 4, 2]]
    assert shuffles.whole_labellings(GROUPS, 2, 1, Stream.PATCHES, SILENT).T[1:].tolist() == [
        [2, 3, 4, 1, 0, 6, 5],
        [2, 3, 0, 6, 4, 5, 1],
    ]


def test_slots():
    tables = shuffles.slot_tables(GROUPS, 3, 2, 1, Stream.FIRST_PASS, SILENT)
    assert [table.T[1:].tolist() for table in tables] == [
        [[2, 0, 4], [4, 0, 2]],
        [[5, 6, 1], [1, 3, 6]],
    ]


def test_simulation():
    made = lima.simulate("II", intensity=20, times=2)
    assert (len(made.points), made.points[0, 0], made.marks[0, 1]) == pytest.approx(
        (18, 0.8694779080569397, 5.143082425042868)
    )


def test_format_2_strata_from_a_covariate_and_a_trend():
    made = lima.simulate("IV", intensity=200)
    marks = made.marks + made.points.sum(axis=1)
    study = Study.of(
        made.points,
        marks,
        Options(trend=True),
        covariates=made.points[:, 0],
        stored_strata=FORMAT_2,
    )
    assert study.sites.strata.sizes.tolist() == [44, 41, 22, 66, 22]
