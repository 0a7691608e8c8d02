"""Runs a command, and prints its exit status, CPU seconds and peak memory in bytes.

A process inherits its parent's peak memory, so the measuring one must be small: this, not the benchmark itself.
"""

import resource
import subprocess
import sys

if __name__ == "__main__":
    status = subprocess.run(sys.argv[1:], stdout=sys.stderr, check=False).returncode
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    unit = 1 if sys.platform == "darwin" else 1024
    print(status, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit)
