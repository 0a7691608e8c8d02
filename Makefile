PYTHON ?= python3
BIN := .venv/bin
PEERS := .venv-peers/bin

export AWS_EC2_METADATA_DISABLED := true
export QDK_PYTHON_TELEMETRY := none

.PHONY: demo test slow lint generated reference tutorial bench interop clean

demo: .venv/ready
	mkdir -p build
	$(BIN)/qgen --alg solve --N 4 -o build/solve.qasm
	$(BIN)/qgen verify build/solve.qasm
	$(BIN)/qgen run build/solve.qasm

test: lint
	$(BIN)/qgen build generated/jobs.toml --check
	$(BIN)/pytest -q -n 2

slow: .venv/ready
	$(BIN)/pytest -q -n 2 -m slow

lint: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

generated: .venv/ready
	$(BIN)/qgen build generated/jobs.toml

reference tutorial: .venv/ready
	$(BIN)/python -m tools.$@

bench: .venv-peers/ready
	$(PEERS)/python -m tools.bench $(if $(DATA),--data "$(DATA)") $(SECTIONS)

interop: .venv-peers/ready
	$(PEERS)/python -m tools.interop

clean:
	rm -rf .venv .venv-peers build dist

.venv/ready: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[dev]"
	$(BIN)/python -m compileall -q qgen
	touch $@

.venv-peers/ready: pyproject.toml constraints.txt tools/requirements.txt
	$(PYTHON) -m venv .venv-peers
	$(PEERS)/pip install --quiet --constraint constraints.txt --editable ".[ibm]" --requirement tools/requirements.txt
	touch $@
