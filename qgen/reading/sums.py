"""Sums of symbols with coefficients. Typed equations and Pauli sums share this grammar, and differ in the symbols."""

import re
from typing import Any

import numpy as np

from qgen.reading.entries import counts_from
from qgen.reading.expressions import FUNCTION, GROUP, NumberError, check_skipped, multiplier
from qgen.reading.origin import Origin, listing, quote
from qgen.reading.text import filled_lines
from qgen.support import MAX_N, MAX_NESTING, Array

Terms = list[tuple[tuple[str, ...], complex]]  # the symbols that each term multiplies, and its coefficient

_LONGEST, _MOST_TERMS = 2**20, 2**18
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_TERM = re.compile(rf"(?=.)[-+ ]*(?:{GROUP}|{_NUMBER}|[*/^] *[-+]|[^-+])*+")
# XZ or X⊗Z; or on a numbered qubit: X0, X_0, X_{0}, X(0), PauliX(wires=[0]), X(q(0)); or I([0, 1]).
_QUBIT = r"_?[0-9]+|_\{[0-9]+\}|\((?:wires=)?(?:[0-9]+|\[[0-9]+\])\)|\((?:q|cirq\.\w+)\([0-9, ]+\)\)"
_PAULI = rf"I\((?:\[[0-9, ]*\])?\)|[IXYZ](?:{_QUBIT})|[IXYZ]++(?: ?⊗ ?[IXYZ])*+(?!\w)"
_PRINTED = re.compile(r"SparsePauliOp\(\[([IXYZ'\",\s]+)\],\s*(?:coeffs=)?\[([^\[\]]+)\]\)")
# The label comes first: ("XZ", 0.2) in a list, or XZ 0.2 on a line of its own.
_PAIR = re.compile(r"""(?m)[(\[]["']([IXYZ]+)["'], *(\([^()]*\)|[^()\[\],]+)[)\]]|^([IXYZ]{2,})[ \t,;:]+([^\s,;]+)$""")
_AROUND_PAIRS = re.compile(r"(?:SparsePauliOp\.from_list)?[\s,()\[\]]*")
_PAULI_SPELLINGS = (
    (r"\b(?:(?:qml|cirq)\.)?(?:Pauli)?(?=[IXYZ])|(?<=I)dentity", ""),
    (r"(?<![(=])\[((?: ?[IXYZ][0-9]+)*)\]", r"(I \1)"),  # OpenFermion's [X0 Z1] and [].
    (r"(?<![-+(\s])\s*\n\s*(?![-+)\s])", "+"),
)
_UNKNOWN = rf"(?!(?:{FUNCTION}|pi|π|[ij])\b)[^\W\d]\w*(?:\[[0-9]+\]|\{{[0-9]+\}})?"
_PROGRAM = re.compile(rf"(?<!\w)\[|(?<![\w.])(?!{FUNCTION})[A-Za-z_][\w.]+\(")  # rows in brackets, or a call
_NUMBERING = re.compile(r"(?:\(?[1-9][0-9.]*[a-z]?[):]|[0-9]+\.(?![0-9]|[eE][-+]?[0-9])|[0-9.]+(?=\t))\s*+(?![*/^=])")
_PROSE = re.compile(r"(?=.*[^\W\d]{4})(?:\(?[^\W\d](?:[\w']|-(?=\w\w\w))*+[,.:;?!)]*(?: +|$)){2,}")
_EQUATION = re.compile(r"([^=]*[^=\s])\s*==?([^=]+)")


def expand(text: str, symbol: str) -> Terms:
    """Multiply a sum out. Each symbol, and then each parenthesis that holds one, gives way to its {number}."""
    held: list[Terms] = []

    def hold(terms: Terms) -> str:
        held.append(terms)
        return f"{{{len(held) - 1}}}"

    def summed(part: str) -> Terms:
        total: Terms = []
        for term in _TERM.findall(part.strip()):
            before, *rest = re.split(r"\{([0-9]+)\}", term)
            *joints, after = [joint.strip() for joint in rest[1::2]] or [""]
            # What is left around the symbols must be a factor: not 2^x, x^2, x/y or a lone sign.
            is_product = re.match(r"$|/|\*(?!\*)", after) and set(joints) <= {"", *"*@⊗·"} and "**{" not in term
            if not is_product or not term.strip("+-* ") or (factor := multiplier(before, after)) is None:
                raise NumberError
            product: Terms = [((), factor)]
            for terms in (held[int(number)] for number in rest[::2]):
                if len(total) + len(product) * len(terms) > _MOST_TERMS:
                    raise NumberError
                product = [(left + right, x * y) for left, x in product for right, y in terms]
            total += product
        return total

    if len(text) > _LONGEST or re.search(r"(?<!_)\{|\*\* (?![0-9])", text := " ".join(text.split())):
        raise NumberError
    plain = rf"({symbol})|{_NUMBER}|{FUNCTION}|pi\b|\{{"
    text = re.sub(plain, lambda at: hold([((at[1],), 1)]) if at[1] else at[0].replace("{", "?"), text)
    for _ in range(MAX_NESTING):
        text = re.sub(rf"\(((?:{GROUP}|[^()])*+)\)", lambda at: hold(summed(at[1])) if "{" in at[1] else at[0], text)
    return summed(text)


