"""One file for all matrices of a shape."""

import numpy as np
import pytest
from oracles import PARAMETRIC, assert_close, entry_amplitudes, numpy_answer, random_inputs
from qiskit import qasm3

import qgen


@pytest.mark.parametrize(("alg", "method"), PARAMETRIC)
@pytest.mark.parametrize("size", [2, 3])
def test_bound_inputs_give_the_amplitudes_of_a_fresh_circuit(alg, method, size):
    from braket.devices import LocalSimulator
    from braket.ir.openqasm import Program

    options = {"method": method, "parametric": True, "measure": "none", "no_flag": True}
    text, braket_text = (qgen.build(alg, N=size, target=target, **options).text for target in ("qasm3", "braket"))
    circuit = qasm3.loads(text)
    dense = random_inputs(alg, size)
    for inputs in (dense, (-np.eye(len(dense[0]))[::-1], dense[1])):
        program = qgen.build(alg, *inputs, **options)
        assert program.text == text
        info = program.info()
        fresh = entry_amplitudes(qgen.build(alg, *inputs, method=method, no_flag=True))
        assert_close(entry_amplitudes(program, circuit.assign_parameters(info["parameters"])), fresh)
        labels = ["".join("01"[q in entry["ones"]] for q in range(info["qubits"])) for entry in info["entries"]]
        pragma = "#pragma braket result amplitude " + ", ".join(f'"{label}"' for label in labels)
        result = LocalSimulator().run(Program(source=braket_text + pragma, inputs=info["parameters"]), shots=0).result()
        assert_close([result.values[0][label] for label in labels], fresh)


@pytest.mark.parametrize("method", ["paper", "fermionic"])
def test_commands_take_the_data_beside_the_file(cli, tmp_path, method):
    path, data = tmp_path / "c.qasm", ["--matrix", "2 1; -1 3", "--rhs", "1 2i"]
    expected = np.linalg.solve([[2, 1], [-1, 3]], [1, 2j])
    assert cli("--alg", "solve", "--N", 3, "--method", method, "--parametric", "-o", path) == (0, "", "")
    assert cli("run", path).refused("--matrix")
    assert cli("run", path, "--matrix", "5", "--rhs", "1").refused("shape 2x2")
    answer = cli("run", path, *data, "--json").json
    assert_close(np.array(answer["real"]) + 1j * np.array(answer["imag"]), expected)
    assert cli("info", path, "--json").json["parameters"] is None
    assert "t00" in cli("info", path, *data, "--json").json["parameters"]
    assert cli("verify", path).status == 0


@pytest.mark.parametrize(("alg", "method"), [("det", "paper"), ("inverse", "fermionic"), ("det", "fermionic")])
def test_a_parametric_read_out_set(tmp_path, alg, method):
    qgen.build_readout(alg, N=3, method=method, parametric=True).save(tmp_path)
    inputs = random_inputs(alg, 3)
    assert_close(qgen.load(tmp_path).bind(*inputs).run(shots=10**14).value, numpy_answer(alg, *inputs), 1e-4)


def test_exports_keep_their_inputs_in_either_dialect():
    program = qgen.build("det", N=2, parametric=True, target="braket")
    names = list(program.info()["parameters"])
    assert [parameter.name for parameter in program.to_qiskit().parameters] == names
    assert list(qgen.build("det", N=2, parametric=True).to_braket().inputs) == names
