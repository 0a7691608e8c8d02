"""How qgen speaks to its user: its errors, and a logger for notes and warnings."""

import logging

log = logging.getLogger("qgen")


class InputError(ValueError):
    """The input cannot be used. The message is one line that gives the cause and the way out."""

    @property
    def cause(self) -> str:
        """The message without its way out, for quoting within another."""
        return str(self).partition("; ")[0]


class CheckFailedError(Exception):
    """The file is wrong. The message says how."""


class OutOfReachError(Exception):
    """This engine cannot take this circuit. The message says why."""


class InconclusiveError(OutOfReachError):
    """A comparison found no fault, but could not have told right from wrong. The message says why."""
