"""Versions of a circuit that turn a device's coherent errors into random ones, which mostly reject a shot.

Each two-qubit gate G becomes C G P, for a random Pauli operator P and C = G P† G† (randomised compiling: Wallman and
Emerson, arXiv:1512.01098), and random bits are flipped before they are read. The operators of one gate are dealt to
the versions like cards, so that an error's first order cancels exactly among 16, and that of a diagonal one among 4.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache, lru_cache
from itertools import compress, product
from random import Random
from typing import TYPE_CHECKING

import numpy as np

from qgen.ir import GATES, Block, Circuit, Gate, flattened_blocks, matrix_of, qubits_of, rz, x, z
from qgen.ir.delays import delayed
from qgen.ir.header import Twirl
from qgen.support import Complexes, InputError, refuse_if_large

if TYPE_CHECKING:
    from qgen.devices.device import Device

SHORTEST_ECHO = 12  # in pulses; a shorter wait loses less to detuning than to the two pulses
_matrix = lru_cache(2**14)(matrix_of)  # the twirls of a circuit have its gates in common


def twirls(circuit: Circuit, device: "Device | None") -> list[Circuit]:
    """As many as its options ask for. The first flips no bit, and so has the circuit's own amplitudes."""
    header, count = circuit.header, circuit.header.options.twirl
    if not count:
        return [circuit]
    if header.options.parametric or header.options.epsilon or header.options.dynamic:
        raise InputError("twirls need fixed angles, exact gates and plain measurements; leave out --twirl")
    if header.options.device and not device:
        raise InputError(f"twirls are written in the pulses of {header.options.device}; give its file as the device")
    refuse_if_large(count * max(circuit.size, 100), "take fewer twirls")
    random = Random(header.setting.name if header.setting else "")
    blocks = list(flattened_blocks(circuit.blocks))
    hands = [_dealt(16, count, random) for gate in circuit.gates() if len(gate.qubits) == 2]
    coins = [_dealt(2, count, random) for _ in header.measured]
    versions = []
    for index in range(count):
        cards = (hand[index] for hand in hands)
        twirl = Twirl(index, tuple(bit for bit, coin in enumerate(coins) if coin[index] != coin[0]))
        own = replace(header, twirl=twirl, format=3)
        body = [block.with_gates(list(_with_paulis(block.gates, cards))) for block in blocks]
        body.append(Block("flips", list(map(x, own.flipped))))
        version = Circuit(own, circuit.width, tuple(block for block in body if block.gates))
        versions.append(_rated(_decoupled(_in_pulses(version, device), device), device) if device else version)
    return versions


def _dealt(kinds: int, count: int, random: Random) -> list[int]:
    # Python promises the stream of `random()` for every version, but not that of `shuffle`.
    offset = int(random.random() * kinds)
    return sorted((index % kinds ^ offset for index in range(count)), key=lambda _: random.random())


def _with_paulis(gates: Iterable[Gate], cards: Iterator[int]) -> Iterator[Gate]:
    for gate in gates:
        frames = _frames(gate.name) if len(gate.qubits) == 2 else None
        before, after = frames[next(cards) % len(frames)] if frames else ((), ())
        yield from (each._replace(qubits=(gate.qubits[each.qubits[0]],)) for each in before)
        yield gate
        yield from (each._replace(qubits=(gate.qubits[each.qubits[0]],)) for each in after)


@cache
def _frames(name: str) -> list[tuple[list[Gate], list[Gate]]]:
    """Each P with its C, on the qubits 0 and 1 and exact in phase. A zz of any angle has eight."""
    paulis = [
        list(compress((z(0), z(1), x(0), x(1)), (z0 ^ y0, z1 ^ y1, y0, y1)))
        for z0, z1, y0, y1 in product((0, 1), repeat=4)
    ]
    minus_i, matrix = [z(0), rz(np.pi, 0)], matrix_of(Gate(name, (), (1.0,) * GATES[name].angles))
    undoing = [(word, _product(word)) for word in (pauli + minus_i * power for pauli in paulis for power in range(4))]
    wanted = [(word, matrix @ _product(word).T @ matrix.conj().T) for word in paulis]
    return [(before, after) for before, c in wanted for after, found in undoing if np.abs(found - c).max() < 1e-9]


def _product(gates: Iterable[Gate]) -> Complexes:
    total = np.eye(4, dtype=complex)
    for gate in gates:
        factors = (matrix_of(gate), np.eye(2)) if gate.qubits == (1,) else (np.eye(2), matrix_of(gate))
        total = np.kron(*factors) @ total
    return total


def _in_pulses(circuit: Circuit, device: "Device") -> Circuit:
    """Each Pauli operator joins a neighbouring pulse. No two pulses merge, so no loaders are multiplied out."""
    from qgen.devices.pulses import in_pulses  # heavy, and most circuits are for no device
    from qgen.devices.steps import Step, single

    parts: list[Step | Gate] = []
    waiting = dict.fromkeys(sorted(qubits_of(circuit.gates())), identity := np.eye(2, dtype=complex))
    pulsed: set[int] = set()
    for gate in circuit.gates():
        is_pulse = gate.name not in ("x", "z", "rz")
        for qubit in gate.qubits:
            if len(gate.qubits) == 2 or (is_pulse and qubit in pulsed):
                parts.append(single(waiting[qubit], qubit))
                waiting[qubit] = identity
        if len(gate.qubits) == 2:
            parts.append(gate)
            pulsed -= set(gate.qubits)
        else:
            waiting[qubit] = _matrix(gate) @ waiting[qubit]
            pulsed.update(gate.qubits if is_pulse else ())
    parts += [single(matrix, qubit) for qubit, matrix in waiting.items()]
    return replace(circuit, blocks=(Block("native gates", in_pulses(parts, device.chip, waiting)),))


def _decoupled(circuit: Circuit, device: "Device") -> Circuit:
    """A long wait becomes: delay, x, delay, x. That is an echo wherever a scheduler puts the slack that is left.

    Delays last a whole number of pulses, which keeps them on the device's grid of time.
    """
    gates, timing = list(circuit.gates()), device.chip.timing
    if timing is None or not device.takes_delays:
        return circuit
    for before, qubit, seconds in reversed(timing.schedule(gates, circuit.header.measured).waits):
        pulse = timing.durations.get(("x", (qubit,)))
        if pulse and (pulses := int(seconds / pulse + 1e-6)) >= SHORTEST_ECHO and before < circuit.size:
            gates[before:before] = [delayed(x(qubit), round((pulses // 2 - 1) * pulse * 1e9, 6))] * 2
    return replace(circuit, blocks=(Block("native gates", gates),))


def _rated(circuit: Circuit, device: "Device") -> Circuit:
    """With the added pulses counted."""
    schedule = device.schedule(circuit) if circuit.header.duration else None
    header = replace(
        circuit.header, fidelity=device.fidelity(circuit), duration=schedule.duration if schedule else None
    )
    return replace(circuit, header=header)
