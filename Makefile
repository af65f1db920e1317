PYTHON ?= python3
BIN := .venv/bin
DEMO := build/demo

KERNELS := harplug/engine/_native.abi3.so
C_SOURCES := $(wildcard harplug/builtin/*.* harplug/engine/native/*.[ch] harplug/tracing/*.py registry/*.yaml) hatch_build.py

.PHONY: demo test test-oldest lint bench codebook devices float-errors

demo: .venv/installed
	$(BIN)/harplug synthesize -o $(DEMO)/synthetic.csv
	$(BIN)/harplug extract $(DEMO)/synthetic.csv -o $(DEMO)/features.csv
	$(BIN)/harplug generate --data $(DEMO)/features.csv -o $(DEMO)

# HARPLUG_DATA=FOLDER adds the tests on the real data. docs/development.md says what it holds.
test: .venv/installed-dev
	$(BIN)/python -m pytest

# The same tests, with each dependency at the lowest version that pyproject.toml allows.
test-oldest: .venv/installed-dev
	$(BIN)/uv venv --quiet --clear --seed --python $(BIN)/python build/oldest
	$(BIN)/uv pip install --quiet --python build/oldest --resolution lowest-direct --editable '.[dev]'
	build/oldest/bin/python -m pytest

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python hatch_build.py $(KERNELS) -Werror
	$(BIN)/harplug generate -o docs --only CodeBook.md --check

bench: .venv/installed-bench
	$(BIN)/python benchmarks/run.py

codebook: .venv/installed
	$(BIN)/harplug generate -o docs --only CodeBook.md

devices: .venv/installed
	$(BIN)/python docs/list_devices.py

# Measures registry/float-errors.csv again. It needs HARPLUG_DATA.
float-errors: .venv/installed-dev
	PYTHONPATH=tests $(BIN)/python benchmarks/float_errors.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

# Installing compiles the kernels.
.venv/installed: pyproject.toml $(C_SOURCES) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-%: pyproject.toml $(C_SOURCES) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@
