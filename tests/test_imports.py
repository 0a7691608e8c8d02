"""Imports run one way, counting those inside functions."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "qgen").rglob("*.py")
}


def imports_of(module):
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module in MODULES:
            for alias in node.names:
                yield name if (name := f"{node.module}.{alias.name}") in MODULES else node.module


def test_no_modules_import_each_other():
    order = list(TopologicalSorter({module: set(imports_of(module)) for module in MODULES}).static_order())
    assert order.index("qgen.circuit") < order.index("qgen.compiler") < order.index("qgen.api")


def test_the_decoder_imports_neither_the_compiler_nor_numpys_answer():
    used = {name for module in MODULES if module.startswith("qgen.decoding") for name in imports_of(module)}
    assert "qgen.answer_map" in used
    assert not used & {"qgen.classical", "qgen.advice", "qgen.compiler", "qgen.problem"}
