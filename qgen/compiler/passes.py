"""From a problem to its plan, and from the plan to circuits."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from qgen.compiler.amplify import with_amplification, with_rounds
from qgen.compiler.body import way_to_shorten, with_body
from qgen.compiler.finish import finished, with_setting
from qgen.compiler.flag import with_damping_qubits, with_flag
from qgen.compiler.placing import placed_set
from qgen.ir import Circuit, Header, Setting
from qgen.methods import method_of
from qgen.methods.predictor import Losses
from qgen.problem import SETTLED, Options, Problem
from qgen.support import InputError, refuse_if_large

if TYPE_CHECKING:
    from qgen.devices.device import Device


def losses_on(device: "Device | None", problem: Problem, options: Options) -> Losses | None:
    """Typical of a line that is about as long as the circuit is wide."""
    width = len(problem.matrix) * (2 if options.alg == "inverse" else 1) + 1
    if device is None:
        return None
    timing = device.chip.timing
    return Losses(*device.losses(width, options.noise == "full"), serial=bool(timing and timing.serial))


def planned(problem: Problem, options: Options, *, readout: bool, device: "Device | None" = None) -> Header:
    """Everything that is settled before the first gate. The plan suits the noise of a `device`."""
    method, readout = method_of(options), readout or problem.more_sides is not None
    if readout and options.measure != "final":
        raise InputError(f"read-out circuits end in plain measurements; leave out --measure {options.measure}")
    if options.mitigate and options.divides:
        raise InputError(
            f"{options.alg} is a ratio, in which the shrinkage that --mitigate measures cancels, "
            "and --refine removes its bias; leave out --mitigate"
        )
    if options.mitigate and not readout:
        raise InputError("--mitigate adds twins to a read-out set; add --readout")
    if options.twirl and not readout:
        raise InputError("--twirl writes several versions of each circuit; give --readout to put them into a folder")
    asked = {**vars(options), "q": problem.q}
    given = tuple(name for name in SETTLED if asked[name] not in (None, 0, "auto"))
    if options.divides and problem.q is None:
        problem = replace(problem, q=method.predictor.best_q(problem))
    least = method.writer.least_gates(problem, options)
    refuse_if_large(least, way_to_shorten(options))
    setting = Setting("", options.parametric or problem.is_complex) if readout else None
    header = Header(options, problem.shape(options.alg), problem.q, method.title, setting=setting, given=given)
    header = method.predictor.under(losses_on(device, problem, options)).plan(
        problem, replace(header, format=max(method.format, options.format, 3 if problem.fit else 1))
    )
    if readout:
        refuse_if_large(len(method.readout.settings(header)) * least, "use a smaller matrix")
    return with_rounds(header, least)


def compiled(header: Header, device: "Device | None" = None) -> Iterator[Circuit]:
    """The method drafts the circuits, and each pass takes one value and returns one."""
    for draft in method_of(header.options).writer.drafts(header):
        for step in (with_damping_qubits, with_body, with_amplification, with_flag):
            draft = step(draft)
        shared = finished(draft)
        way_out = "give --amplify fewer rounds" if header.options.rounds else "use a smaller matrix"
        refuse_if_large(max(len(draft.settings), 1) * shared.size, way_out)
        yield from placed_set([with_setting(shared, name) for name in draft.settings] or [shared], device)
