"""A header as the comments of a file, in both directions. docs/format.md is the specification."""

import re
from collections.abc import Iterable, Iterator, Sequence
from math import hypot, inf

import numpy as np

from qgen.ir import Header, Reference, Setting
from qgen.ir.header import Twirl
from qgen.problem import LSTSQ, Fit, Options, Problem, Scales, paper_size, rhs_shape
from qgen.problem.encoding import NORM_RANGE
from qgen.support import MAX_GATES, MAX_N, Array, InputError, shown

FORMATS = ("1", "2", "3")
OPENING = "qgen format"
CLOSING = "end of header"


def label(text: str) -> str:
    """A name reduced to characters that mean nothing to any consumer, so that it stays inside its comment."""
    return re.sub(r"[^A-Za-z0-9_.+-]+", "_", text)[:80]


def header_lines(header: Header) -> list[str]:
    return [
        f"{OPENING} {header.format}",
        f"Computes {header.stated.subject} by {header.title}.",
        *(f"{key}: {value}".rstrip() for key, value in _fields(header) if value is not None),
        CLOSING,
    ]


def _fields(header: Header) -> Iterator[tuple[str, object]]:
    options, problem = header.options, header.problem
    yield "algorithm", header.stated.alg
    yield "method", options.method
    yield "N", header.stated.size
    yield "shape", _spaced(header.stated.shape)
    if header.fit:
        yield "ridge", header.fit.ridge
        yield "units", _spaced(header.fit.units)
    yield "q", header.q
    yield from ((name, getattr(options, name)) for name in ("opt", "gates", "ancillas", "measure", "target"))
    yield "device", options.device and label(options.device)
    yield "estimated fidelity", None if header.fidelity is None else f"{header.fidelity:.3g}"
    yield "duration", None if header.duration is None else f"{header.duration:.3g}"
    yield "no flag", "yes" if options.no_flag else None
    yield "parametric", "yes" if options.parametric else None
    yield "amplify", options.amplify or None
    yield "sweeps", options.sweeps
    yield "epsilon", options.epsilon
    yield "no damping", "yes" if options.no_damping else None
    yield "mitigate", "yes" if options.mitigate else None
    yield "noise", options.noise if options.device and options.noise != Options.noise else None
    yield "tuning", options.tuning if options.tuning != Options.tuning else None
    yield "flat", "yes" if options.flat else None
    yield "twirl", options.twirl or None
    if header.twirl:
        yield "twirl number", header.twirl.number
        yield "flipped bits", _spaced(header.twirl.bits)
    yield "right-hand side", header.side and "{} of {}".format(*header.side)
    if header.setting:
        kind = ("complex" if header.setting.complex_data else "real") + " twin" * header.setting.twin
        yield "read-out", f"{header.setting.name} of a {kind} set"
        # Refinement plans each round anew, but for these.
        yield "given", " ".join(header.given) if header.given and options.divides else None
    yield from ((f"register {name}", _spaced(qubits)) for name, qubits in header.registers.items())
    yield "checked", _spaced(header.checked) or None
    yield "measured", _spaced(header.measured) or None
    if options.parametric:
        return
    yield "predicted quarter turn", header.quarter_turn or None
    if header.reference:
        yield "reference ones", _spaced(header.reference.ones)
        yield "reference weight", _number(header.reference.weight)
    yield from ((f"plan {key}", value) for key, value in header.plan.items())
    if problem and header.scales:
        yield "example", problem.example
        yield from _data_fields("", (problem.fit or problem).matrix, header.scales.norms)
        if problem.rhs is not None:
            # Only a later round of refinement has more to say than a fit's own b.
            rows = len(problem.fit.matrix) if problem.fit and not problem.rhs[:, problem.fit.part].any() else None
            yield from _data_fields("rhs ", problem.rhs[:, :rows], header.scales.rhs_norms)


def _data_fields(prefix: str, matrix: Array, norms: Sequence[float]) -> Iterator[tuple[str, str]]:
    yield from ((f"{prefix}row {i}", " ".join(map(_number, row))) for i, row in enumerate(matrix.tolist()))
    yield from ((f"{prefix}norm {i}", repr(norm)) for i, norm in enumerate(norms))


def _spaced(numbers: Iterable[int]) -> str:
    return " ".join(map(str, numbers))


def _number(value: complex) -> str:
    return repr(value.real + 0.0) + (f"{value.imag:+}j" if value.imag else "")


