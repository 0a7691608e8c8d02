"""The values that the stages hand to each other: gates, the circuit, its header and the answer map."""
