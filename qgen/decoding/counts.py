"""Counts in any provider's shape, turned into basis states."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from math import lcm
from numbers import Integral, Real
from typing import Any

import numpy as np

from qgen.decoding.results import EXAMPLE, Table, loaded, tables_in
from qgen.support import InputError, Reals, log, whole_number

__all__ = ["MAX_SHOTS", "Counts", "by_circuit", "loaded", "read_counts"]

Counts = Counter[int]  # a basis state, with qubit k as bit k and unmeasured qubits 0 -> shots
MAX_SHOTS = 10**15
ASSUMED_SHOTS = 10_000
MOST_GUESSED_SHOTS = 10**6
_OWN_COUNTS = "give the counts of this very circuit"


def read_counts(
    source: Any,
    measured: Sequence[int],
    bit_order: str,
    what: str,
    *,
    chosen: str | None = None,
    doubtful: bool = False,
) -> Counts:
    """The user's `chosen` order wins, then what the result says of itself, and last `bit_order`.

    `doubtful` says that the readers of this file's dialect do not agree on an order.
    """
    tables = tables_in(source, what)
    if len(tables) != 1:
        raise InputError(f"{what} holds the results of {len(tables)} circuits; {_OWN_COUNTS}")
    table = tables[0]._replace(
        outcomes={key: _unquoted(count) for key, count in tables[0].outcomes.items()}, shots=_unquoted(tables[0].shots)
    )
    shots = _shots(table, what)
    if not sum(shots):
        raise InputError(f"{what} holds no shots; {EXAMPLE}")
    counts: Counts = Counter()
    for state, count in zip(_states(table, measured, bit_order, what, chosen, doubtful), shots, strict=True):
        counts[state] += count
    return counts


def _unquoted(count: object) -> object:
    """Some services write 64-bit numbers as JSON strings."""
    return int(count) if isinstance(count, str) and re.fullmatch(r"\s*[0-9]{1,30}\s*", count) else count


def _shots(table: Table, what: str) -> list[int]:
    """Whole counts stay as they are. Fractions must add up to 1, or to a number of shots."""

    def refusal(key: object) -> InputError:
        count = str(table.outcomes[key])[:40]
        return InputError(f"{what}: {str(key)[:40]!r} has the count {count!r}, no whole number of shots; {EXAMPLE}")

    for key, count in table.outcomes.items():
        if isinstance(count, bool) or not isinstance(count, Real) or not -MAX_SHOTS <= count <= MAX_SHOTS:  # type: ignore[operator]
            raise refusal(key)
    weights = np.array(list(table.outcomes.values()), dtype=float)
    odd = [key for key, weight in zip(table.outcomes, weights, strict=True) if weight % 1 or weight < 0]
    are_shares = abs(weights.sum() - 1) < 0.02 and bool(odd or table.shots)
    if not odd and not are_shares:
        return [int(weight) for weight in weights]
    if not are_shares:
        if weights.sum() < 2 or not (weights % 1).any():
            raise refusal(odd[0])
        return whole_shots(weights, round(weights.sum()))
    if table.shots is not None:
        return whole_shots(weights, min(whole_number(table.shots, f"the shots of {what}", 1), MAX_SHOTS))
    fewest = _shots_behind(weights)
    log.warning(
        "the counts are probabilities, so the error bars assume %s shots; "
        'give {"shots": S, "counts": ...} to say how many there were',
        f"{fewest or ASSUMED_SHOTS:,}",
    )
    return whole_shots(weights, fewest or ASSUMED_SHOTS)


def _shots_behind(shares: Reals) -> int | None:
    """The fewest shots that give exactly these frequencies, if there are any."""
    shots = 1
    for share in set(shares.tolist()):
        shots = lcm(shots, Fraction(share).limit_denominator(MOST_GUESSED_SHOTS).denominator)
        if share < 0 or shots > MOST_GUESSED_SHOTS:
            return None
    return shots if np.abs(shares * shots - np.round(shares * shots)).max() < 1e-9 else None


def whole_shots(weights: Reals, shots: int) -> list[int]:
    """Negative weights, which read-out mitigation leaves, give way to the nearest true distribution.

    That is the projection of Smolin, Gambetta and Smith (arXiv:1106.5458).
    """
    shares = weights / weights.sum()
    falling = np.sort(shares)[::-1]
    excess = (np.cumsum(falling) - 1) / np.arange(1, len(falling) + 1)
    exact = (shares - excess[falling > excess][-1]).clip(0) * shots
    whole = np.floor(exact)
    whole[np.argsort(whole - exact, kind="stable")[: round(shots - whole.sum())]] += 1
    return [int(count) for count in whole]


def _states(
    table: Table, measured: Sequence[int], default: str, what: str, chosen: str | None, doubtful: bool
) -> list[int]:
    keys = list(table.outcomes)
    if _are_decimal(keys):
        if not chosen and list(measured) != list(range(len(measured))):
            return _of_all_qubits(list(map(int, keys)), measured, what)
        keys = list(map(int, keys))
    spelled = [_spelled(key, len(measured), what) for key in keys]
    own = spelled[0][1] or table.order
    if not chosen and not own and doubtful:
        log.warning(
            "bare bit strings were read with c[0] on the right, as Qiskit writes them; pytket has c[0] on the left "
            "and needs --bit-order braket; give --bit-order to say which"
        )
    if not chosen and table.order == "braket" != default and table.qubits is None and table.bits is None:
        log.warning(
            "counts under Braket's key were read with c[0] on the left; if they come from qBraid, "
            "give --bit-order qiskit"
        )
    columns = _columns(table, measured, what)
    states = []
    for bits, order in spelled:
        if len(bits) != len(columns):
            raise InputError(
                f"{what}: {bits[:40]!r} has {len(bits)} bits, but the circuit measures {len(columns)}; {_OWN_COUNTS}"
            )
        in_order = bits[::-1] if (chosen or order or table.order or default) == "qiskit" else bits
        ones = {qubit for qubit, bit in zip(columns, in_order, strict=True) if bit == "1" and qubit in measured}
        states.append(sum(1 << qubit for qubit in ones))
    return states


def _spelled(key: object, width: int, what: str) -> tuple[str, str | None]:
    """A key as a bit string, and the order that its form implies: a number ends in c[0], and a list starts with it."""
    if isinstance(key, Integral) and not isinstance(key, bool) and 0 <= int(key) < 2**width:
        return f"{int(key):0{width}b}", "qiskit"
    text = re.sub(r"[\s_]", "", f"[{','.join(map(str, key))}]" if isinstance(key, tuple) else str(key))
    if re.fullmatch(r"0x[0-9a-fA-F]+|0b[01]+", text):
        return f"{int(text, 0):0{width}b}", "qiskit"
    if re.fullmatch(r"\[[01](,[01])*\]|\([01](,[01])*,?\)", text):
        return re.sub(r"\D", "", text), "braket"
    if not isinstance(key, str) or not re.fullmatch(r"[01]+", text):
        raise InputError(f"{what}: {str(key)[:40]!r} is no bit string; {EXAMPLE}")
    return text, None


def _are_decimal(keys: Sequence[object]) -> bool:
    """IonQ's own keys, as far as they can be told from bit strings."""
    if not all(isinstance(key, str) and re.fullmatch(r"0|[1-9][0-9]{0,40}", key) for key in keys):
        return False
    return any(set(str(key)) - set("01") for key in keys)


