"""Loads qgen's files in other toolchains and checks the results against NumPy: `python -m tools.interop`."""

import os

# Set before any toolchain is imported, so that the run opens no connection.
os.environ["QDK_PYTHON_TELEMETRY"] = "none"
os.environ["AWS_EC2_METADATA_DISABLED"] = "true"
