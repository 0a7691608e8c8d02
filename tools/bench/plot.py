"""The figure of CX and two-qubit depth against N."""

from collections.abc import Mapping
from pathlib import Path

from matplotlib.figure import Figure

from tools.bench.counting import Cost

STYLES = {
    "qiskit": ("printed circuit, Qiskit level 3", "#D55E00", "s"),
    "gates": ("qgen --opt gates", "#0072B2", "o"),
    "depth": ("qgen --opt depth", "#009E73", "^"),
}
MEASURES = {"cx": "CX gates", "depth": "two-qubit depth"}


def draw_scaling(costs: Mapping[tuple[str, int], Mapping[str, Cost]], path: Path) -> None:
    algorithms, sizes = (list(dict.fromkeys(keys)) for keys in zip(*costs, strict=True))
    figure = Figure(figsize=(10, 6), layout="constrained")
    panels = figure.subplots(len(MEASURES), len(algorithms), sharex=True, sharey="row")
    for row, (measure, title) in zip(panels, MEASURES.items(), strict=True):
        row[0].set_ylabel(title)
        for panel, alg in zip(row, algorithms, strict=True):
            for tool, (label, colour, marker) in STYLES.items():
                measured = [size for size in sizes if tool in costs[alg, size]]
                values = [getattr(costs[alg, size][tool], measure) for size in measured]
                panel.loglog(measured, values, color=colour, marker=marker, markersize=5, label=label)
            panel.set_xticks(sizes, labels=map(str, sizes))
            panel.minorticks_off()
            panel.grid(alpha=0.3)
    for top, bottom, alg in zip(panels[0], panels[-1], algorithms, strict=True):
        top.set_title(alg)
        bottom.set_xlabel("N")
    figure.legend(handles=panels[0][0].lines, loc="outside lower center", ncols=len(STYLES), frameon=False)
    figure.savefig(path, dpi=110, metadata={"Software": None})
