"""From the user's description to checked inputs of the right shapes."""

from dataclasses import dataclass, replace
from math import inf, sqrt
from numbers import Real
from pathlib import Path

import numpy as np

from qgen.problem import examples
from qgen.problem.algorithms import ALGORITHMS, LSTSQ, paper_size, rhs_shape
from qgen.problem.description import Description
from qgen.problem.fits import Fit
from qgen.problem.options import Options
from qgen.reading import read_matrix, read_operands
from qgen.support import MAX_N, Array, InputError, log, norms_of, whole_number

ROWS_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Problem:
    matrix: Array
    rhs: Array | None  # one row for `solve`; the right factor for `multiply`
    q: float | None
    example: str | None = None  # which example stands in for missing inputs
    more_sides: Array | None = None  # further right-hand sides, as rows; each gets circuits of its own
    fit: Fit | None = None  # the least-squares problem that this system stands for
    unknowns: tuple[str, ...] | None = None  # the user's names for the entries of x

    @property
    def sides(self) -> Array:
        """Every right-hand side of a system, as rows."""
        assert self.rhs is not None
        return self.rhs if self.more_sides is None else np.vstack([self.rhs, self.more_sides])

    def with_sides(self, sides: Array) -> "Problem":
        first = sides[:1] if sides[0].imag.any() else sides[:1].real
        return replace(self, rhs=first, more_sides=sides[1:] if len(sides) > 1 else None)

    @property
    def importance(self) -> Array | float:
        """How much an error in each unknown counts in the user's answer."""
        if self.fit is None or self.sides[:, self.fit.part].any():
            return 1.0  # in a later round of refinement, a fit's residual needs correcting too
        units = np.array(self.fit.units[1:])
        return np.append(np.zeros(len(self.fit.matrix)), np.exp2(units - units.max()))

    @property
    def is_complex(self) -> bool:
        return any(data is not None and np.iscomplexobj(data) for data in (self.matrix, self.rhs))

    def shape(self, alg: str) -> tuple[int, ...]:
        """(n, n), or for a product (rows, inner, columns)."""
        return self.matrix.shape + (self.rhs.shape[1:] if alg == "multiply" and self.rhs is not None else ())


def trial_problem(alg: str, shape: tuple[int, ...], q: float | None) -> Problem:
    """Dense complex data of a shape, to give every input of a parametric file a value that matters."""

    def noise(rows: int, columns: int, seed: int) -> Array:
        return examples.seeded_noise(rows, columns, seed, 1) + 1j * examples.seeded_noise(rows, columns, seed + 1, 1)

    right = rhs_shape(alg, shape)
    return Problem(noise(shape[0], shape[1], 1), noise(right[0], right[1], 3) if right else None, q)


def make_problem(description: Description, options: Options, base: Path | None = None) -> Problem:
    """Paths are relative to `base`. If no q is given, it is left for the method to choose."""
    alg, matrix, rhs, rows = options.alg, description.matrix, description.rhs, description.rows
    chosen_q = _checked_q(description.q, options)
    stated = None if description.N is None else _checked_size(description.N, alg)
    seed = whole_number(description.seed, "--seed", 0)
    if matrix is not None and rows is not None:
        raise InputError("--matrix and --rows both describe the matrix; give only one")
    if rhs is not None and not options.algorithm.rhs:
        raise InputError(f"--rhs has no role in {alg}; leave out --rhs")
    if sum(isinstance(source, str) and source == "-" for source in (matrix, rows, rhs)) > 1:
        raise InputError("standard input can supply only one input; put the other in a file or a literal")

    if description.alg == LSTSQ:
        return _fit_problem(description, options, base, chosen_q)
    if description.ridge is not None:
        raise InputError(f"--ridge has no role in {alg}; use --alg {LSTSQ}")

    example = unknowns = None
    if matrix is not None and options.algorithm.rhs:
        left, right, unknowns = read_operands(matrix, rhs, base=base, use="solve" if alg == "solve" else "multiply")
    else:
        right = None if rhs is None else read_matrix(rhs, what="--rhs", base=base, vector=alg == "solve")
        if rows is not None:
            left, chosen_q = _from_rows(read_matrix(rows, what="--rows", base=base, square=True), options, chosen_q)
        elif matrix is not None:
            left = read_matrix(matrix, what="--matrix", base=base, square=True)
        else:
            left, right, example = _example(alg, stated, right, seed)

    right = _checked_shapes(alg, left, right)
    actual = _checked_size(paper_size(alg, len(left)), alg)
    if stated not in (None, actual):
        raise InputError(
            f"--N {stated} contradicts the {_shape(left)} matrix, for which {alg} has N = {actual}; leave out --N"
        )
    if options.parametric and alg == "solve" and right is not None and len(right) > 1:
        raise InputError("a --parametric file takes one right-hand side at a time; give one column as --rhs")
    problem = Problem(left, right, chosen_q, example)
    return replace(problem, unknowns=unknowns).with_sides(problem.sides) if alg == "solve" else problem


