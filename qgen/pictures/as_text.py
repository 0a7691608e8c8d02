"""A view through Qiskit's text drawer."""

import re

from qgen.pictures.views import View

WIDTH = 120


def text_of(view: View) -> str:
    drawing = view.circuit.draw(
        "text",
        fold=WIDTH,
        plot_barriers=not view.boxes,
        cregbundle=not view.boxes and view.circuit.num_clbits > 0,
        vertical_compression="medium",
        barrier_label_len=40,
        idle_wires=True,
        reverse_bits=False,
        measure_arrows=True,
    )
    lines = drawing.lines()
    if view.boxes:
        grid = [list(line) for line in lines]
        for top, line in enumerate(lines):
            for lid in re.finditer("[┌├]─+[┐┤]", line):
                _tidy_box(grid, top, lid.start(), lid.end() - 1)
        lines = ["".join(row) for row in grid]
    return "\n".join([*(line.rstrip() for line in lines), *view.captions]) + "\n"


def _tidy_box(grid: list[list[str]], top: int, left: int, right: int) -> None:
    """Qiskit numbers the wires that a box acts on, and hides the others. Show those passing through instead."""
    rows = []
    for row in grid[top + 1 :]:
        if len(row) <= right or row[left] + row[right] not in ("┤├", "││"):
            break
        rows.append(row)
    if len(rows) < 3:
        return
    name, width = "", right - left - 1
    for row in rows:
        inside = "".join(row[left + 1 : right])
        name = name or inside.lstrip("0123456789").strip()
        passes = row[left] == "┤" and not inside[0].isdigit()
        row[left : right + 1] = f"┼{'─' * width}┼" if passes else f"{row[left]}{' ' * width}{row[right]}"
    free = [index for index, row in enumerate(rows) if row[left] == "│"]
    rows[free[(len(free) - 1) // 2]][left + 1 : right] = name.center(width)