def read_header(lines: Sequence[str]) -> Header:
    """From the comments between the opening and the closing line, the opening included."""
    version = lines[0].removeprefix(OPENING).strip()
    if version not in FORMATS:
        raise InputError(
            f"it is of format {version[:20]}, and this qgen reads formats up to {FORMATS[-1]}; upgrade qgen"
        )
    pairs = [(key.strip(), value.strip()) for key, colon, value in (line.partition(":") for line in lines) if colon]
    fields = dict(pairs)
    try:
        header = _header_from(fields, "".join(lines[1:2]).partition(" by ")[2].removesuffix("."), int(version))
        for holds, fault in _rules(header):
            if not holds:
                raise ValueError(fault)
        ambiguous = {key for key, value in pairs if fields[key] != value}
        for key, value in _fields(header) if ambiguous else ():
            if key in ambiguous and value is not None:
                raise ValueError(f"the line '{key}' stands twice")
        return header
    except KeyError as error:
        raise InputError(f"its header lacks the line {error}; build the file again") from None
    except (ValueError, IndexError) as error:
        raise InputError(
            f"its header is damaged ({shown(error).partition('; ')[0][:200]}); build the file again"
        ) from None


def _header_from(fields: dict[str, str], title: str, version: int) -> Header:
    options = Options(
        alg="solve" if fields["algorithm"] == LSTSQ else fields["algorithm"],
        method=fields["method"],
        opt=fields["opt"],
        gates=fields["gates"],
        ancillas=int(fields["ancillas"]) if "ancillas" in fields else None,
        no_flag=_is_set(fields, "no flag"),
        amplify=int(fields.get("amplify", 0)),
        measure=fields["measure"],
        parametric=_is_set(fields, "parametric"),
        target=fields["target"],
        device=fields.get("device"),
        sweeps=int(fields["sweeps"]) if "sweeps" in fields else None,
        epsilon=float(fields["epsilon"]) if "epsilon" in fields else None,
        no_damping=_is_set(fields, "no damping"),
        mitigate=_is_set(fields, "mitigate"),
        noise=fields.get("noise", Options.noise),
        tuning=fields.get("tuning", Options.tuning),
        flat=_is_set(fields, "flat"),
        twirl=int(fields["twirl"]) if "twirl" in fields else None,
    )
    shape = _integers(fields["shape"])
    product = options.alg == "multiply"
    if len(shape) != 2 + product or not all(1 <= side <= MAX_N for side in shape):
        raise ValueError("the shape is impossible")
    fit = _read_fit(fields, shape) if fields["algorithm"] == LSTSQ else None
    size, shape = (shape[0], (sum(shape),) * 2) if fit else (paper_size(options.alg, shape[0]), shape)
    if int(fields["N"]) != size or (not product and shape[0] != shape[1]):
        raise ValueError("N and the shape disagree")
    q = float(fields["q"]) if options.divides else None
    problem, scales = (None, None) if options.parametric else _read_data(fields, options.alg, shape, q, fit)
    reference = setting = twirl = None
    if "twirl number" in fields:
        twirl = Twirl(int(fields["twirl number"]), _integers(fields["flipped bits"]))
    if "reference ones" in fields:
        reference = Reference(_integers(fields["reference ones"]), complex(fields["reference weight"]))
    if "read-out" in fields:
        if not (found := re.fullmatch(r"(\w+) +of +a +(real|complex) +(twin +)?set", fields["read-out"], re.ASCII)):
            raise ValueError("'read-out' names no circuit of a real or complex set")
        setting = Setting(found[1], found[2] == "complex", bool(found[3]))
    return Header(
        options,
        shape,
        q,
        title,
        {key.split()[1]: _integers(value) for key, value in fields.items() if key.startswith("register ")},
        _integers(fields.get("checked", "")),
        _integers(fields.get("measured", "")),
        scales,
        problem,
        reference,
        int(fields.get("predicted quarter turn", 0)),
        setting,
        float(fields["estimated fidelity"]) if "estimated fidelity" in fields else None,
        {key.removeprefix("plan "): value for key, value in fields.items() if key.startswith("plan ")},
        _read_side(fields["right-hand side"]) if "right-hand side" in fields else None,
        tuple(fields.get("given", "").split()),
        version,
        duration=float(fields["duration"]) if "duration" in fields else None,
        twirl=twirl,
    )


def _is_set(fields: dict[str, str], key: str) -> bool:
    if fields.get(key, "yes") != "yes":
        raise ValueError(f"'{key}' must be yes, or absent")
    return key in fields


