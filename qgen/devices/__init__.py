"""Real machines as targets. Qiskit and Braket load only once a device is named."""
