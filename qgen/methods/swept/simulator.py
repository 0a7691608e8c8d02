"""The engine for swept circuits, and the determinant from the exact chances of its staged circuits."""

from collections.abc import Mapping, Sequence
from math import sqrt

import numpy as np

from qgen.decoding.stages import Chance
from qgen.engines.dense import state_vector
from qgen.engines.majorana import MajoranaState
from qgen.engines.tracing import Modes
from qgen.ir import Amplitudes, Circuit, state_of
from qgen.methods.protocol import Engine, Simulator
from qgen.methods.swept.determinant import chances_of, weight_of
from qgen.methods.swept.plan import stages_of
from qgen.methods.swept.ratios import RatioReadout
from qgen.support import progress, scaled_product


class OwnSimulator(Simulator):
    def modes(self, circuit: Circuit) -> Modes | None:
        header, registers = circuit.header, circuit.header.registers
        if isinstance(self.readout, RatioReadout):
            return Modes.of(circuit, (registers[name][index] for name, index in self.readout.slots(header)))
        return None if "select" in registers else Modes.of(circuit, registers["columns"] + registers.get("b", ()))

    def engine(self, circuit: Circuit) -> Engine | None:
        options = circuit.header.options
        if options.device or options.dynamic or options.epsilon:
            return None
        state = MajoranaState(circuit)
        return Engine(state.amplitudes, sample=state.sample)

    def set_amplitudes(self, circuits: Mapping[str, Circuit], backend: str | None) -> Amplitudes:
        if "real" not in circuits:  # only a determinant is staged
            return super().set_amplitudes(circuits, backend)
        stages = stages_of(circuits["real"].header)
        engine_serves = backend is None and self.engine(circuits["real"]) is not None
        chances = [Chance(*each) for each in chances_of(stages)]
        return _staged_amplitude(circuits, chances, weight_of(stages), None if engine_serves else backend or "qiskit")


def _staged_amplitude(
    circuits: Mapping[str, Circuit], chances: Sequence[Chance], weight: float, backend: str | None
) -> Amplitudes:
    """Without a state-vector `backend`, the Majorana engine serves."""
    found = _interference(circuits["real"], backend)
    # The selector has been turned, so its two values hold the sum and the difference of the two branches.
    plus, minus = found.values
    amplitude, noise = (plus - minus) / (plus + minus), 4 * found.noise
    if not chances:
        return Amplitudes(np.array([amplitude]), noise, found.engine)
    factors, error = [weight], noise / max(abs(amplitude), 1e-300)
    for chance in progress.track(chances, "following the stages"):
        value, relative = _chance(circuits[chance.circuit], chance, backend)
        factors.append(max(value, 1e-300) ** (chance.power / 2))
        error += relative
    size, exponent = scaled_product(factors)
    return Amplitudes(np.array([size * amplitude / (abs(amplitude) or 1)]), size * error, found.engine, exponent)


def _interference(circuit: Circuit, backend: str | None) -> Amplitudes:
    full, selector = (state_of(circuit.header.registers[name]) for name in ("columns", "select"))
    return (state_vector(circuit, backend) if backend else MajoranaState(circuit)).amplitudes([full, full | selector])


def _chance(circuit: Circuit, chance: Chance, backend: str | None) -> tuple[float, float]:
    """And its relative error."""
    registers = circuit.header.registers
    fixed = dict.fromkeys(registers.get("b", ()), chance.extra or 0)
    if backend is None:
        return MajoranaState(circuit).fullest_chance(fixed, chance.particles)
    state = state_vector(circuit, backend)
    weights = state.marginal([*registers["columns"], *fixed])
    outcomes = np.arange(len(weights))
    wanted = (np.bitwise_count(outcomes) == chance.particles) & (
        outcomes >> len(registers["columns"]) == (chance.extra or 0)
    )
    total = float(weights[wanted].sum())
    return total, 2 * state.amplitudes([]).noise / sqrt(total or 1e-300)
