from qgen.running.simulators import exact_amplitudes, own_engine

__all__ = ["exact_amplitudes", "own_engine"]