def _of_all_qubits(states: Sequence[int], measured: Sequence[int], what: str) -> list[int]:
    """IonQ measures every qubit, and qubit k is bit k of its keys."""
    if max(states) < 2 ** len(measured):
        raise InputError(f"{what} has decimal keys, which may number the qubits or the bits of c; give bit strings")
    mask = sum(1 << qubit for qubit in set(measured))
    return [state & mask for state in states]


def _columns(table: Table, measured: Sequence[int], what: str) -> Sequence[int]:
    """The qubit behind each character, from the end that holds c[0]."""
    if table.bits is not None:
        if sorted(table.bits) != list(range(len(measured))):
            raise InputError(
                f"{what} names other bits than the circuit's c[0] to c[{len(measured) - 1}]; {_OWN_COUNTS}"
            )
        return [measured[bit] for bit in table.bits]
    if table.qubits is not None and not set(measured) <= set(table.qubits):
        found, wanted = (" ".join(map(str, qubits[:24])) for qubits in (table.qubits, measured))
        raise InputError(f"{what} come from the qubits {found}, but the circuit measures {wanted}; {_OWN_COUNTS}")
    return measured if table.qubits is None else table.qubits


def by_circuit(source: Any, names: Sequence[str], name_in: Callable[[str], str | None]) -> dict[str, Any]:
    """The counts of each circuit of a read-out set: by name, or from one job that held them all.

    `name_in` tells a circuit's name from its text, which some results carry.
    """
    shape = f'give {{"{names[0]}": {{"0101": 12, ...}}, ...}} with the circuits {", ".join(names)}'
    given = (
        {str(key).removesuffix(".qasm"): value for key, value in source.items()} if isinstance(source, Mapping) else {}
    )
    if not given.keys() & set(names):
        tables = [table._replace(name=table.name or name_in(table.text)) for table in tables_in(source, "the counts")]
        if len(tables) > 1 or not any(isinstance(value, Mapping) for value in tables[0].outcomes.values()):
            given = _of_one_job(tables, names, shape)
    for name in names:
        if name not in given:
            raise InputError(f"the counts lack the circuit {name}; {shape}")
    return {name: given[name] for name in names}


def _of_one_job(tables: Sequence[Table], names: Sequence[str], shape: str) -> dict[str, Table]:
    if len(tables) != len(names):
        raise InputError(f"the counts are of {len(tables)} circuit(s), and the set has {len(names)}; {shape}")
    if all(table.name for table in tables):
        return {str(table.name): table for table in tables}
    if sorted(names) != list(names):
        log.warning("the job's results bear no names, so they were taken in the order %s", ", ".join(sorted(names)))
    return dict(zip(sorted(names), tables, strict=True))
