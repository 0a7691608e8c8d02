"""What loaders of fermions can leave behind: each one adds a particle or takes one away."""

from collections.abc import Callable, Iterable

from qgen.ir import state_of


def at_most(modes: Iterable[int], particles: int) -> Callable[[int], bool]:
    """A test for the states with this many ones on the modes, or fewer by an even number."""
    mask, counts = state_of(modes), range(particles, -1, -2)
    return lambda state: (state & mask).bit_count() in counts
