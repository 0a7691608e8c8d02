"""The ways in which taking shots can stop, other than by a vendor's own exception."""

from qgen.support import InputError


class CapReachedError(InputError):
    """The shots would pass max_shots or max_cost, so none of them was submitted."""


class UnsettledJobError(InputError):
    """A job may have been paid for, and its counts cannot be had. Only the user can decide to pay again."""


class JobFailedError(RuntimeError):
    """The service says that a job has failed for good. A repeated call takes its shots again."""