def _fit_problem(description: Description, options: Options, base: Path | None, q: float | None) -> Problem:
    """The unknowns get their units from the norms of A's columns."""
    ridge = 0.0 if description.ridge is None else description.ridge
    if isinstance(ridge, bool) or not isinstance(ridge, Real) or not 0 <= float(ridge) < inf:
        raise InputError(f"--ridge must be a number of at least 0, such as 0.1, not {ridge!r}")
    for name, given in {"rows": description.rows is not None, "parametric": options.parametric}.items():
        if given:
            raise InputError(f"{LSTSQ} builds its own square system from A and b; leave out --{name}")
    example = unknowns = None
    if description.matrix is None:
        size = 3 if description.N is None else _checked_size(description.N, "det")
        left, right, example = examples.line_fit(size, whole_number(description.seed, "--seed", 0))
        if description.rhs is not None:
            right = read_matrix(description.rhs, what="--rhs", base=base, vector=True)
    else:
        left, right, unknowns = read_operands(description.matrix, description.rhs, base=base, use="lstsq")
        if description.N not in (None, len(left)):
            raise InputError(f"--N {description.N} contradicts the {_shape(left)} matrix; leave out --N")
    if right is None:
        raise InputError(f"{LSTSQ} needs a second input; give b with --rhs")
    if sum(left.shape) > MAX_N:
        raise InputError(
            f"a fit's rows and columns together can be at most {MAX_N:,}, not {sum(left.shape)}; use fewer"
        )
    norms = np.hypot(norms_of(left, 0), sqrt(ridge))
    # The identity block of a wide system stands on x, whose entries therefore share one unit.
    units = -np.frexp(norms if len(left) >= left.shape[1] else np.full(len(norms), norms.max()))[1]
    fit = Fit(left, float(ridge), (0 if len(left) >= left.shape[1] else 2 * int(units[0]), *units.tolist()))
    return Problem(fit.system(), None, q, example, fit=fit, unknowns=unknowns).with_sides(
        fit.padded(_sides(left, right))
    )


def _sides(left: Array, right: Array) -> Array:
    """A vector lies either way; several right-hand sides are columns, as in NumPy."""
    if right.shape == (1, len(left)):
        return right
    if len(right) != len(left):
        found = f"{right.size} entries" if min(right.shape) == 1 else f"{len(right)} rows"
        raise InputError(
            f"--rhs has {found}, but the matrix has {len(left)} rows; give one row or column of {len(left)}"
        )
    return right.T


def _shape(matrix: Array) -> str:
    return "x".join(map(str, matrix.shape))


def _checked_size(size: object, alg: str) -> int:
    value = whole_number(size, f"--N for {alg}", paper_size(alg, 1))
    if value > paper_size(alg, MAX_N):
        raise InputError(f"N = {value} is past the limit of {MAX_N} rows; use a smaller matrix")
    return value


