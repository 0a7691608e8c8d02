"""The inputs of a parametric file: which angle goes by which name."""

from qgen.ir import Circuit, Routine, Tunable


class Input(Tunable):
    """An angle that was read under a name, and keeps it."""

    name: str


def named(name: str, value: float) -> Input:
    angle = Input(value)
    angle.name = name
    return angle


def inputs_in_use(circuit: Circuit) -> list[Input]:
    """One for each tunable angle, in the order of the gates. The uses of a routine share theirs."""
    distinct: list[float] = []
    uses: list[int] = []
    shared: dict[int, range] = {}
    for block in circuit.blocks:
        if not (isinstance(block.gates, Routine) and id(block.gates) in shared):
            start = len(distinct)
            distinct += (angle for gate in block.gates for angle in gate.angles if isinstance(angle, Tunable))
            shared[id(block.gates)] = range(start, len(distinct))
        uses += shared[id(block.gates)]
    digits = len(str(len(distinct) - 1))  # zero-padded, because Qiskit orders inputs by name
    inputs = [
        angle if isinstance(angle, Input) else named(f"t{index:0{digits}}", angle)
        for index, angle in enumerate(distinct)
    ]
    return [inputs[index] for index in uses]
