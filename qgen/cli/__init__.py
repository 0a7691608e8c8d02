"""The command line: one module for each command, each with `HELP`, `configure` and `execute`."""
