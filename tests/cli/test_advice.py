"""A refusal names one way out, and that way works: each is followed here to the letter."""

import re
import shlex

import pytest

import qgen

DENSE = "--matrix '4 1 0 2; 1 3 1 0; 2 1 5 1; 0 1 2 4' --rhs '1 2 3 4'"
REFUSED = [
    f"run --alg solve {DENSE} --shots 1000",
    f"run --alg solve {DENSE} --backend qiskit",
    f"run --alg solve {DENSE} --amplify 1",
    "solve '1 1; 1 1.000000001' '1 2' --shots 1000",
    "solve '1 1; 1 1.000000001' '1 2' --shots 1e9",
    "solve '1 1; 1 1.000000001' '1 2' --shots auto",
    "solve --N 31 --gates clifford+t",
    "run --alg det --N 12",
    "run --alg det --N 8 --shots 1000",
    "run --alg solve --N 4 --shots 100",
    "run --alg det --N 2 --measure none --shots 100",
    "run --alg det --N 2 --measure repeat --shots 100",
    "run --alg solve --method swept --matrix '1 1; 1 1.000000001' --rhs '1 2'",
    "run --alg solve --method fermionic --N 40 --backend qiskit",
    "run --alg solve --method fermionic --matrix '1 0; 1 1; 1 2' --rhs '1 2 2'",
    "run --alg lstsq --method fermionic --matrix '1 2; 2 4; 3 6' --rhs '1 2 3'",
    "run --alg det --N 2 --refine 1e-3",
    "run --alg solve --method fermionic --shots 1000 --mitigate",
    "--alg det --method swept -o out",
    "--alg solve --matrix '2 1; 1 3' --rhs '1 0; 0 1' -o out",
    "--alg det --mitigate -o out",
    "--alg det --twirl 2 -o out",
    "--alg det --rhs '1 2'",
    "--alg det --ridge 1",
    "--alg det --matrix '1 2; 3 4' --N 3",
    "--alg det --sweeps 3",
    "--alg solve --sweeps 3",
    "--alg multiply --sweeps 3",
    "--alg solve --method swept --sweeps 2",
    "--alg solve --method swept --amplify 1",
    "--alg solve --method swept --parametric",
    "--alg solve --tuning none",
    "--alg solve --q 1e-9",
    "--alg solve --q 2",
    "--alg multiply --method fermionic",
    "--alg lstsq --parametric",
    "--alg det --epsilon 1e-3",
    "--alg det --measure repeat --no-flag",
    "--alg det --measure repeat --target qasm2",
    "--alg det --measure repeat --readout -o out",
    "--alg det --measure controlled --device fake_kingston",
    "--alg det --parametric --target qasm2",
    "--alg det --parametric --device fake_kingston",
    "--alg det --parametric --amplify auto",
    "--alg det --parametric --gates clifford+t",
    "--alg det --device fake_kingston --gates clifford+t",
    "--alg det --device fake_kingston --target braket",
    "--alg det --device fake_manila",
    "--alg det --readout --mitigate --parametric -o out",
    "--alg det --readout --mitigate --amplify 1 -o out",
    "--alg det --matrix '1 2; 2 4' --amplify auto",
    "--alg det --N 16 --amplify auto",
    pytest.param("--alg det --N 512 --opt none", marks=pytest.mark.slow),
]
SWITCHES = ("--readout", "--parametric", "--no-flag", "--mitigate")


def without(arguments, flag):
    if flag not in arguments:
        return arguments
    place = arguments.index(flag)
    return arguments[:place] + arguments[place + (1 if flag in SWITCHES else 2) :]


def followed(arguments, way_out):
    if found := re.fullmatch(r"leave out (--[\w-]+).*", way_out):
        assert found[1] in arguments
        return without(arguments, found[1])
    found = re.search(r"(--[\w-]+)(?: ([\w+.-]+))?(?:, such as ([\w.-]+))?", way_out)
    assert found, way_out
    return [*without(arguments, found[1]), found[1], *([] if found[1] in SWITCHES else [found[3] or found[2]])]


@pytest.mark.parametrize("line", REFUSED)
def test_the_way_out_works(cli, tmp_path, monkeypatch, line):
    monkeypatch.chdir(tmp_path)
    arguments = shlex.split(line)
    refusal = cli(*arguments)
    assert refusal.refused("; ")
    way_out = refusal.err.strip().rpartition("; ")[2]
    assert not re.search(r"\bor\b", way_out), refusal.err
    outcome = cli(*followed(arguments, way_out))
    assert outcome.status == 0, refusal.err + outcome.err


def test_the_one_call_names_its_own_command_for_a_fit(cli):
    tall = "1 0; 1 1; 1 2", "1 2 2"
    assert cli("solve", *tall).refused("; for the best fit, use qgen lstsq")
    assert cli("lstsq", *tall).status == 0
    with pytest.raises(qgen.InputError, match=r"best fit, use qgen\.lstsq$"):
        qgen.solve(*tall)
