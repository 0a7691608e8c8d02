"""The lists of methods that other tests run through leave out only what qgen refuses."""

import pytest
from oracles import ALGORITHMS, AMPLIFIABLE, EVERY_METHOD, ONE_CIRCUIT, PARAMETRIC

import qgen
from qgen.methods import METHODS


def accepts(build, alg, method, **options):
    try:
        build(alg, N=2, method=method, **options)
    except qgen.InputError:
        return False
    return True


@pytest.mark.parametrize(
    ("listed", "build", "options"),
    [
        (EVERY_METHOD, qgen.build_readout, {}),
        (ONE_CIRCUIT, qgen.build, {}),
        (AMPLIFIABLE, qgen.build_readout, {"amplify": 1}),
        (PARAMETRIC, qgen.build_readout, {"parametric": True}),
    ],
)
def test_a_list_holds_all_that_qgen_accepts(listed, build, options):
    accepted = {(alg, method) for alg in ALGORITHMS for method in METHODS if accepts(build, alg, method, **options)}
    assert set(listed) == accepted
