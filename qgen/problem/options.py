"""The choices that shape a circuit, apart from its data."""

from dataclasses import dataclass
from numbers import Real

from qgen.problem.algorithms import ALGORITHMS, LSTSQ, Algorithm
from qgen.support import InputError, whole_number

CLIFFORD_T = "clifford+t"
DEFAULT_EPSILON = 1e-6
EPSILON_RANGE = (1e-10, 0.1)
CHOICES = {
    "alg": (*ALGORITHMS, LSTSQ),
    "opt": ("none", "gates", "depth"),
    "gates": ("toffoli", "cx", CLIFFORD_T),
    "measure": ("final", "none", "controlled", "repeat"),
    "target": ("qasm3", "braket", "qasm2"),
    "noise": ("full", "gates"),
    "tuning": ("predicted", "none"),
}
SETTLED = ("q", "amplify", "sweeps")  # what the compiler chooses unless it is given
_NEEDS_FORMAT = {"epsilon": 2, "no_damping": 2, "mitigate": 2, "twirl": 3}


@dataclass(frozen=True)
class Options:
    alg: str
    method: str  # checked by the registry of methods
    opt: str = "gates"
    gates: str = "toffoli"
    ancillas: int | None = None
    no_flag: bool = False
    amplify: int | str = 0  # a header holds the number that "auto" came to
    measure: str = "final"
    parametric: bool = False
    target: str = "qasm3"
    device: str | None = None  # the device's own name, never a path
    sweeps: int | str | None = None  # a header holds the number that "auto" came to
    epsilon: float | None = None  # the error allowed in each loader, where the gate set only approximates
    no_damping: bool = False
    mitigate: bool = False
    noise: str = "full"  # whether the decay of waiting qubits counts, in placing and in simulating
    tuning: str = "predicted"  # whether classical predictions may choose orders, phases and weights
    flat: bool = False  # whether a long file writes out its routines too
    twirl: int | None = None  # the randomised versions of each read-out circuit

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if not isinstance(getattr(self, name), str) or getattr(self, name) not in choices:
                raise InputError(f"--{name} cannot be {getattr(self, name)!r}; choose from {', '.join(choices)}")
        for name in ("no_flag", "parametric", "no_damping", "mitigate", "flat"):
            if not isinstance(getattr(self, name), bool):
                raise InputError(f"{name} must be true or false, not {getattr(self, name)!r}")
        if self.ancillas is not None:
            whole_number(self.ancillas, "--ancillas", 0)
        if self.twirl not in (None, False):
            whole_number(self.twirl, "--twirl", 0)
        if self.amplify != "auto":
            whole_number(self.amplify, "--amplify, if not 'auto',", 0)
        if self.sweeps not in (None, "auto") and whole_number(self.sweeps, "--sweeps, if not 'auto',", 1) % 2 == 0:
            raise InputError(f"--sweeps must be odd, as sweeps go forth and back, not {self.sweeps}; use --sweeps auto")
        self._check_epsilon()
        self._refuse_conflicts()

    @property
    def format(self) -> int:
        """The oldest file format that has these options."""
        return max((format for name, format in _NEEDS_FORMAT.items() if getattr(self, name)), default=1)

    @property
    def dynamic(self) -> bool:
        """Whether the program acts on a measurement."""
        return self.measure in ("controlled", "repeat")

    @property
    def rounds(self) -> int:
        """Rounds of amplification, once "auto" has been settled."""
        return int(self.amplify)

    @property
    def algorithm(self) -> Algorithm:
        return ALGORITHMS[self.alg]

    @property
    def divides(self) -> bool:
        return self.algorithm.divides

    def _check_epsilon(self) -> None:
        epsilon: object = self.epsilon
        least, most = EPSILON_RANGE
        if self.gates != CLIFFORD_T:
            if epsilon is not None:
                raise InputError(f"--gates {self.gates} is exact, so it takes no --epsilon; use --gates {CLIFFORD_T}")
        elif isinstance(epsilon, Real) and least <= float(epsilon) <= most:
            object.__setattr__(self, "epsilon", float(epsilon))  # the header spells it
        else:
            raise InputError(f"--epsilon must be a number from {least:g} to {most:g}, such as 1e-6, not {epsilon!r}")

    def _refuse_conflicts(self) -> None:
        measure = f"--measure {self.measure}"
        conflicts = [
            (self.dynamic and self.no_flag, f"{measure} acts on the flag; leave out --no-flag"),
            (
                self.measure == "repeat" and self.target == "qasm2",
                "OpenQASM 2 has no loops, so --target qasm2 cannot take --measure repeat; use --target qasm3",
            ),
            (
                self.dynamic and self.device is not None,
                f"qgen places only circuits that end in plain measurements, so --device cannot take {measure}; "
                "use --measure final, with --amplify for more accepted shots",
            ),
            (
                self.parametric and self.target == "qasm2",
                "OpenQASM 2 has no inputs, so --target qasm2 cannot take --parametric; use --target qasm3",
            ),
            (
                self.parametric and self.device is not None,
                "--device merges the loaders' angles into native gates, so it cannot take --parametric; "
                "leave out --parametric",
            ),
            (
                self.parametric and self.amplify == "auto",
                "--amplify auto depends on the matrix, and a --parametric file must not; fix it, as in --amplify 1",
            ),
            (
                self.parametric and self.gates == CLIFFORD_T,
                f"--gates {CLIFFORD_T} has no angles to bind, so it cannot take --parametric; leave out --parametric",
            ),
            (
                self.device is not None and self.gates == CLIFFORD_T,
                f"--device writes the device's own gates, so it cannot take --gates {CLIFFORD_T}; leave out --gates",
            ),
            (
                self.mitigate and self.parametric,
                "the twins of --mitigate hold a matrix of their own, so it cannot take --parametric; "
                "leave out --parametric",
            ),
            (
                self.mitigate and self.amplify != 0,
                "rounds of --amplify suit one matrix and not its twin, so --mitigate cannot take them; "
                "leave out --amplify",
            ),
        ]
        for clashes, message in conflicts:
            if clashes:
                raise InputError(message)
