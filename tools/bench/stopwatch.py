"""Runs a command, and prints its exit status, seconds and peak memory in bytes.

A process inherits its parent's peak memory, so the measuring one must be small: this, not the benchmark itself.
"""

import resource
import subprocess
import sys
import time

if __name__ == "__main__":
    start = time.perf_counter()
    status = subprocess.run(sys.argv[1:], stdout=sys.stderr, check=False).returncode
    seconds = time.perf_counter() - start
    unit = 1 if sys.platform == "darwin" else 1024
    print(status, seconds, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * unit)
