"""The swept method: the fermionic circuit, run forth and back with phases between, so that most shots are accepted.

Every gate acts within the span of the rows, where only one state has a particle for each row: the one whose amplitudes
are the minors. So the number of sweeps and the phases, which are predicted, change only how often it comes.
"""

from qgen.methods.protocol import Method
from qgen.methods.swept.determinant import DeterminantReadout, DeterminantWriter
from qgen.methods.swept.ratios import InverseReadout, InverseWriter, SolverReadout, SolverWriter
from qgen.methods.swept.staging import DeterminantPredictor
from qgen.methods.swept.untuned import CoarseSolverWriter, UntunedPredictor
from qgen.methods.swept.weighting import InversePredictor, SolverPredictor


class Swept(Method):
    title = "the swept method"
    remedy = "leave out --sweeps"
    rescuer = ""
    free_phase = True
    format = 2


class _Staged(Swept):
    staged = True


IMPLEMENTED = {
    "det": _Staged(DeterminantWriter(DeterminantReadout()), DeterminantPredictor),
    "inverse": Swept(InverseWriter(InverseReadout()), InversePredictor),
    "solve": Swept(SolverWriter(SolverReadout()), SolverPredictor),
}
UNTUNED = {
    "inverse": Swept(InverseWriter(InverseReadout()), UntunedPredictor),
    "solve": Swept(CoarseSolverWriter(SolverReadout()), UntunedPredictor),
}
