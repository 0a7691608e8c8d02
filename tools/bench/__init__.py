"""Costs, errors and speeds, beside other tools: `python -m tools.bench [--data FOLDER] [SECTION...]`."""
