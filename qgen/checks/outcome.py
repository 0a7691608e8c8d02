"""What a check can come to."""

from dataclasses import dataclass
from typing import Literal, NamedTuple


class Check(NamedTuple):
    name: str
    status: Literal["passed", "failed", "not run"]
    detail: str


@dataclass(frozen=True)
class Report:
    """The checks of one file. It has `passed` if none failed, and one at least compared amplitudes."""

    checks: tuple[Check, ...]
    passed: bool

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        width = max(len(check.name) for check in self.checks)
        return "\n".join(f"{check.status:<7}  {check.name:<{width}}  {check.detail}" for check in self.checks)