def _checked_q(q: object, options: Options) -> float | None:
    if q is None:
        return None
    if isinstance(q, bool) or not isinstance(q, Real):
        raise InputError(f"q must be a number without quotes, such as 0.5, not {q!r}; leave out --q to get the best")
    if not 0 < float(q) < 1:
        raise InputError(f"--q must lie strictly between 0 and 1, not {q!r}; leave out --q to get the best value")
    if not options.divides:
        log.warning("--q has no role in %s and is ignored", options.alg)
        return None
    if float(q) < 1e-6:
        raise InputError(f"--q {q} would sink the answer in rounding noise, as it is below 1e-6; leave out --q")
    return float(q)


def _checked_shapes(alg: str, left: Array, right: Array | None) -> Array | None:
    if alg != "multiply" and left.shape[0] != left.shape[1]:
        way_out = f"for the best fit, use --alg {LSTSQ}" if alg == "solve" else "check its rows and columns"
        raise InputError(f"{alg} needs a square matrix, and this one is {_shape(left)}; {way_out}")
    if not ALGORITHMS[alg].rhs:
        return None
    if right is None:
        raise InputError(f"{alg} needs a second input; give {ALGORITHMS[alg].rhs} with --rhs")
    if alg == "solve":
        return _sides(left, right)
    if right.shape == (1, left.shape[1]):
        return right.reshape(-1, 1)  # a vector has no other reading
    if len(right) != left.shape[1]:
        raise InputError(f"cannot multiply {_shape(left)} by {_shape(right)}; --rhs must have {left.shape[1]} rows")
    return right


def _from_rows(rows: Array, options: Options, q: float | None) -> tuple[Array, float | None]:
    way_out = "or give the plain matrix with --matrix"
    size = len(rows)
    if options.alg == "multiply":
        raise InputError("multiply encodes whole matrices, not rows; give the factors with --matrix and --rhs")
    if rows.shape != (size, size) or size < paper_size(options.alg, 1):
        raise InputError(f"--rows is {_shape(rows)}; give N rows of N entries, with N at least 2, {way_out}")
    for number, norm in enumerate(norms_of(rows, 1), start=1):
        if abs(norm - 1) > ROWS_TOLERANCE:
            raise InputError(f"--rows: row {number} has norm {norm:.8g}, not 1; normalise it, {way_out}")
    if not options.divides:
        return rows, None
    if np.abs(rows[0] - size**-0.5).max() > ROWS_TOLERANCE:
        raise InputError(f"--rows: every entry of the first row must be 1/sqrt({size}); correct it, {way_out}")
    found = float(rows[1, 0].real)
    if np.abs(rows[1:, 0] - found).max() > ROWS_TOLERANCE or not 0 < found < 1:
        raise InputError(f"--rows: rows 2 to {size} must start with one q between 0 and 1; correct them, {way_out}")
    if q is not None and abs(q - found) > ROWS_TOLERANCE:
        raise InputError(f"--q {q} contradicts --rows, whose first column holds {found}; leave out --q")
    return read_matrix(rows[1:, 1:]), _checked_q(found, options)


def _example(alg: str, size: int | None, right: Array | None, seed: int) -> tuple[Array, Array | None, str]:
    if size is None:
        size = 4 if right is None else right.size + 1 if alg == "solve" else len(right)
    order = _checked_size(size, alg) - paper_size(alg, 0)
    if size == 4 and alg != "multiply":
        name = "the paper's example"
        left = examples.PAPER_DETERMINANT if alg == "det" else examples.PAPER_SYSTEM
        default = examples.PAPER_RHS
    else:
        name = f"a well-conditioned example from seed {seed}"
        left = examples.seeded_matrix(order, seed)
        default = examples.seeded_noise(order if alg == "multiply" else 1, order, seed + 1, 1.0)
    return left, default if right is None else right, name
