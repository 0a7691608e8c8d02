"""OpenQASM text in both directions. Nothing here knows a method."""
