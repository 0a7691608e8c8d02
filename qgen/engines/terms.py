"""Many sparse states at once: a list of terms, each a basis state with an amplitude and the run it belongs to."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import copy
from functools import reduce

import numpy as np

from qgen.engines.fusion import ZERO, Action, Step
from qgen.engines.small import IDENTITY
from qgen.support import Array, Complexes, OutOfReachError, progress

MAX_BITS_HELD = 2**31
_FALSE, _TRUE = np.array(False), np.array(True)


# NumPy is many times slower between an array and a scalar than between two arrays.
def _and(first: Array, second: Array) -> Array:
    if first.ndim and second.ndim:
        return first & second
    constant, other = (second, first) if first.ndim else (first, second)
    return other if constant else _FALSE


def _xor(first: Array, second: Array) -> Array:
    if first.ndim and second.ndim:
        return first ^ second
    constant, other = (second, first) if first.ndim else (first, second)
    return ~other if constant else other


class Terms:
    """One Boolean array for each qubit, so that a gate is a few array operations. Constants stay scalars."""

    def __init__(self, runs: int, bits: Mapping[int, Array]) -> None:
        self.run: Array = np.arange(runs, dtype=np.int32)
        self.bits: defaultdict[int, Array] = defaultdict(lambda: _FALSE, bits)
        self._amplitude: Complexes = np.ones(runs, dtype=np.complex128)
        self._negated: Array = _FALSE
        self._factor = 1 + 0j
        # Hundreds of Hadamards would underflow, so halvings of the largest amplitude are counted apart.
        self.log2_scale = 0

    @classmethod
    def of_states(cls, states: Sequence[int], qubits: Collection[int]) -> "Terms":
        bits = {qubit: np.array([state >> qubit & 1 for state in states], dtype=bool) for qubit in qubits}
        return cls(len(states), {qubit: row if row.any() != row.all() else row[0] for qubit, row in bits.items()})

    def copy(self) -> "Terms":
        """Arrays are shared, as none is changed in place."""
        other = copy(self)
        other.bits = self.bits.copy()
        return other

    def of_run(self, run: int) -> "Terms":
        other = self.copy()
        other._take(np.flatnonzero(self.run == run))
        return other

    @property
    def amplitude(self) -> Complexes:
        if self._negated is not _FALSE or self._factor != 1:
            self._amplitude = np.where(self._negated, -self._factor, self._factor) * self._amplitude
            self._negated, self._factor = _FALSE, 1 + 0j
        return self._amplitude

    def value_of(self, qubits: Sequence[int]) -> Array:
        value = np.zeros(len(self.run), dtype=np.intp)
        for bit, qubit in enumerate(qubits):
            value |= self.bits[qubit].astype(np.intp) << bit
        return value

    def states(self, chosen: Array) -> list[int]:
        """Some terms' basis states, with qubit k as bit k."""
        rows = np.zeros((max(self.bits, default=0) + 1, len(chosen)), dtype=bool)
        for qubit, row in self.bits.items():
            rows[qubit] = row[chosen] if row.ndim else row
        return [int.from_bytes(column.tobytes(), "little") for column in np.packbits(rows, axis=0, bitorder="little").T]

    def weigh(self, own: Sequence[int], read: Sequence[int], table: Complexes) -> None:
        """Contract the qubits `own` with a table that may also depend on the qubits `read`."""
        self._amplitude = self._amplitude * table[self.value_of([*own, *read])]
        for qubit in own:
            del self.bits[qubit]

    def advance(self, steps: Sequence[Step], closing: Collection[int]) -> None:
        """Take the steps, keeping only terms with each `closing` qubit at 0 after its last step.

        One-qubit steps wait until their qubit is next needed, so that the list grows as late as it can.
        """
        last = {qubit: index for index, (qubits, _) in enumerate(steps) if len(qubits) > 1 for qubit in qubits}
        waiting: dict[int, Complexes] = {}
        trailing: dict[int, Complexes] = {}
        for index, (qubits, action) in enumerate(steps):
            if len(qubits) == 1 and index > last.get(qubits[0], -1):
                trailing[qubits[0]] = action.matrix @ trailing.get(qubits[0], IDENTITY)
        closed = set(closing)
        for qubit in sorted(closed - last.keys()):
            self._close(qubit, trailing.pop(qubit, IDENTITY)[0])
        for index, (qubits, action) in enumerate(steps):
            progress.advance()
            if len(qubits) == 1:
                if index < last.get(qubits[0], -1):
                    waiting[qubits[0]] = action.matrix @ waiting.get(qubits[0], IDENTITY)
                continue
            for qubit in qubits:
                if qubit in waiting:
                    self._apply((qubit,), Action(waiting.pop(qubit)))
            self._apply(qubits, action)
            for qubit in qubits:
                if last[qubit] == index and qubit in closed:
                    self._close(qubit, trailing.pop(qubit, IDENTITY)[0])
        for qubit, matrix in trailing.items():
            self._apply((qubit,), Action(matrix))

    def _apply(self, qubits: Sequence[int], action: Action) -> None:
        if not action.permutes:
            if len(qubits) > 1:
                raise OutOfReachError("it holds a two-qubit gate that makes superpositions")
            self._branch(qubits[0], action.matrix)
            return
        inputs = [self.bits[qubit] for qubit in qubits]

        def evaluated(polynomial: list[list[int]], start: Array) -> Array:
            products = (reduce(_and, (inputs[bit] for bit in term)) if term else _TRUE for term in polynomial)
            return reduce(_xor, products, start)

        if action.sign is None:
            self._amplitude = self._amplitude * action.phases[self.value_of(qubits)]
        else:
            self._factor *= action.phases[0]
            self._negated = evaluated(action.sign, self._negated)
        for bit, polynomial in action.flips.items():
            self.bits[qubits[bit]] = evaluated(polynomial, inputs[bit])

    def _close(self, qubit: int, weights: Complexes) -> None:
        bit = self.bits.pop(qubit, _FALSE)
        largest = np.abs(weights).max()
        self._factor *= largest
        if abs(self._factor) < 2**-32:
            self._factor, self.log2_scale = self._factor * 2**32, self.log2_scale - 32
        if abs(weights[0] - weights[1]) <= ZERO or abs(weights).min() <= ZERO:
            value = int(abs(weights[0]) <= ZERO)
            self._factor *= weights[value] / largest
            if abs(weights[1 - value]) <= ZERO and (bit != value).any():
                self._take(np.flatnonzero(np.broadcast_to(bit == value, self.run.shape)))
        else:
            self._amplitude = self._amplitude * np.where(bit, weights[1] / largest, weights[0] / largest)

    def _take(self, chosen: Array) -> None:
        if len(chosen) * (len(self.bits) + 64) > MAX_BITS_HELD:
            raise OutOfReachError(f"its sparse state grows past {len(chosen):,} terms")
        self._amplitude, self.run = self._amplitude[chosen], self.run[chosen]
        self._negated = self._negated[chosen] if self._negated.ndim else self._negated
        self.bits.update({qubit: row[chosen] for qubit, row in self.bits.items() if row.ndim})

    def _branch(self, qubit: int, matrix: Complexes) -> None:
        count, before = len(self.run), self.bits.pop(qubit, _FALSE)
        may_collide = before.any() and not before.all()
        amplitude = self.amplitude
        zero, one = (np.where(before, row[1], row[0]) * amplitude for row in matrix)
        kept: Array = np.arange(count)
        if may_collide:
            order, starts = self._grouped()
            zero, one, kept = np.add.reduceat(zero[order], starts), np.add.reduceat(one[order], starts), order[starts]
        both = np.concatenate([zero, one])
        alive = np.flatnonzero(np.abs(both) > ZERO * np.abs(amplitude).max(initial=0))
        self._take(np.tile(kept, 2)[alive])
        self._amplitude, self.bits[qubit] = both[alive], alive >= len(kept)

    def _grouped(self) -> tuple[Array, Array]:
        """An order in which equal terms stand together, and where each group starts."""
        rows = [row for row in self.bits.values() if row.ndim]
        packed = np.packbits(np.array(rows, dtype=bool).reshape(len(rows), len(self.run)), axis=0)
        padded = np.ascontiguousarray(np.pad(packed, ((0, -len(packed) % 8), (0, 0))).T)
        keys = np.vstack([padded.view(np.int64).T, self.run]) if rows else self.run[None]
        order = np.lexsort(keys)
        return order, np.flatnonzero(np.append(True, (np.diff(keys[:, order]) != 0).any(axis=0)))

    def merge(self) -> None:
        """Add up equal terms."""
        if len(self.run):
            order, starts = self._grouped()
            sums = np.add.reduceat(self.amplitude[order], starts)
            self._take(order[starts])
            self._amplitude = sums


def sum_of_products(first: Complexes, factors: Iterable[Complexes]) -> complex:
    """The sum over all positions of the product of the arrays, in 128 bits, for terms that cancel."""
    from flint import acb, arb, ctx

    def widened(values: Complexes) -> Array:
        real = not values.imag.any()
        distinct, positions = np.unique(values.real if real else values, return_inverse=True)
        return np.array(list(map(arb if real else acb, distinct.tolist())), dtype=object)[positions]

    with ctx.workprec(128):
        return complex(reduce(np.multiply, map(widened, factors), widened(first)).sum())
