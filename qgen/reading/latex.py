"""LaTeX's matrix environments, rewritten as assignments of bracketed matrices."""

import re

from qgen.reading.origin import Origin
from qgen.support import MAX_NESTING

ENVIRONMENT = re.compile(
    r"\\begin\{(?:[pbBvV]?(?:small)?matrix\*?\}(?:\[\w\])?|(?:array|tabular)\}(?:\[\w\])?\{(?:[^{}]|\{[^{}]*\})*\})"
)
_MATH_EDGE = r"\$+|\\[\[\]()]|\\(?:begin|end)\{(?:equation|align|gather|displaymath|document|center|table)\*?\}"
_ARGUMENT = r"\s*(?:\{([^{}]*)\}|([0-9]))"
_SPELLINGS = (
    (r"\\\\(?:\[[^\[\]]{0,20}\])?|\\cr\b", "\0"),
    (r"(?<!\\)%.*|\\(?:left|right|[bB]igg?[lr]?)(?![a-z])\s*(?:\\?[{}|]|[.()\[\]])?|\\(?:label|phantom)\{[^{}]*\}", ""),
    (r"\\(?:hline|(?:top|mid|bottom)rule|displaystyle|centering|q?quad|[,;:! ])|~|\\(?=pi|sin|cos|tan|exp|log)", ""),
    (r"\\cdot\b|\\times", "*"),
    (r"\\[cvdl]?dots", "..."),
    (r"\{,\}", "."),
    (r"(?<=[0-9])\s*(?=\\[dt]?frac\{?[0-9]+\}?\{?[0-9])", "?"),  # 2 before 1/2 may be added or multiplied.
)
_INNERMOST = (
    (r"\\(?:math[a-z]+|text|boldsymbol|bm|vec|hat)\s*\{([^{}]*)\}", r"\1"),
    (rf"\\sqrt{_ARGUMENT}", r"sqrt(\1\2)"),
    (rf"\\[dt]?frac{_ARGUMENT}{_ARGUMENT}", r"((\1\2)/(\3\4))"),
    (r"\^\{([^{}]*)\}", r"^(\1)"),
)


def from_latex(text: str, origin: Origin) -> str:
    """One line for each matrix. The prose around the formulas is left out."""
    for spelling, plain in _SPELLINGS + _INNERMOST * MAX_NESTING:
        text = re.sub(spelling, plain, text)
    parts = re.split(_MATH_EDGE, text.replace("$", "") if "{tabular}" in text else text)
    text = "\n".join("".join(part.split()).strip(",.;\0") for part in parts if ENVIRONMENT.search(part))
    text = re.sub(r"\0?\\end\{[a-zA-Z*]+\}", "]", ENVIRONMENT.sub("[", text))
    text = re.sub(r"\][,;\0]*(?=\w+&?=)", "]\n", text).replace("&=", "=")
    text = re.sub(r"(?m)^[^\[=\n]+(?==)", lambda name: re.sub(r"\W", "", name[0]), text)  # As in \sigma_{x} =.
    if text.count("[") > 1 and not re.fullmatch(r"(?:\w+=[^\[\n]*\[[^\[\n]*(?:\n|$))+", text):
        raise origin.error("there are several matrices; keep one, or name each, as in A = ..., b = ...")
    if "," in text:
        raise origin.error("a comma in LaTeX may mark decimals or thousands; use a point, and & between entries")
    text = re.sub(r"\]\^\(?(?:(T|\\top)|H|\\dagger)\)?", lambda mark: "].'" if mark[1] else "]'", text)
    return text.replace("&", ", ").replace("\0", "; ")
