"""Diagrams of circuits and plots of answers. Qiskit and Matplotlib load only once something is drawn."""
