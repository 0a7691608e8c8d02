"""The layout's rules that import-linter does not cover."""

import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

from qgen.methods import METHODS

ROOT = Path(__file__).resolve().parents[2]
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
    assert order.index("qgen.ir.circuit") < order.index("qgen.compiler.pipeline") < order.index("qgen.api.functions")


def test_the_decoder_imports_neither_the_compiler_nor_numpys_answer():
    used = {name for module in MODULES if module.startswith("qgen.decoding") for name in imports_of(module)}
    assert "qgen.ir.answer_map" in used
    assert not [name for name in used if name.startswith(("qgen.methods", "qgen.compiler", "qgen.problem"))]


def test_the_decoder_calls_no_linear_algebra():
    for path in (ROOT / "qgen" / "decoding").glob("*.py"):
        assert not re.search(r"\blinalg\b|\bscipy\b|\bmpmath\b", path.read_text()), path.name


def test_only_methods_compare_a_methods_name():
    for module, path in MODULES.items():
        if not module.startswith("qgen.methods"):
            for test in (node for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.Compare)):
                assert not {node.value for node in ast.walk(test) if isinstance(node, ast.Constant)} & {*METHODS}, (
                    module
                )


def test_few_modules_lie_loose():
    assert len(list((ROOT / "qgen").glob("*.py"))) <= 4
