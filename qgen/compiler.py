"""The way through: a problem, a front end, the passes, and a listing."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import pi, remainder, tau

import numpy as np

from qgen import progress
from qgen.circuit import Block, cx, gates_of, ones_of, qubits_of, rz, width_for, z
from qgen.classical import Prediction, best_rounds, predict
from qgen.encoding import encode
from qgen.errors import InputError
from qgen.frontends.core import Core, Request
from qgen.frontends.fermionic import fermionic_core
from qgen.frontends.optimised import optimised_core
from qgen.frontends.printed import printed_core
from qgen.frontends.product import product_core
from qgen.gates import follow_basis_state
from qgen.header import Header, Reference, Setting
from qgen.limits import MAX_GATES
from qgen.listing import Listing
from qgen.options import Options
from qgen.passes.amplify import one_round
from qgen.passes.cancel import cancel_inverses
from qgen.passes.flag import cheap_flag, exact_flag, with_damping_qubits
from qgen.passes.ladders import decompose
from qgen.passes.lowering import lower, lowered_size
from qgen.placement import Target
from qgen.problem import Problem, paper_size
from qgen.readout import basis_change, known_data, setting_names, uses_selector, with_reference
from qgen.synthesis.workspace import Workspace

_ANSWER_REGISTERS = {"det": (), "inverse": ("R", "C"), "solve": ("R",), "multiply": ("R1", "C2")}


def compile_circuit(problem: Problem, options: Options, device: Target | None = None) -> Listing:
    listing = _compile(problem, options, readout=False)
    return _finish(listing, device)


def compile_readout(problem: Problem, options: Options, device: Target | None = None) -> dict[str, Listing]:
    """The circuits from whose counts the whole answer can be decoded, by name."""
    if options.measure != "final":
        raise InputError(f"read-out circuits end in plain measurements; leave out --measure {options.measure}")
    complex_data = options.parametric or problem.is_complex
    names = setting_names(options, len(problem.matrix), complex_data)
    _refuse_if_large(len(names) * _least_size(problem, options), "use a smaller matrix")
    shared = _compile(problem, options, readout=True)
    _refuse_if_large(len(names) * shared.size, "use a smaller matrix, or fewer rounds")
    listings = {}
    for name in names:
        header = replace(shared.header, setting=Setting(name, complex_data))
        basis = basis_change(header)
        blocks = shared.blocks + ((Block("basis", basis),) if basis else ())
        listings[name] = _finish(Listing(header, shared.width, blocks), device)
    return listings


def _front_end(options: Options) -> Callable[[Request], Core]:
    if options.method == "fermionic":
        return fermionic_core
    if options.alg == "multiply":
        return product_core
    return printed_core if options.opt == "none" else optimised_core


def _compile(problem: Problem, options: Options, *, readout: bool) -> Listing:
    least = _least_size(problem, options)
    _refuse_if_large(least, "use --opt gates" if options.opt == "none" else "use a smaller matrix")
    quarter_turn = 0
    if options.amplify:
        prediction = predict(problem, options, readout=readout)
        options = replace(options, amplify=_rounds(options, prediction, least))
        quarter_turn = int((2 * options.rounds + 1) * prediction.angle / (pi / 2))

    shape, data = problem.shape(options.alg), encode(problem, options)
    space = Workspace(_budget(options, len(problem.matrix)), frugal=options.opt == "gates")
    request = Request(options, data, space)
    if readout and uses_selector(options):
        request = Request(options, with_reference(data, options), space, known_data(options, shape, problem.q))
    core = _front_end(options)(request)
    core = with_damping_qubits(core, space, leave=_has_cheap_flag(core, request) and not options.rounds)

    body, phase = _lowered(core.blocks, request)
    rounds, rounds_phase = _amplification(core, request)
    flag, flag_phase = _lowered(_flag_blocks(core, request), request)
    phase = remainder(core.phase + phase + rounds_phase + flag_phase, tau)
    # rz on a qubit that is still |0> is a global phase, and every consumer takes it.
    first = next(gates_of(body + flag), z(0)).qubits[0]
    opening = [Block("phase", [rz(-2 * round(phase / (pi / 8)) * (pi / 8), first)])] if abs(phase) > 1e-9 else []

    header = Header(
        options,
        shape,
        problem.q,
        space.registers,
        tuple(core.checked),
        _measured(core, request),
        data.scales,
        problem,
        _reference(core, request, flag, flag_phase) if not readout else None,
        quarter_turn,
    )
    return Listing(header, space.width, (*opening, *body, *rounds, *flag))


def _budget(options: Options, rows: int) -> int:
    """One clean qubit gives every ladder its least count; more only make it shallower."""
    if options.ancillas is not None:
        return options.ancillas
    return MAX_GATES if options.opt == "depth" and paper_size(options.alg, rows) > 4 else 1


def _least_size(problem: Problem, options: Options) -> int:
    """A cheap estimate from below, to refuse before any work."""
    size = paper_size(options.alg, len(problem.matrix))
    if _front_end(options) is not printed_core:
        return int(np.count_nonzero(problem.matrix))
    width = width_for(size)
    toffoli_level = size**2 * (width - 1) * (2 * width + (14 if options.divides else 3))
    return toffoli_level * (3 if options.gates == "cx" else 1)


def _refuse_if_large(gates: float, way_out: str) -> None:
    if gates > MAX_GATES:
        raise InputError(f"the output would hold over {gates:.2g} gates, past the limit of {MAX_GATES:,}; {way_out}")


def _rounds(options: Options, prediction: Prediction, least_size: int) -> int:
    if options.amplify == "auto" and prediction.log10_success == -np.inf:
        raise InputError("--amplify auto cannot help: no shot of this circuit is accepted, as its answer is 0")
    rounds = best_rounds(prediction) if options.amplify == "auto" else options.rounds
    _refuse_if_large(2 * min(rounds, 1e300) * max(least_size, 1), _fewer_rounds(options))
    return int(rounds)


def _fewer_rounds(options: Options) -> str:
    better = options.method == "paper" and options.alg != "multiply"
    return "give --amplify fewer rounds" + (", or use --method fermionic" if better else "")


def _lowered(blocks: Sequence[Block], request: Request) -> tuple[list[Block], float]:
    options = request.options
    levels = [options.gates, *(["qasm2"] if options.target == "qasm2" else [])]
    result, phase, size = [], 0.0, 0
    for name, gates in progress.track(blocks, "decomposing gates"):
        if not name.startswith("load"):
            gates = decompose(gates, request.space)
            gates = gates if options.opt == "none" else cancel_inverses(gates)
            size += lowered_size(gates, options.gates)
            _refuse_if_large(size, "use --opt gates" if options.opt == "none" else "use a smaller matrix")
            for level in levels:
                gates, lacking = lower(gates, level)
                phase += lacking
        if gates or name.startswith("load"):
            result.append(Block(name, gates))
    return result, phase


def _amplification(core: Core, request: Request) -> tuple[list[Block], float]:
    count = request.options.rounds
    if not count:
        return [], 0.0
    # Ladders first, so that `undo` inverts the very gates that `redo` holds.
    core = replace(core, blocks=[Block(name, decompose(gates, request.space)) for name, gates in core.blocks])
    blocks, phase = _lowered(one_round(core, request.space.clean), request)
    _refuse_if_large(count * sum(len(block.gates) for block in blocks), _fewer_rounds(request.options))
    rounds = [Block(f"round {number}: {name}", gates) for number in range(1, count + 1) for name, gates in blocks]
    return rounds, count % 16 * (phase + pi)


def _has_cheap_flag(core: Core, request: Request) -> bool:
    options = request.options
    has_room = request.space.available > 0 or len(core.checked) <= 2
    return options.has_flag and options.method == "paper" and options.opt != "none" and has_room


def _flag_blocks(core: Core, request: Request) -> list[Block]:
    options, space = request.options, request.space
    if not options.has_flag:
        return []
    (flag,) = space.registers["flag"]
    blocks = [
        Block(
            "flag",
            cheap_flag(core, flag, space) if _has_cheap_flag(core, request) else exact_flag(core, flag),
        )
    ]
    return blocks + [Block("copy flag", [cx(flag, copy)]) for copy in space.registers.get("copy", ())]


def _measured(core: Core, request: Request) -> tuple[int, ...]:
    options, registers = request.options, request.space.registers
    if options.measure == "none":
        return ()
    answer = _ANSWER_REGISTERS[options.alg] if options.method == "paper" else ("columns", "b", "rows")
    named = [qubit for name in ("flag", "copy", *answer, "select") for qubit in registers.get(name, ())]
    if not options.has_flag:
        return tuple(sorted({*named, *core.checked}))
    # A device misreads a flag more often than it raises one; the checked qubits then give the shot away.
    return (*named, *(core.checked if options.device else ()))


def _reference(core: Core, request: Request, flag: Sequence[Block], flag_phase: float) -> Reference | None:
    """Follow the paper's det A term, which the flag rejects, through the flag's gates."""
    options, rhs = request.options, request.data.rhs
    if options.method != "paper" or not options.divides:
        return None
    ones, weight = list(core.reference_ones), complex(1 / core.damping)
    if rhs is not None:
        # The term is there once for each entry of b; take the strongest.
        position = int(np.argmax(np.round(np.abs(rhs), 9)))
        ones += ones_of(request.space.registers["b"], position)
        weight *= complex(rhs[position])
    ones, factor = follow_basis_state(ones, gates_of(flag))
    turns = np.angle(factor) + flag_phase
    return Reference(tuple(ones), weight * 1j ** (round(turns / (pi / 2)) % 4))


def _finish(listing: Listing, device: Target | None) -> Listing:
    if device is not None:
        return _placed(listing, device)
    return with_idle_qubits_touched(listing) if listing.header.options.target == "braket" else listing


def with_idle_qubits_touched(listing: Listing) -> Listing:
    """Braket drops and renumbers qubits that no gate touches. Z leaves |0> alone, and every device has it."""
    idle = sorted(set(range(listing.width)) - qubits_of(listing.gates()))
    return replace(listing, blocks=(Block("idle", list(map(z, idle))), *listing.blocks)) if idle else listing


def _placed(listing: Listing, device: Target) -> Listing:
    header = listing.header
    names = (*_ANSWER_REGISTERS[header.options.alg], "columns", "rows", "flag")
    keep = {qubit for name in names for qubit in header.registers.get(name, ())}
    keep |= {*header.measured, *header.checked, *(header.reference.ones if header.reference else ())}
    progress.stage(f"placing on {device.name}")
    gates, layout, fidelity = device.place(list(listing.gates()), keep=keep, measured=header.measured)

    def moved(qubits: Sequence[int]) -> tuple[int, ...]:
        return tuple(layout[qubit] for qubit in qubits if qubit in layout)

    placed = replace(
        header,
        registers={name: moved(qubits) for name, qubits in header.registers.items() if moved(qubits)},
        checked=moved(header.checked),
        measured=moved(header.measured),
        reference=header.reference and header.reference._replace(ones=moved(header.reference.ones)),
        fidelity=fidelity,
    )
    return Listing(placed, max(qubits_of(gates) | set(layout.values())) + 1, (Block("native gates", gates),))
