"""From amplitudes or counts, and the recorded norms, to the answer. Nothing here sees the matrix."""
