"""A network of controlled swaps that parts registers by one key bit, given how many keys are 1.

Neighbours are paired, and pairs whose keys differ send their 1 to the upper and the lower list in turn, so
each list gets half of the ones; then each list is parted likewise. That is about (m/2) log m swaps for m
registers. Whether a pair swaps is a running parity of the keys, so a list is held as its running parities:
`sums[j]` is the XOR of its first j keys. Keys never move; the parities of the lower levels live in borrowed
qubits, and are uncomputed.
"""

from collections.abc import Sequence
from typing import NamedTuple

from qgen.ir import Gate, conjugated, cx, inverted, x, z
from qgen.synthesis.parity import copied_out, running_sums
from qgen.synthesis.workspace import Workspace


class Bit(NamedTuple):
    """The value of a qubit XOR a constant; with no qubit, the constant."""

    qubit: int | None
    flip: int = 0

    def plus(self, constant: int) -> "Bit":
        return Bit(self.qubit, self.flip ^ constant & 1)


def _undo_flips(*bits: Bit) -> list[Gate]:
    return [x(bit.qubit) for bit in bits if bit.flip and bit.qubit is not None]


def _on_bits(name: str, controls: Sequence[Bit], target: int) -> list[Gate]:
    qubits = [bit.qubit for bit in controls if bit.qubit is not None]
    return conjugated(_undo_flips(*controls), [Gate(name, (*qubits, target))])


def _choose(select: Bit, first: Bit, second: Bit, target: int) -> tuple[list[Gate], int]:
    """Gates that XOR `second if select else first` into the target, but for the constant returned."""
    if select.qubit is None:
        chosen = second if select.flip else first
        return [] if chosen.qubit is None else [cx(chosen.qubit, target)], chosen.flip
    if first.qubit is None:
        return _on_bits("and", [select, second.plus(first.flip)], target), first.flip
    if second.qubit is None:
        return _on_bits("and", [select.plus(1), first.plus(second.flip)], target), second.flip
    return _on_bits("mux", [select, first, second], target), 0


def _add(source: Bit, target: Bit) -> tuple[list[Gate], Bit]:
    """XOR one bit into another, in place."""
    assert target.qubit is not None
    return [] if source.qubit is None else [cx(source.qubit, target.qubit)], target.plus(source.flip)


class Splitter:
    """Collects the gates, and the checks that pass exactly when the number of ones is as stated."""

    def __init__(
        self, payloads: Sequence[Sequence[int]], space: Workspace, copies: dict[int, list[int]], *, shallow: bool
    ) -> None:
        self.payloads, self.space, self.shallow = payloads, space, shallow
        self.gates: list[Gate] = []
        self.checks: dict[int, int] = {}
        self.keys: dict[int, int] = {}  # the key that each position ends up with
        self.position = list(range(len(payloads)))  # a swap that always happens is only a renaming
        # For each register, by its top qubit, where its swaps fan their control out. Were these shared,
        # swaps would wait for each other.
        self.copies = copies

    def part(self, members: list[int], sums: list[Bit], ones: int) -> None:
        """Route a list whose parity is checked already. `sums` starts and ends with constants."""
        if len(members) == 1:
            self.keys[self.position[members[0]]] = ones
        elif len(members) == 2:
            self._settle(members[0], members[1], sums[1].plus(sums[0].flip))
        elif len(members) == 4:
            self._part_four(members, [bit.plus(sums[0].flip) for bit in sums])
        else:
            # A leftover register joins the upper list; this start keeps that list's share fixed.
            start = len(members) & ones & 1
            self._halve(members, [bit.plus(sums[0].flip ^ start) for bit in sums], ones)

    def _settle(self, first: int, second: int, first_key: Bit) -> None:
        self._swap(first, second, first_key)
        self.keys[self.position[first]], self.keys[self.position[second]] = 0, 1

    def _part_four(self, members: list[int], sums: list[Bit]) -> None:
        """Three swaps do for two ones among four, and the keys need only not be all equal."""
        first, second, third, fourth = members
        differ, crossed = _add(sums[1], sums[3])
        (check,) = self.space.borrow()
        self.gates += differ + _on_bits("and", [sums[2].plus(1), crossed.plus(1)], check)
        self.checks[check] = 0
        self._swap(third, fourth, crossed)
        isolate, second_key = _add(sums[1], sums[2])
        self.gates += differ + isolate
        self._settle(first, third, sums[1])
        self._settle(second, fourth, second_key)
        self.gates += isolate

    def _halve(self, members: list[int], sums: list[Bit], ones: int) -> None:
        pairs, leftover = divmod(len(members), 2)
        upper_ones = (ones + leftover) // 2
        computed = pairs - 1 + leftover  # an even list's last parity goes straight into its check
        compute, upper, borrowed = self._upper_sums(sums, computed)
        self.gates += compute
        (check,) = self.space.borrow()
        if not leftover:
            gates, flip = _choose(sums[-2], sums[-3], sums[-1].plus(1), check)
            add, total = _add(upper[-1], Bit(check, flip))
            self.gates += gates + add
            self.checks[check] = total.flip ^ upper_ones & 1
        for i in range(pairs):
            self._swap(members[2 * i], members[2 * i + 1], sums[2 * i + 1])

        lower = [Bit(None)]
        for i in range(1, computed + 1):
            gates, bit = _add(upper[i], sums[2 * i].plus(sums[0].flip))
            compute += gates
            self.gates += gates
            lower.append(bit)
        if leftover:
            gates, total = _add(lower.pop(), Bit(check))
            self.gates += gates
            self.checks[check] = total.flip ^ (ones - upper_ones) & 1
        self.part(members[::2], [*upper, Bit(None, upper_ones & 1)], upper_ones)
        self.part(members[1::2], [*lower, Bit(None, (ones - upper_ones) & 1)], ones - upper_ones)
        self.gates += inverted(compute)
        self.space.release(borrowed)

    def _upper_sums(self, sums: list[Bit], count: int) -> tuple[list[Gate], list[Bit], list[int]]:
        gates: list[Gate] = []
        upper, borrowed = [Bit(None)], list[int]()
        choices = []
        for i in range(count):
            select, before, after = sums[2 * i + 1], sums[2 * i], sums[2 * i + 2]
            if select == Bit(None):
                upper.append(upper[-1].plus(before.flip))
                continue
            borrowed += self.space.borrow()
            choice, flip = _choose(select, before, after.plus(1), borrowed[-1])
            choices.append(choice)
            upper.append(Bit(borrowed[-1], upper[-1].flip ^ flip))
        # Neighbouring choices share a qubit, so every other one goes first.
        for choice in choices[::2] + choices[1::2]:
            gates += choice
        return gates + running_sums(borrowed, shallow=self.shallow), upper, borrowed

    def _swap(self, first: int, second: int, control: Bit) -> None:
        """Exchange two payloads under the control, with the sign of a transposition."""
        if control.qubit is None:
            if control.flip:
                self.position[first], self.position[second] = self.position[second], self.position[first]
            return
        left, right = self.payloads[self.position[first]], self.payloads[self.position[second]]
        if self.shallow and left[-1] not in self.copies:
            self.copies[left[-1]] = self.space.add_work(len(left) - 1)
        controls = [control.qubit, *self.copies.get(left[-1], ())][: len(left)]
        swaps = [
            Gate("cswap", (controls[i % len(controls)], *pair)) for i, pair in enumerate(zip(left, right, strict=True))
        ]
        self.gates += conjugated(_undo_flips(control) + copied_out(controls), [z(control.qubit), *swaps])
