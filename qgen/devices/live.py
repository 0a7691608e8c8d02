"""Names that have moved."""

from qgen.devices.amazon import braket_properties
from qgen.devices.loading import is_braket_device, is_of, is_qiskit_backend

__all__ = ["braket_properties", "is_braket_device", "is_of", "is_qiskit_backend"]
