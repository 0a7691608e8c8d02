"""An OpenQASM 3 compiler for quantum linear algebra."""
