"""The fermionic method: a qubit for each column, a Clifford loader for each row, and minors as amplitudes."""

from math import sqrt

from qgen.classical.variances import across_columns
from qgen.ir import Header
from qgen.methods.fermionic.circuit import FermionicWriter
from qgen.methods.fermionic.readout import DeterminantReadout, InverseReadout, SolverReadout
from qgen.methods.predictor import Predictor
from qgen.methods.protocol import Method
from qgen.problem import Problem


class Fermionic(Method):
    title = "the fermionic method"


class _RatioPredictor(Predictor):
    def best_q(self, problem: Problem) -> float | None:
        if problem.rhs is None:
            return super().best_q(problem)
        # Column b then weighs 1 + 1/size rows in all: near the optimum, and safe for a b with one entry.
        size = len(problem.matrix)
        return sqrt((size + 1) / (size * size + size + 1))

    def log10_variance(self, header: Header) -> float:
        return across_columns(header, self.weights(header), self.predict(header))


IMPLEMENTED = {
    "det": Fermionic(FermionicWriter(DeterminantReadout()), Predictor),
    "inverse": Fermionic(FermionicWriter(InverseReadout()), _RatioPredictor),
    "solve": Fermionic(FermionicWriter(SolverReadout()), _RatioPredictor),
}
