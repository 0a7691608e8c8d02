"""The methods. Each is one folder, whose `IMPLEMENTED` maps algorithms to a `Method`, and one line below."""

from importlib import import_module

from qgen.classical.allowance import in_amplitudes, in_angles, in_answer
from qgen.classical.fits import with_best_units
from qgen.classical.prediction import Prediction
from qgen.ir import AnswerMap, Header
from qgen.methods.protocol import Method
from qgen.problem import Options, Problem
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
    folder = import_module(f"{__name__}.{options.method}")
    implemented: dict[str, Method] = folder.IMPLEMENTED
    if options.tuning == "none" and options.alg not in (implemented := getattr(folder, "UNTUNED", {})):
        way_out = "use --method swept" if options.divides else "leave it out"
        raise InputError(f"--tuning none is for a swept solve, lstsq or inverse; {way_out}")
    if options.alg not in implemented:
        raise InputError(f"the {options.method} method has no matrix product; use --method paper for {options.alg}")
    implemented[options.alg].writer.check(options)
    return implemented[options.alg]


def answer_map(header: Header) -> AnswerMap:
    return method_of(header.options).readout.answer_map(header)


def weighed(problem: Problem, options: Options) -> Problem:
    """A fit gets its weight by prediction, whatever the method."""
    return with_best_units(problem) if problem.fit and options.tuning != "none" else problem


def predict(header: Header) -> Prediction:
    return method_of(header.options).predictor.predict(header)


def amplitude_allowance(header: Header, log2_scale: int) -> float:
    """The most that --epsilon can move the accepted amplitudes and the reference: a 2-norm in units of 2^log2_scale."""
    return in_amplitudes(header, method_of(header.options).predictor, log2_scale)


def answer_allowance(header: Header) -> float:
    """The most that --epsilon can move the answer, over its own 2-norm; infinite if the error may outweigh it."""
    if not header.options.epsilon:
        return 0.0
    method = method_of(header.options)
    return in_answer(header, method.predictor, method.readout.factors(header, header.data[1]))


def harmless_error(header: Header) -> float:
    """In an angle or a loaded amplitude. Ill-conditioning and tiny entries make it smaller."""
    return in_angles(header, method_of(header.options).predictor)