def _read_data(
    fields: dict[str, str], alg: str, shape: tuple[int, ...], q: float | None, fit: Fit | None
) -> tuple[Problem, Scales]:
    right = rhs_shape(alg, shape)
    matrix = fit.system() if fit else _read_rows(fields, "row", shape[:2])
    if fit and len(fields["rhs row 0"].split()) == len(fit.matrix):
        right = 1, len(fit.matrix)
    rhs = _read_rows(fields, "rhs row", right) if right else None
    rhs_norms = {"solve": 1, "multiply": shape[-1]}.get(alg, 0)
    scales = Scales(
        tuple(float(fields[f"norm {i}"]) for i in range(shape[0])),
        tuple(float(fields[f"rhs norm {i}"]) for i in range(rhs_norms)),
    )
    return Problem(
        matrix, fit.padded(rhs) if fit and rhs is not None else rhs, q, fields.get("example"), fit=fit
    ), scales


def _read_fit(fields: dict[str, str], shape: tuple[int, ...]) -> Fit:
    ridge, units = float(fields["ridge"]), tuple(map(int, fields["units"].split()))
    if not 0 <= ridge < inf or len(units) != shape[1] + 1 or max(map(abs, units)) > 4000 or sum(shape) > MAX_N:
        raise ValueError("the ridge, the units or the shape of the fit are impossible")
    return Fit(_read_rows(fields, "row", shape), ridge, units)


def _read_side(text: str) -> tuple[int, int]:
    index, count = _integers(text.replace(" of ", " "))
    if not index < count <= MAX_N:
        raise ValueError("'right-hand side' is past the last")
    return index, count


def _read_rows(fields: dict[str, str], key: str, shape: tuple[int, ...]) -> Array:
    rows = [list(map(complex, fields[f"{key} {i}"].split())) for i in range(shape[0])]
    if any(len(row) != shape[1] for row in rows) or not np.isfinite(rows).all():
        raise ValueError(f"a {key} does not hold {shape[1]} finite numbers")
    matrix = np.array(rows)
    return matrix if matrix.imag.any() else matrix.real.copy()


def _integers(text: str) -> tuple[int, ...]:
    numbers = tuple(map(int, text.split()))
    if not all(0 <= number < 2**20 for number in numbers):
        raise ValueError("a qubit number or size is out of range")
    return numbers


def _rules(header: Header) -> Iterator[tuple[bool, str]]:
    """Whether each field is within its range, and the fault if it is not."""
    options, q, fidelity = header.options, header.q, header.fidelity
    yield q is None or 1e-30 < q < 1, "q is not between 0 and 1"
    yield options.rounds <= MAX_GATES, "'amplify' has more rounds than a file can hold"
    yield int(options.sweeps or 0) <= MAX_GATES, "'sweeps' is more than a file can hold"
    yield (
        0 <= header.quarter_turn <= 2 * options.rounds + bool(options.rounds),
        "the quarter turn is past the last round",
    )
    yield options.device != "", "'device' is empty"
    yield (fidelity is None) == (options.device is None), "a device and an estimated fidelity go together"
    yield fidelity is None or 0 <= fidelity <= 1, "the estimated fidelity is not between 0 and 1"
    yield header.duration is None or 0 <= header.duration < inf, "the duration is not a number of seconds"
    held = [qubit for register in header.registers.values() for qubit in register]
    for name, qubits in {"the registers": held, "'checked'": header.checked, "'measured'": header.measured}.items():
        yield len(set(qubits)) == len(qubits), f"a qubit stands twice in {name}"
    yield all(header.registers.values()), "a register is empty"
    for name in ("flag", "copy", "select"):
        yield len(header.registers.get(name, ())) <= 1, f"the register {name} has more than one qubit"
    yield bool(header.measured) == (options.measure != "none"), "'measure' and 'measured' disagree"
    yield options.measure != "controlled" or len(header.measured) > 1, "'measured' lacks the flag's copy"
    if header.setting:
        yield options.measure == "final", "a read-out circuit must end in plain measurements"
        yield options.mitigate or not header.setting.twin, "a twin circuit needs 'mitigate'"
    if twirl := header.twirl:
        yield 0 <= twirl.number < (options.twirl or 0) <= MAX_GATES, "'twirl number' is past the last"
        yield len(set(twirl.bits) & set(range(len(header.measured)))) == len(twirl.bits), "a flipped bit is impossible"
        yield twirl.number > 0 or not twirl.bits, "the first twirl flips no bits"
    if reference := header.reference:
        yield options.divides and not header.setting, "this circuit has no rejected reference"
        yield 1e-30 < hypot(reference.weight.real, reference.weight.imag) < 1e30, "the reference weight is out of range"
    if header.scales:
        least, most = NORM_RANGE
        norms = header.scales.norms + header.scales.rhs_norms
        yield all(norm == 0 or least / 10 <= norm <= most * 1e3 for norm in norms), "a norm is out of range"