def from_equations(text: str, origin: Origin) -> Array | None:
    """The coefficients, with the constants left in `origin`. None if the text is something else."""
    if len(text) > _LONGEST or "=" not in text or _PROGRAM.search(text):
        return None
    text = re.sub(r"\\(?:begin|end)\{\w+\*?\}|[&$]|\A *\{|(?<!_\{.)\}\s*\Z", "", text.replace("\\\\", ";"))
    between = ";|,(?![0-9])| and " if "\n" in text.strip() else "[;,]| and "
    written = list(filled_lines(text))
    end = max(index for index, line in enumerate(written, 1) if not _PROSE.fullmatch(line.text.strip()))
    lines = [(number, part.strip()) for number, line in written[:end] for part in re.split(between, line)]
    start = next(index for index, (_, part) in enumerate(lines) if re.search(r"^\W*\d|[=+*/]|- |-\w\b", part))
    stated = [(number, part, _EQUATION.fullmatch(part)) for number, part in lines[start:] if part]
    found = [sides for _, _, sides in stated if sides]
    # Names that are only given values, as in n = 2, are the variables of a script.
    is_implicit = any(not sides[1].isidentifier() for sides in found)
    if 2 * len(found) <= len(stated) or not (is_implicit or (found[1:] and re.search(r"=.*[0-9 -][a-hk-z]\b", text))):
        return None
    origin.check_shape((len(stated),))
    equations = []
    for (number, part, sides), skip in zip(stated, _numbering([part for _, part, _ in stated], origin), strict=True):
        try:
            left, right = (expand(side, _UNKNOWN) for side in (sides[1][skip:], sides[2])) if sides else ([], [])
            terms = left + [(symbols, -value) for symbols, value in right]
        except NumberError:
            terms = []
        if max((len(symbols) for symbols, _ in terms), default=0) != 1:
            raise origin.error(f"{quote(part)} is no linear equation; write it like 2x - y/3 = 4", f"line {number}")
        equations.append(terms)
    names = {name for terms in equations for symbols, _ in terms for name in symbols}
    _refuse_doubtful_unknowns(names, text, origin)
    origin.check_shape((len(equations), len(names)))
    origin.columns = sorted(sorted(names), key=lambda name: re.sub("[0-9]+", lambda digits: digits[0].zfill(9), name))
    columns: dict[tuple[str, ...], int] = {(name,): column for column, name in enumerate(origin.columns)}
    table = np.zeros((len(equations), len(names) + 1), dtype=complex)
    for row, terms in zip(table, equations, strict=True):
        np.add.at(row, [columns.get(symbols, -1) for symbols, _ in terms], [value for _, value in terms])
    origin.note(
        f"read equations on lines {stated[0][0]} to {stated[-1][0]}, whose unknowns are {listing(origin.columns)}"
    )
    for number, title in (*lines[:start], *written[end:]):
        check_skipped(title, origin, f"line {number}", is_header=True)
    origin.constants = -table[:, -1:]
    return origin.constants if origin.vector else table[:, :-1]


def _numbering(equations: list[str], origin: Origin) -> list[int]:
    """The length of each equation's number. (2) x and Mathematica's 2. x may be coefficients instead."""
    marks = [mark[0] if (mark := _NUMBERING.match(equation)) else "" for equation in equations]
    is_counted = counts_from([re.sub(r"^\(?([0-9]+)[).:]?\s+$", r"\1", mark) for mark in marks]) == 1
    shapes = {re.sub("[0-9]+", "0", mark) for mark in marks if mark}
    outline = re.sub("[0-9]+", "0", ";".join(equations))
    is_habit = all(re.search(rf"[-+] *{re.escape(shape)}[^\W\d]", outline) for shape in shapes)
    if is_counted == is_habit:
        problem = f"{quote(next(filter(None, marks)).strip())} may be an equation's number or a coefficient"
        raise origin.error(f"{problem}; leave the numbering out, and write coefficients as in 2*x")
    return [len(mark) * is_counted for mark in marks]


