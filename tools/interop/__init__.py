"""Loads qgen's files in other toolchains and checks the results against NumPy: `python -m tools.interop`."""

import logging
import os
import warnings

# Set before any toolchain is imported, so that the run opens no connection.
os.environ["QDK_PYTHON_TELEMETRY"] = "none"
os.environ["AWS_EC2_METADATA_DISABLED"] = "true"

# The run prints one line for each refusal; the toolchains would add pages of their own.
logging.disable(logging.ERROR)
warnings.filterwarnings("ignore", message="This is an experimental native version")
