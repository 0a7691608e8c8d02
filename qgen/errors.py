"""How qgen speaks to its user: one error type, and a logger for notes and warnings."""

import logging

log = logging.getLogger("qgen")


class InputError(ValueError):
    """The input cannot be used. The message is one line that gives the cause and the way out."""
