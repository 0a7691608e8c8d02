"""The values that the stages hand to each other: gates, the circuit, its header and the answer map."""

from qgen.ir.answer_map import Amplitudes, AnswerMap, Factors, expected_vector, ones_in, state_of
from qgen.ir.circuit import Block, Circuit, Group, Role, Routine, flattened_blocks, gates_of
from qgen.ir.gate_table import GATES, follow_basis_state, matrix_of
from qgen.ir.gates import (
    Gate,
    Pattern,
    Registers,
    Tunable,
    conjugated,
    cx,
    h,
    holding,
    inverse_of,
    inverted,
    mcx,
    mcz,
    ones_of,
    qubits_of,
    ry,
    rz,
    width_for,
    x,
    z,
)
from qgen.ir.header import Header, Reference, Setting
