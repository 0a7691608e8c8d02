"""The fermionic method: a qubit for each column, a Clifford loader for each row, and minors as amplitudes."""

from qgen.methods.fermionic.method import Determinant, Inverse, Solver

IMPLEMENTED = {"det": Determinant(), "inverse": Inverse(), "solve": Solver()}
