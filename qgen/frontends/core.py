"""What a front end is given and what it hands on."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from qgen.arrays import Array
from qgen.circuit import Block, Gate, Pattern
from qgen.encoding import Encoding
from qgen.options import Options
from qgen.synthesis.loaders import load_states
from qgen.synthesis.workspace import Workspace


@dataclass(frozen=True)
class Request:
    options: Options
    data: Encoding
    space: Workspace
    # For read-out: data with a known result, loaded instead wherever the `select` qubit is 0.
    known: Encoding | None = None

    @property
    def shallow(self) -> bool:
        return self.options.opt == "depth"

    @property
    def drops_reference(self) -> bool:
        """Whether the inverse's det A term must be told from the answer inside the circuit."""
        options = self.options
        return options.alg == "inverse" and self.known is None and (options.has_flag or options.amplify != 0)

    def add_control_qubits(self) -> None:
        if self.options.has_flag:
            self.space.add("flag", 1)
        if self.options.measure == "controlled":
            self.space.add("copy", 1)

    def loaders(self, names: Sequence[str], states: Array, known: Array | None) -> list[Block]:
        registers = self.space.registers
        loaded = load_states(
            states if known is None else np.stack([known, states], axis=1),
            [[qubit for part in name.split() for qubit in registers[part]] for name in names],
            selector=None if known is None else registers["select"][0],
            tunable=self.options.parametric,
        )
        return [Block(f"load {name}", gates) for name, gates in zip(names, loaded, strict=True)]


@dataclass(frozen=True)
class Core:
    """The unitary part of an algorithm, and the test for success.

    A state is accepted if, after the gates `before_test`, it matches an odd number of the `patterns`.
    """

    blocks: list[Block]
    patterns: list[Pattern]
    checked: list[int]  # the qubits that are 0 in every accepted state, and may be 1 in others
    before_test: list[Gate] = field(default_factory=list)
    phase: float = 0.0
    damping: float = 1.0  # the factor that brings the accepted amplitudes down to the paper's
    reference_ones: tuple[int, ...] = ()  # work qubits that are 1 in the term that carries det A
    printed_flag: list[Gate] | None = None  # the flag as the paper writes it
