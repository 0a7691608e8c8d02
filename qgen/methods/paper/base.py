"""What the paper's four algorithms share."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from functools import partial

from qgen.ir import Circuit, Header, ones_of, qubits_of, state_of, width_for
from qgen.methods.protocol import Engine, Method


class PaperMethod(Method):
    title = "the method of Zenchuk et al., arXiv:2401.16619"
    flagged = register_per_row = True

    @abstractmethod
    def terms(self, header: Header) -> int:
        """How many terms sum to one amplitude."""

    def possible(self, header: Header) -> Callable[[int], bool] | None:
        """The flag rises only on the answer's states."""
        if "flag" not in header.registers:
            return None
        flag = state_of(header.registers["flag"])
        telling = state_of(header.measured) & ~state_of(header.registers.get("select", ()))
        accepted = {state & telling for state in self.answer_map(header).accepted_states}
        return lambda state: not state & flag or state & telling in accepted

    def engine(self, circuit: Circuit) -> Engine | None:
        from qgen.methods.paper.engine import sparse_amplitudes

        if circuit.header.options.rounds or circuit.header.options.device:
            return None
        terms = self.terms(circuit.header)
        loading = sum(len(block.gates) << len(qubits_of(block.gates)) for block in circuit.blocks if block.loads)
        return Engine(partial(sparse_amplitudes, circuit, terms), terms, loading)

    def piecewise_checks(self, circuit: Circuit) -> dict[str, Callable[[], str]]:
        from qgen.methods.paper.paths import check_loaders, check_paths

        header = circuit.header
        if header.options.rounds or header.options.device or header.setting:
            return {}
        data, where = self.encode(header.data[0], header), self.answer_map(header)
        return {"loaders": partial(check_loaders, circuit, data), "paths": partial(check_paths, circuit, data, where)}


def labels(register: Sequence[int], values: range) -> list[int]:
    if len(register) < width_for(values.stop):
        raise IndexError
    return [state_of(ones_of(register, value)) for value in values]
