import doctest
import sys

import pytest

import lima_algorithms as lima

DOCUMENTED = [
    lima.envelope_test,
    lima.global_test,
    lima.local_test,
    lima.pattern_test,
    lima.patch_test,
]


@pytest.mark.parametrize("public", [*DOCUMENTED, lima.simulate, lima.Network])
def test_examples_run(public):
    outcome = doctest.testmod(sys.modules[public.__module__])
    assert outcome.attempted
    assert not outcome.failed