def _refuse_doubtful_unknowns(names: set[str], text: str, origin: Origin) -> None:
    """With no sign between them, an unknown may be taken for an exponent, and a constant for part of an unknown."""
    letters = {name[0] for name in names if re.match(r"[eE](?:[0-9]|$)", name)}
    for power in re.finditer(r"(?<![\w.])[0-9.]+([eE])[-+]?[0-9]+", text):
        if power[1] in letters:
            raise origin.error(f"{quote(power[0])} may be one number, or hold an unknown; use another letter for it")
    for name in sorted(names):
        is_letter = name != (bare := name.strip("ijπ")) and re.fullmatch(r"(?:[^\W\d_](?:[0-9_\[].*)?)?", bare)
        if is_letter or {bare, name.removeprefix("pi")} & names - {name}:
            raise origin.error(f"{quote(name)} may be one unknown, or hold i, j or pi; write it with *, or rename it")


def pauli_terms(text: str) -> Terms:
    """The terms of a sum such as 0.5*II + 0.2*XZ or I + 0.2 X_0 Z_1; none if the text is something else."""
    if len(text) > _LONGEST or not re.search(r"[XYZ]|II|I ?[⊗(]|\[I|[0-9)] \[\]", text):  # A lone I is imaginary.
        return []
    text = re.sub(r"^\w+ *=", "", text.strip()).strip()
    if (printed := _PRINTED.fullmatch(text)) and printed[1].count(",") == printed[2].count(","):
        text = "+".join(map("({1})*{0}".format, re.findall(r"\w+", printed[1]), printed[2].split(",")))
    elif re.search(r"[\n'\"]", text) and _AROUND_PAIRS.fullmatch(_PAIR.sub("", text)):
        text = "+".join("({1}{3})*{0}{2}".format(*pair) for pair in _PAIR.findall(text))
    is_one_line = "\n" not in text
    for spelling, plain in _PAULI_SPELLINGS:
        text = re.sub(spelling, plain, text)
    try:
        terms = expand(text, _PAULI)
    except NumberError:
        return []
    # On several lines, X1 above or beside a number is the label of a table.
    if any(re.search("[0-9]", name) for symbols, _ in terms for name in symbols):
        return terms if is_one_line or all(symbols for symbols, _ in terms) else []
    counts = (0, 1) if is_one_line and re.search(r"\+| - ", text) else (1,)  # X -3 is a row with its label.
    return terms if all(len(symbols) in counts for symbols, _ in terms) else []


def from_pauli_terms(terms: Terms, origin: Origin) -> Array:
    from qiskit.quantum_info import SparsePauliOp

    names = {name for symbols, _ in terms for name in symbols}
    qubits = {name: [int(digits[:9]) for digits in re.findall("[0-9]+", name)] for name in names}
    if not any(qubits.values()):
        labelled = [(re.sub("[^IXYZ]", "", "".join(symbols)), value) for symbols, value in terms]
        if len({len(label) for label, _ in labelled}) > 1:
            raise origin.error("the Pauli strings differ in length; give every term all its letters, as in 2*II + XI")
        return from_pauli_operator(SparsePauliOp.from_list(labelled), origin)
    count = max(1 + max(map(max, filter(None, qubits.values()))), (origin.size - 1).bit_length())
    origin.limit(count, MAX_N.bit_length() - 1, "the matrix of a Pauli sum on {} qubits")
    placed = []
    for symbols, value in terms:
        acting = [name for name in symbols if re.search("[XYZ]", name)]
        places = list(dict.fromkeys(qubit for name in acting for qubit in qubits[name]))
        if len(places) < len(acting) or any(len(qubits[name]) != 1 for name in acting):
            problem = f"in {quote(' '.join(symbols))}, a letter has no single qubit number of its own"
            raise origin.error(f"{problem}; number the qubits in a line, as in X0 Z1")
        placed.append(("".join(name[0] for name in acting), [count - 1 - qubit for qubit in places], value))
    order = "as PennyLane, Cirq and OpenFermion have it, and Qiskit does not"
    origin.note(f"read a Pauli sum on qubits 0 to {count - 1} with qubit 0 first, {order}: X0 Z1 is kron(X, Z)")
    return np.asarray(SparsePauliOp.from_sparse_list(placed, count).to_matrix())


def from_pauli_operator(operator: Any, origin: Origin) -> Array:
    origin.limit(operator.num_qubits, MAX_N.bit_length() - 1, "the matrix of a Pauli sum on {} qubits")
    if getattr(operator, "parameters", None):
        raise origin.error("the Pauli sum has free parameters; give them values with assign_parameters")
    origin.note("read a Pauli sum in Qiskit's qubit order: the last letter is qubit 0, so XZ is kron(X, Z)")
    return np.asarray(operator.to_matrix())
