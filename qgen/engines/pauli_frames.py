"""Noisy shots of a matchgate circuit of any width.

A Pauli error only changes the signs of Majorana operators, and so of later rotations: each shot is a Gaussian state.
The noise of each channel is moved to its end, and its Pauli twirl stands in for it.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise

import numpy as np

from qgen.engines.channels import Channel
from qgen.engines.tracing import traced
from qgen.support import Array, progress

_COMMUTE = np.array([[1, 1, 1, 1], [1, 1, -1, -1], [1, -1, 1, -1], [1, -1, -1, 1]], dtype=np.float32)
_CLASHES = np.kron(_COMMUTE, _COMMUTE)  # -1 where two pairs of letters anticommute
_SHOTS_AT_ONCE = 2**12


class PauliFrames:
    def __init__(self, channels: Sequence[Channel], line: Sequence[int], turned: Sequence[int]) -> None:
        start, stretches = traced(channels, line, turned)
        self._line, self._turned = line, sorted(map(line.index, turned))
        # With H on the modes t < u, the operators g_2t+1 and g_2u are a mode, full if the bits from t to u are odd.
        order = np.arange(len(start))
        for t, u in zip(self._turned, np.roll(self._turned, -1), strict=True):
            order[2 * t : 2 * t + 2] = 2 * t + 1, 2 * u
        turns = np.array([turn for stretch in stretches for turn in stretch.turns]).reshape(-1, 4)
        pairs = np.argsort(order)[turns[:, :2].astype(int)]
        turns[:, 3] *= np.sign(pairs[:, 1] - pairs[:, 0])
        # The offset keeps products of rounding errors away from subnormal numbers, which are slow.
        self._start = (start[np.ix_(order, order)] + 1e-12).astype(np.float32)
        self._turns = np.sort(pairs, axis=1), np.ascontiguousarray(turns[:, 2:], dtype=np.float32)
        self._ends = np.array(list(accumulate(len(stretch.turns) for stretch in stretches)), dtype=int)
        self._letters = np.array([stretch.letters for stretch in stretches], dtype=np.uint8)[:, order].copy()
        # At the rates r, errors damp the letters p by exp(-2 Σ r_e), over the errors e that anticommute with p.
        damping = np.array([np.resize(stretch.damping, 16) for stretch in stretches]).clip(1e-6)
        self._rates = np.round(np.log(damping) @ _CLASHES / 16, 12).clip(0)

    def sample(self, shots: int, misreads: Mapping[int, float], random: np.random.Generator) -> Counter[int]:
        """`misreads` holds the measured qubits."""
        found: Counter[int] = Counter()
        modes, wrong = [self._line.index(qubit) for qubit in misreads], np.array(list(misreads.values()))
        for done in progress.track(range(0, shots, _SHOTS_AT_ONCE), "simulating noise"):
            bits = self._bits(count := min(_SHOTS_AT_ONCE, shots - done), random)[:count, modes]
            placed = np.zeros((count, max(misreads) + 1), dtype=np.uint8)
            placed[:, list(misreads)] = bits ^ (random.random(bits.shape) < wrong)
            rows = np.packbits(placed, axis=1, bitorder="little")
            found.update(int.from_bytes(row, "little") for row in rows.view(f"V{rows.shape[1]}").ravel().tolist())
        return found

    def _bits(self, shots: int, random: np.random.Generator) -> Array:
        from qgen.engines.kernels import LANES, evolve, measure

        batches, size = -(-shots // LANES), len(self._start)
        errors = self._errors(batches * LANES, random)
        batch, errors[:, 1] = np.divmod(errors[:, 1], LANES)
        parts = np.split(errors[np.argsort(batch, kind="stable")], np.bincount(batch, minlength=batches).cumsum())
        drawn, state = np.empty((batches, size // 2, LANES), dtype=np.uint8), np.empty((size, size, LANES), np.float32)
        for outcome, own in zip(drawn, parts, strict=False):
            state[...], frame = self._start[:, :, None], np.ones((size, LANES), dtype=np.float32)
            evolve(state, frame, self._ends, *self._turns, own, _CLASHES, self._letters)
            measure(state, random.random(outcome.shape), outcome)
            outcome ^= frame[::2] != frame[1::2]
        bits = drawn.transpose(0, 2, 1).reshape(-1, size // 2)
        # The state has a parity, so the first turned qubit is a coin, and the parities give the others.
        carried = random.integers(2, size=len(bits), dtype=np.uint8)
        for t, u in pairwise([*self._turned, size // 2]):
            bits[:, t], carried = carried, carried ^ np.bitwise_xor.reduce(bits[:, t:u], axis=1)
        return bits

    def _errors(self, shots: int, random: np.random.Generator) -> Array:
        """A stretch, a shot and a Pauli error in each row, in order. Each error strikes as a Poisson process."""
        hits = random.poisson(self._rates * shots)
        stretch, pauli = np.divmod(np.repeat(np.arange(hits.size), hits.ravel()), 16)
        return np.column_stack([stretch, random.integers(shots, size=len(pauli)), pauli])
