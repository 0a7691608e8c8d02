"""What a circuit says about itself: its options, its registers, and the data that it was built for."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from qgen.ir.gates import Registers
from qgen.problem import LSTSQ, SETTLED, Fit, Options, Problem, Scales, paper_size
from qgen.support import InputError


class Reference(NamedTuple):
    """A rejected basis state whose amplitude is `weight` times that of the paper's det A term."""

    ones: tuple[int, ...]
    weight: complex


class Setting(NamedTuple):
    """One circuit of a read-out set, and whether the set is for complex data."""

    name: str
    complex_data: bool
    twin: bool = False  # whether it loads a known matrix, to measure a device's noise

    @property
    def file_name(self) -> str:
        return f"twin_{self.name}" if self.twin else self.name


class Twirl(NamedTuple):
    """One of the randomised versions of a circuit, which share its shots."""

    number: int  # from 0
    bits: tuple[int, ...]  # the classical bits that it reads flipped


class Stated(NamedTuple):
    alg: str
    subject: str
    shape: tuple[int, ...]
    size: int  # as --N gives it


@dataclass(frozen=True)
class Header:
    options: Options
    shape: tuple[int, ...]  # of the answer's matrix: (n, n), or (rows, inner, columns) for a product
    q: float | None
    title: str = ""  # of the method, for the reader
    registers: Registers = field(default_factory=dict)
    checked: tuple[int, ...] = ()  # the qubits that must be 0 before the flag
    measured: tuple[int, ...] = ()  # the qubit behind each classical bit
    # The data, which a parametric file lacks. Only loaders, checks and predictions may use `problem`.
    scales: Scales | None = None
    problem: Problem | None = None
    reference: Reference | None = None
    quarter_turn: int = 0  # predicted: the quarter turn in which amplification ends
    setting: Setting | None = None
    fidelity: float | None = None  # estimated from a device's calibration
    plan: Mapping[str, str] = field(default_factory=dict)  # the method's own lines, which only it reads
    side: tuple[int, int] | None = None  # which right-hand side it solves for, from 0, and of how many
    given: tuple[str, ...] = ()  # which of the `SETTLED` values the user asked for; the compiler chose the others
    format: int = 1  # the oldest that can hold this circuit
    duration: float | None = None  # of one shot of a placed circuit in seconds, if the device gives durations
    twirl: Twirl | None = None

    @property
    def name(self) -> str:
        """That of the circuit within its set."""
        prefix = f"b{self.side[0]}_" if self.side else ""
        suffix = f"_twirl{self.twirl.number:0{len(str((self.options.twirl or 1) - 1))}}" if self.twirl else ""
        return (prefix + self.setting.file_name if self.setting else "the circuit") + suffix

    @property
    def flipped(self) -> list[int]:
        """The qubits that a twirl flips just before they are measured."""
        return [self.measured[bit] for bit in self.twirl.bits] if self.twirl else []

    def share_of(self, shots: int) -> int:
        """What falls to this twirl of its circuit's shots."""
        return len(range(self.twirl.number, shots, self.options.twirl or 1)) if self.twirl else shots

    @property
    def fit(self) -> Fit | None:
        return self.problem.fit if self.problem else None

    @property
    def stated(self) -> Stated:
        """The task in the user's terms, where a fit is not the square system that it is compiled as."""
        if self.fit:
            return Stated(LSTSQ, "the least-squares x in A x = b", self.fit.matrix.shape, len(self.fit.matrix))
        return Stated(self.options.alg, self.options.algorithm.subject, self.shape, self.size)

    @property
    def asked(self) -> tuple[Problem, Options]:
        """The problem and the options as they were asked for, before the compiler settled any of them."""
        chosen: dict[str, Any] = {
            name: "auto" for name in SETTLED if name not in self.given and getattr(self.options, name, None)
        }
        return replace(self.data[0], q=self.q if "q" in self.given else None), replace(self.options, **chosen)

    @property
    def size(self) -> int:
        """The paper's N."""
        return paper_size(self.options.alg, self.shape[0])

    @property
    def data(self) -> tuple[Problem, Scales]:
        if self.problem is None or self.scales is None:
            raise InputError("a parametric file holds no matrix; give its data with --matrix (and --rhs)")
        return self.problem, self.scales

    @property
    def is_twin(self) -> bool:
        return self.setting is not None and self.setting.twin

    @property
    def stands_alone(self) -> bool:
        """Whether it measures in the standard basis, and so has an answer without the rest of a read-out set."""
        return self.setting is None or self.setting.name == "magnitudes"
