"""Development tools. They use qgen's public API and command line only."""
