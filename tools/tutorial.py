"""Runs the tutorial notebook, and stores its outputs in it."""

import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat
from nbclient import NotebookClient

from tools.pages import DOCS

TUTORIAL = DOCS / "tutorial.ipynb"


def executed() -> Any:
    """With this checkout's qgen, in an empty folder."""
    notebook = nbformat.read(TUTORIAL, as_version=4)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    with TemporaryDirectory() as folder:
        client = NotebookClient(notebook, timeout=600, record_timing=False, resources={"metadata": {"path": folder}})
        client.execute(env=os.environ | {"PATH": path, "PYTHONPATH": str(DOCS.parent)})
    return notebook


def main() -> None:
    notebook = executed()
    del notebook.metadata["language_info"]
    for cell in notebook.cells:
        cell.metadata.clear()
        for output in cell.get("outputs", ()):
            if "image/svg+xml" in output.get("data", ()):
                output.data.pop("text/html", None)  # it holds the same picture again
    nbformat.write(notebook, TUTORIAL)


if __name__ == "__main__":
    main()
