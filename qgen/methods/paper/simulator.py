"""The engine for the paper's circuits, and their checks piece by piece."""

from collections.abc import Callable
from functools import partial
from math import factorial

from qgen.ir import Circuit, Header, qubits_of
from qgen.methods.paper.engine import sparse_amplitudes
from qgen.methods.paper.paths import check_loaders, check_paths
from qgen.methods.protocol import Engine, Simulator


class OwnSimulator(Simulator):
    def engine(self, circuit: Circuit) -> Engine | None:
        if circuit.header.options.rounds or circuit.header.options.device:
            return None
        terms = _terms(circuit.header)
        loading = sum(len(block.gates) << len(qubits_of(block.gates)) for block in circuit.blocks if block.loads)
        return Engine(partial(sparse_amplitudes, circuit, terms), terms, loading)

    def piecewise_checks(self, circuit: Circuit) -> dict[str, Callable[[], str]]:
        header = circuit.header
        if header.options.rounds or header.options.device or header.setting:
            return {}
        data, where = self.writer.encode(header.data[0], header), self.readout.answer_map(header)
        return {"loaders": partial(check_loaders, circuit, data), "paths": partial(check_paths, circuit, data, where)}


def _terms(header: Header) -> int:
    """How many terms sum to one amplitude."""
    options = header.options
    if options.alg == "multiply":
        return header.shape[1]
    return factorial(header.size) * (header.size if options.alg == "solve" and options.opt == "none" else 1)
