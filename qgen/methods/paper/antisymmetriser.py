"""The paper's sum over signed permutations, taken by radix instead of by selection.

The paper finds one value at a time, which takes N^2/2 register swaps. Here the registers are parted by
their lowest bit, each part by the next bit, and so on. Parting m registers leaves m - 1 free key bits,
and Hadamards sum over them. Carried down to single registers these number as many as the paper's H_A, so
every permutation would get exactly the paper's amplitude, sign / 2^(Ñ/2). Groups of three and four have a
cheaper construction that gives slightly more, and `damping` says what to give back. It needs rotations,
so for Clifford+T they get another, which is exact in 12 T gates and has the paper's amplitude.
"""

from collections.abc import Sequence
from math import atan2, pi, sqrt

from qgen.ir import Block, Gate, cx, h, ry, x, z
from qgen.methods.paper.splitter import Bit, Splitter
from qgen.synthesis.parity import copied_out, permutation_parity, running_sums
from qgen.synthesis.workspace import Workspace

Register = Sequence[int]

# `_triple` leaves a register's high qubit at one of two angles, by its low qubit; a reflection makes them one.
_SKEW = atan2(-sqrt(2) - 1, sqrt(2) - 1)
_MIRROR = 3 * pi / 4 - _SKEW


def _untilt(control: int, target: int) -> list[Gate]:
    """Where the control is 1, take |0> - |1> to |0>."""
    return [ry(pi / 4, target), cx(control, target), ry(-pi / 4, target), cx(control, target)]


class Antisymmetriser:
    """Builds blocks after which the signed sum sits on the state given by `checks`.

    The qubits `kept` are only read, and not summed over. That is possible for the first register when
    the number of registers is a power of two.
    """

    def __init__(self, space: Workspace, *, shallow: bool, few_t: bool = False, kept: Register = ()) -> None:
        self.space, self.shallow, self.few_t, self.kept = space, shallow, few_t, set(kept)
        self.checks: dict[int, int] = {}
        self.sign_changes = 0
        self.damping = 1.0  # the paper's amplitude over the one reached
        self._copies: dict[int, list[int]] = {}
        self._gates: list[Gate] = []

    def build(self, registers: Sequence[Register]) -> list[Block]:
        blocks: list[Block] = []
        groups = [list(registers)]
        while groups:
            self._gates = []
            groups = [part for group in groups for part in self._reduce(group)]
            blocks.append(Block(f"W_{len(blocks)}", self._gates))
        self.space.release(qubit for copies in self._copies.values() for qubit in copies)
        return blocks

    def _reduce(self, group: list[Register]) -> list[list[Register]]:
        """Take registers that hold a permutation of 0..m-1 one step on; return the groups that remain."""
        width = (len(group) - 1).bit_length()
        self.checks |= {qubit: 0 for register in group for qubit in register[width:]}
        group = [register[:width] for register in group]
        if len(group) > 4:
            return self._part(group)
        if len(group) == 4:
            self._quadruple(*group)
        elif len(group) == 3:
            self._gates += [x(qubit) for register in group for qubit in register]
            self.sign_changes += 1  # 0, 1, 2 have become 3, 2, 1
            self._gates += map(cx, group[1], group[2])
            self._triple(*group)
        elif len(group) == 2:
            self._singlet(group[0][0], group[1][0])
        return []

    def _sum_over(self, qubits: Sequence[int]) -> None:
        for qubit in qubits:
            if qubit not in self.kept:
                self._gates.append(h(qubit))
                self.checks[qubit] = 0
            else:
                self.damping /= sqrt(2)

    def _singlet(self, first: int, second: int) -> None:
        self._gates += [cx(first, second), z(first)]
        self.checks[second] = 1
        self._sum_over([first])

    def _triple(self, first: Register, second: Register, rest: Register) -> None:
        """Values 1, 2 and 3, with `rest` holding the XOR of the second and the third."""
        self._gates += map(cx, first, rest)
        self.checks |= dict.fromkeys(rest, 0)
        (self._pair_by_cases if self.few_t else self._pair_by_rotations)(first, second)

    def _pair_by_cases(self, first: Register, second: Register) -> None:
        """The low bits are not both 0, and each of their other values leaves the high bits in one known state."""
        (low, high), (other_low, other_high) = first, second
        (check,) = self.space.borrow()
        # The sign of this `and` falls on a state that no permutation reaches.
        self._gates += [x(high), x(other_high), Gate("and", (high, other_low, other_high)), *_untilt(low, high)]
        self._gates += [cx(other_low, other_high), z(low), z(other_low), x(low), x(other_low)]
        self._gates += [*_untilt(low, other_high), Gate("and", (low, other_low, check))]
        self.checks |= dict.fromkeys((high, other_high, check), 0)
        self._sum_over([low, other_low])

    def _pair_by_rotations(self, first: Register, second: Register) -> None:
        """The two registers hold a singlet within the plane orthogonal to |1> + |2> + |3>."""
        for low, high in (first, second):
            self._gates += [ry(-pi / 4, low), ry(-pi / 4, high), cx(high, low)]
            self._gates += [ry(_MIRROR, high), cx(low, high), ry(-2 * _SKEW - _MIRROR, high)]
            self.checks[high] = 0
        self._singlet(second[0], first[0])
        self.damping *= sqrt(6 / 8)  # this sum weighs a permutation 1/sqrt(3!), and the paper's 1/sqrt(8)

    def _quadruple(self, pivot: Register, first: Register, second: Register, third: Register) -> None:
        """XOR by the pivot's value is an even permutation of 0..3, and leaves the others with 1, 2 and 3."""
        self._gates += [*map(cx, second, third), *map(cx, pivot, first), *map(cx, pivot, second)]
        self._sum_over(pivot)
        self._triple(first, second, third)

    def _part(self, group: list[Register]) -> list[list[Register]]:
        keys = [register[0] for register in group]
        ones = len(keys) // 2
        if len(keys) % 2:
            self._gates += running_sums(keys, shallow=self.shallow)
            sums = [Bit(None), *map(Bit, keys)]
        else:
            # The two parts are alike, so keys may count relative to the first, which then never moves.
            self._gates += running_sums(keys[1:], shallow=self.shallow) + self._add_to_all(keys[0], keys[1::2])
            self._gates += [z(keys[0])] * (ones % 2)
            sums = [Bit(None), Bit(None), *map(Bit, keys[1:])]
        self.checks[keys[-1]] = ones % 2

        payloads = [register[1:] for register in group]
        splitter = Splitter(payloads, self.space, self._copies, shallow=self.shallow)
        splitter.part(list(range(len(keys))), [*sums[:-1], Bit(None, ones % 2)], ones)
        self._gates += splitter.gates
        self.checks |= splitter.checks
        self._sum_over(keys[:-1])

        parts = [[i for i in range(len(keys)) if splitter.keys[i] == key] for key in (0, 1)]
        in_order = [parts[value % 2][value // 2] for value in range(len(keys))]
        self.sign_changes += permutation_parity(in_order)
        return [[payloads[i] for i in part] for part in parts]

    def _add_to_all(self, source: int, targets: Sequence[int]) -> list[Gate]:
        if not self.shallow or len(targets) < 8:
            return [cx(source, target) for target in targets]
        spread = copied_out(targets)
        return [*reversed(spread), cx(source, targets[0]), *spread]
