"""Angles as a person or another tool may rewrite them: numbers, pi, and the four operations."""

import ast
import math
import operator
import re
from collections.abc import Callable

_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_EXPRESSION = re.compile(r"(?:[\d.eE\s()+*/-]|pi|π|tau|τ){1,200}", re.ASCII)
_CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau}
_OPERATIONS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.USub: operator.neg,
}


def angle_of(text: str) -> float:
    try:
        if _NUMBER.fullmatch(text):
            value = float(text)
        else:
            tree = ast.parse(" ".join(text.split()), mode="eval").body if _EXPRESSION.fullmatch(text) else None
            value = float(_evaluated(tree))
    except (SyntaxError, ArithmeticError, KeyError):
        value = math.nan
    if not math.isfinite(value):
        raise ValueError("has an angle that is neither a declared input, nor made of numbers, pi and + - * /")
    return value


def _evaluated(node: ast.expr | None) -> float:
    match node:
        case ast.Constant(int() | float() as number):
            return number
        case ast.Name(name):
            return _CONSTANTS[name]
        case ast.UnaryOp(operation, operand):
            return _OPERATIONS[type(operation)](_evaluated(operand))
        case ast.BinOp(left, operation, right):
            first, second = _evaluated(left), _evaluated(right)
            if isinstance(operation, ast.Div) and isinstance(first, int) and isinstance(second, int) and first % second:
                raise ValueError("divides two whole numbers, which some consumers round down; write one with a point")
            return _OPERATIONS[type(operation)](first, second)
    raise SyntaxError
