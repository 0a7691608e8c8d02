"""The amplitudes that NumPy's answer implies for a file, and the comparison with those it has."""

from dataclasses import dataclass, replace
from math import cos, sqrt

import numpy as np

from qgen.engines.dense import StateVector
from qgen.ir import Amplitudes, Block, Circuit, Gate, Header, inverted, ones_in, state_of
from qgen.methods import answer_map, method_of, predict
from qgen.methods.classical import gain
from qgen.support import CheckFailedError, Complexes, shifted
from qgen.synthesis.cancel import cancel_inverses

TOLERANCE = 1e-9


@dataclass(frozen=True)
class Expectation:
    header: Header
    states: list[int]
    values: Complexes  # in units of 2^log2_scale
    log2_scale: int
    slack: float
    accepted: int  # how many of the states, from the first, are accepted

    def compare(self, found: Amplitudes) -> str:
        """Phases count. The tolerance is relative to these amplitudes, however small they are."""
        shift = int(np.clip(found.log2_scale - self.log2_scale, -2000, 2000))
        values, floor = shifted(found.values, shift), self.slack + float(shifted(np.array(found.noise), shift))
        worst = 0.0
        for part in filter(
            lambda part: part.start < part.stop, (slice(0, self.accepted), slice(self.accepted, len(values)))
        ):
            size = float(np.hypot.reduce(np.abs(self.values[part]), initial=0))
            errors = np.abs(values[part] - self.values[part])
            if not errors.max() <= TOLERANCE * size + floor:
                index = part.start + int(np.argmax(errors))
                unit = 2.0 ** float(np.clip(self.log2_scale, -900, 900))
                raise CheckFailedError(
                    f"the state with ones at {str(ones_in(self.states[index]))[:60]} has amplitude "
                    f"{values[index] * unit:.6g}, where NumPy's answer needs {self.values[index] * unit:.6g}"
                )
            worst = max(worst, errors.max() / size if size > floor else 0)
        if np.abs(self.values).max() <= floor:
            return "the amplitudes are within rounding of 0, as NumPy's are"
        return f"{len(values)} amplitude(s) match NumPy, phases included, to a relative {worst:.0e}"

    def compare_state(self, state: StateVector) -> str:
        """Also make sure that nothing but these amplitudes passes for accepted."""
        found = state.amplitudes(self.states)
        summary = self.compare(found)
        registers = self.header.registers
        wanted = float(np.sum(np.abs(found.values[: self.accepted]) ** 2))
        if "flag" in registers:
            passing = float(state.marginal(registers["flag"])[1])
        elif self.header.measured:
            marginal, measured = state.marginal(self.header.measured), self.header.measured
            outcomes = (
                sum((s >> q & 1) << bit for bit, q in enumerate(measured)) for s in self.states[: self.accepted]
            )
            passing = float(marginal[list(outcomes)].sum())
        else:
            return summary
        if abs(passing - wanted) > TOLERANCE * wanted + 1e-24:
            raise CheckFailedError(
                f"shots are accepted with chance {passing:.6g}, of which the answer has only {wanted:.6g}"
            )
        return f"{summary}; success {passing:.5g}"


def expectation_for(header: Header) -> Expectation:
    """For a read-out circuit, these are the amplitudes before its change of basis."""
    where, prediction = answer_map(header), predict(header)
    states, accepted = where.all_states, len(where.accepted_states)
    values, exponent, slack, _ = prediction.expected
    values[len(where.states) :] *= where.reference_weight
    if "select" in header.registers:
        known, known_exponent = method_of(header.options).known_amplitudes(header)
        selector, shrink = state_of(header.registers["select"]), 2.0 ** (exponent - known_exponent) / sqrt(2)
        states = [*states, *(state | selector for state in states)]
        values, accepted = np.concatenate([known / sqrt(2), values * shrink]), len(states)
        exponent, slack = known_exponent, slack * shrink
    if rounds := header.options.rounds:
        values[:accepted] *= gain(prediction.angle, rounds)
        values[accepted:] *= cos((2 * rounds + 1) * prediction.angle) / max(cos(prediction.angle), 1e-300)
        slack *= 2 * rounds + 1
    return Expectation(header, states, values, exponent, slack, accepted)


def basis_undone(header: Header) -> list[Gate]:
    return inverted(method_of(header.options).basis_change(header))


def before_basis_change(circuit: Circuit) -> Circuit:
    """The circuit followed by the inverse of the change of basis that it should end in."""
    undo = basis_undone(circuit.header)
    if not undo:
        return circuit
    *body, last = circuit.blocks
    return replace(circuit, blocks=(*body, Block(last.name, cancel_inverses([*last.gates, *undo]))))
