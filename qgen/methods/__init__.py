"""The methods. Each is one folder, whose `IMPLEMENTED` maps algorithms to a `Method`, and one line below."""

from importlib import import_module

from qgen.classical.prediction import Prediction
from qgen.ir import AnswerMap, Header
from qgen.methods.protocol import Method
from qgen.problem import Options
from qgen.support import InputError

METHODS = {
    "paper": "the published algorithms",
    "fermionic": "succeeds far more often",
    "swept": "accepts most shots at any size, from a longer circuit",
}


def method_of(options: Options) -> Method:
    """Only the method that is named gets imported."""
    if not isinstance(options.method, str) or options.method not in METHODS:
        raise InputError(f"--method cannot be {options.method!r}; choose from {', '.join(METHODS)}")
    implemented: dict[str, Method] = import_module(f"{__name__}.{options.method}").IMPLEMENTED
    if options.alg not in implemented:
        raise InputError(f"the {options.method} method has no matrix product; use --method paper for {options.alg}")
    implemented[options.alg].check(options)
    return implemented[options.alg]


def answer_map(header: Header) -> AnswerMap:
    return method_of(header.options).answer_map(header)


def predict(header: Header) -> Prediction:
    return method_of(header.options).predict(header)
