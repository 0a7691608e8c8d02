"""Gate counts, depths and compile times beside other tools: `python -m tools.bench [SECTION...]`."""
