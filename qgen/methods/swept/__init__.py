"""The swept method: the fermionic circuit, run forth and back with phases between, so that most shots are accepted.

Every gate acts within the span of the rows, where only one state has a particle for each row: the one whose amplitudes
are the minors. So the number of sweeps and the phases, which are predicted, change only how often it comes.
"""

from qgen.methods.swept.determinant import Determinant
from qgen.methods.swept.ratios import Inverse, Solver

IMPLEMENTED = {"det": Determinant(), "inverse": Inverse(), "solve": Solver()}
