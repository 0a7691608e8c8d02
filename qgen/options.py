"""The choices that shape a circuit, apart from its data."""

from dataclasses import dataclass

from qgen.errors import InputError

CHOICES = {
    "alg": ("det", "inverse", "solve", "multiply"),
    "method": ("paper", "fermionic"),
    "opt": ("none", "gates", "depth"),
    "gates": ("toffoli", "cx"),
    "measure": ("final", "none", "controlled", "repeat"),
    "target": ("qasm3", "braket", "qasm2"),
}


def whole_number(value: object, flag: str, least: int) -> int:
    index = getattr(value, "__index__", None)
    if isinstance(value, bool) or index is None or index() < least:
        raise InputError(f"{flag} must be a whole number of at least {least}, not {value!r}")
    return int(index())


@dataclass(frozen=True)
class Options:
    alg: str
    method: str = "paper"
    opt: str = "gates"
    gates: str = "toffoli"
    ancillas: int | None = None
    no_flag: bool = False
    amplify: int | str = 0  # a header holds the number that "auto" came to
    measure: str = "final"
    parametric: bool = False
    target: str = "qasm3"
    device: str | None = None  # the device's own name, never a path

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) not in choices:
                raise InputError(f"--{name} cannot be {getattr(self, name)!r}; choose from {', '.join(choices)}")
        for name in ("no_flag", "parametric"):
            if not isinstance(getattr(self, name), bool):
                raise InputError(f"{name} must be true or false, not {getattr(self, name)!r}")
        if self.ancillas is not None:
            whole_number(self.ancillas, "--ancillas", 0)
        if self.amplify != "auto":
            whole_number(self.amplify, "--amplify, if not 'auto',", 0)
        self._refuse_conflicts()

    @property
    def dynamic(self) -> bool:
        """Whether the program acts on a measurement."""
        return self.measure in ("controlled", "repeat")

    @property
    def has_flag(self) -> bool:
        return self.dynamic or (self.method == "paper" and not self.no_flag)

    @property
    def rounds(self) -> int:
        """Rounds of amplification, once "auto" has been settled."""
        return int(self.amplify)

    @property
    def divides(self) -> bool:
        """Whether the answer is a ratio to the amplitude of det A."""
        return self.alg in ("inverse", "solve")

    def _refuse_conflicts(self) -> None:
        measure = f"--measure {self.measure}"
        conflicts = [
            (
                self.method == "fermionic" and self.alg == "multiply",
                "the fermionic method has no matrix product; use --method paper for multiply",
            ),
            (self.dynamic and self.no_flag, f"{measure} acts on the flag; leave out --no-flag"),
            (
                self.measure == "repeat" and self.target == "qasm2",
                "OpenQASM 2 has no loops, so --target qasm2 cannot take --measure repeat; use --target qasm3",
            ),
            (
                self.dynamic and self.device is not None,
                f"{self.device} cannot take {measure}: it runs no loop and no conditional measurement; "
                "use --measure final, with --amplify for more accepted shots",
            ),
            (
                self.parametric and self.target == "qasm2",
                "OpenQASM 2 has no inputs, so --target qasm2 cannot take --parametric; use --target qasm3",
            ),
            (
                self.parametric and self.device is not None,
                "--device merges the loaders' angles into native gates, so it cannot take --parametric; "
                "leave out one of them",
            ),
            (
                self.parametric and self.amplify == "auto",
                "--amplify auto depends on the matrix, and a --parametric file must not; give a number of rounds",
            ),
        ]
        for clashes, message in conflicts:
            if clashes:
                raise InputError(message)
