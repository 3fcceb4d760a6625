import inspect
from dataclasses import fields

import pytest
from numpy.testing import assert_array_equal

import lima_algorithms as lima
from lima_algorithms.analyses.study import Study
from lima_algorithms.data import Observations
from lima_algorithms.data.options import Options

TESTS = [
    getattr(lima, name)
    for name in lima.__all__
    if name.endswith("_test") and name != "envelope_test"
]


@pytest.mark.parametrize("test", TESTS)
def test_the_public_signatures_agree_with_the_options(test):
    declared = {option.name: option.default for option in fields(Options)}
    inputs = {*inspect.signature(Study).parameters, *inspect.signature(Observations.of).parameters}
    inputs |= {"dates", "counts", "step", "size", "max_at_point", "as_of"}
    for name, parameter in inspect.signature(test).parameters.items():
        assert name in inputs or parameter.default == declared[name]


def test_one_study_answers_every_question_as_the_public_functions_do():
    made = lima.simulate("II", intensity=150)
    data = made.points, made.marks
    study = Study.of(*data, Options(permutations=99))
    assert study.overall().p == lima.global_test(*data, permutations=99).p
    assert study.pattern().statistic == lima.pattern_test(*data, permutations=99).statistic
    assert_array_equal(study.local().upper, lima.local_test(*data, permutations=99).upper)
    assert study.retest(7, False).envelopes.p[0] == study.local().p[7]


@pytest.mark.parametrize(
    "function", [*TESTS, lima.count_events, lima.simulate, lima.Network.from_lines]
)
def test_a_public_function_explains_every_parameter(function):
    for name in inspect.signature(function).parameters:
        assert f"\n{name} : " in function.__doc__
