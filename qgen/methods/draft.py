"""What a method's circuit is built from, and the draft that it hands to the compiler's passes."""

from dataclasses import dataclass, field

from qgen.ir import Block, Gate, Header, Pattern, Reference
from qgen.problem import Encoding
from qgen.support import MAX_GATES
from qgen.synthesis.workspace import Workspace


class Request:
    def __init__(self, header: Header, data: Encoding, has_flag: bool, known: Encoding | None = None) -> None:
        self.header, self.options, self.data, self.has_flag = header, header.options, data, has_flag
        self.known = known  # data with a known result, loaded instead wherever the `select` qubit is 0
        self.shallow = self.options.opt == "depth"
        # One clean qubit gives every ladder its least count; more only make it shallower.
        budget = MAX_GATES if self.shallow and header.size > 4 else 1
        ancillas = self.options.ancillas
        self.space = Workspace(budget if ancillas is None else ancillas, frugal=self.options.opt == "gates")

    def add_control_qubits(self) -> None:
        if self.has_flag:
            self.space.add("flag", 1)
        if self.options.measure == "controlled":
            self.space.add("copy", 1)


@dataclass(frozen=True)
class Draft:
    """A circuit under construction: the unitary part of an algorithm, and the test for success.

    A state is accepted if, after the gates `before_test`, it matches an odd number of the `patterns`.
    """

    request: Request
    blocks: list[Block]
    patterns: list[Pattern]
    checked: list[int]  # the qubits that are 0 in every accepted state, and may be 1 in others
    before_test: list[Gate] = field(default_factory=list)
    phase: float = 0.0
    damping: float = 1.0  # the factor that brings the accepted amplitudes down to the paper's
    reference: Reference | None = None  # the term that carries det A, if the test rejects it
    printed_flag: list[Gate] | None = None  # the flag as the paper writes it
    spoilable: bool = False  # whether the flag may leave garbage on the rejected branch
    lowered: tuple[Block, ...] = ()  # what the passes have written so far, in the file's own gates
