"""The amplitudes that NumPy's answer implies for a file, and the comparison with those it has."""

from dataclasses import dataclass, replace
from math import cos, sqrt

import numpy as np

from qgen.classical.allowance import COARSEST
from qgen.classical.prediction import ROUNDING, gain
from qgen.engines.dense import StateVector
from qgen.ir import Amplitudes, Block, Circuit, Gate, Header, inverted, ones_in, state_of, x
from qgen.methods import amplitude_allowance, answer_map, method_of, predict
from qgen.support import CheckFailedError, Complexes, InconclusiveError, norm_of, shifted
from qgen.synthesis.merging import cancel_inverses

TOLERANCE = 1e-9
COARSEST_WITH_EPSILON = 0.25


@dataclass(frozen=True)
class Expectation:
    header: Header
    states: list[int]
    values: Complexes  # in units of 2^log2_scale
    log2_scale: int
    slack: float
    accepted: int  # how many of the states, from the first, are accepted; 0 if others are too
    cuts: tuple[int, ...] = ()  # where the known data, the entries and det A begin, each judged on its own scale

    def compare(self, found: Amplitudes, *, any_phase: bool = False) -> str:
        """Phases count. A match passes only if it is far closer than the amplitudes are large."""
        options, shift = self.header.options, int(np.clip(found.log2_scale - self.log2_scale, -2000, 2000))
        values = shifted(found.values, shift)
        if any_phase := any_phase or method_of(options).free_phase:
            values = values * np.exp(1j * np.angle(np.vdot(values, self.values)))
        errors, sizes = np.abs(values - self.values), np.abs(self.values)
        floor = self.slack + float(shifted(np.array(found.noise), shift))
        floor += (TOLERANCE if options.device else ROUNDING) * sizes.max()
        floor += amplitude_allowance(self.header, self.log2_scale)
        worst = 0.0
        for part in filter(len, np.split(np.arange(len(values)), self.cuts)):
            size, index = norm_of(sizes[part]), part[errors[part].argmax()]
            if not errors[index] <= TOLERANCE * size + floor:
                unit = 2.0 ** float(np.clip(self.log2_scale, -900, 900))
                raise CheckFailedError(
                    f"the state with ones at {str(ones_in(self.states[index]))[:60]} has amplitude "
                    f"{values[index] * unit:.6g}, where NumPy's answer needs {self.values[index] * unit:.6g}"
                )
            worst = max(worst, errors[index] / size if errors[index] < size else 1)
        if worst > (COARSEST_WITH_EPSILON if options.epsilon else COARSEST):
            cause = "what --epsilon allows" if options.epsilon else "rounding"
            raise InconclusiveError(f"amplitudes are too near 0, beside {cause}, to tell right from wrong")
        how = "up to one common phase" if any_phase else "phases included"
        within = ", within what --epsilon allows" if options.epsilon else ""
        return f"{len(values)} amplitude(s) match NumPy, {how}, to a relative {worst:.0e}{within}"

    def compare_state(self, state: StateVector) -> str:
        """Also make sure that nothing but these amplitudes passes for accepted."""
        found = state.amplitudes(self.states)
        try:
            return self.compare(found) + self._success(state, found)
        except InconclusiveError:
            self._success(state, found)
            raise

    def _success(self, state: StateVector, found: Amplitudes) -> str:
        registers = self.header.registers
        wanted = float(np.sum(np.abs(found.values[: self.accepted]) ** 2))
        if not self.accepted:
            return ""
        if "flag" in registers:
            passing = float(state.marginal(registers["flag"])[1])
        elif self.header.measured:
            marginal, measured = state.marginal(self.header.measured), self.header.measured
            outcomes = (
                sum((s >> q & 1) << bit for bit, q in enumerate(measured)) for s in self.states[: self.accepted]
            )
            passing = float(marginal[list(outcomes)].sum())
        else:
            return ""
        if abs(passing - wanted) > TOLERANCE * wanted + 1e-24 + amplitude_allowance(self.header, 0) ** 2:
            raise CheckFailedError(
                f"shots are accepted with chance {passing:.6g}, of which the answer has only {wanted:.6g}"
            )
        return f"; success {passing:.5g}"


def expectation_for(header: Header) -> Expectation:
    """For a read-out circuit, these are the amplitudes before its change of basis."""
    if stage := method_of(header.options).predictor.stage_expected(header):
        states, (values, exponent, slack, _) = stage
        return Expectation(header, states, values, exponent, slack, 0)
    where, prediction = answer_map(header), predict(header)
    states, accepted, cuts = where.all_states, len(where.accepted_states), [len(where.states)]
    values, exponent, slack, _ = prediction.expected
    values[len(where.states) :] *= where.reference_weight
    if "select" in header.registers:
        known, known_exponent = method_of(header.options).readout.known_amplitudes(header)
        selector, shrink = state_of(header.registers["select"]), 2.0 ** (exponent - known_exponent) / sqrt(2)
        cuts = [len(states), len(states) + len(where.states)]
        states = [*states, *(state | selector for state in states)]
        values, accepted = np.concatenate([known / sqrt(2), values * shrink]), len(states)
        exponent, slack = known_exponent, slack * shrink
    if rounds := header.options.rounds:
        values[:accepted] *= gain(prediction.angle, rounds)
        values[accepted:] *= cos((2 * rounds + 1) * prediction.angle) / max(cos(prediction.angle), 1e-300)
        slack *= 2 * rounds + 1
    if where.copies:
        states, accepted = [*states, *where.copies], accepted + len(where.copies)
        values = np.append(values, values[-1] * np.array(list(where.copies.values())))
    return Expectation(header, states, values, exponent, slack, accepted, tuple(cuts))


def basis_undone(header: Header) -> list[Gate]:
    return [*map(x, header.flipped), *inverted(method_of(header.options).readout.basis_change(header))]


def before_basis_change(circuit: Circuit) -> Circuit:
    """The circuit followed by the inverse of the change of basis that it should end in."""
    undo = basis_undone(circuit.header)
    if not undo:
        return circuit
    *body, last = circuit.blocks or [Block("", [])]
    gates = [*last.gates, *undo]  # of which only those that are not native have known inverses
    return replace(
        circuit, blocks=(*body, last.with_gates(gates if circuit.header.options.device else cancel_inverses(gates)))
    )
