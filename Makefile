PYTHON ?= python3
BIN := .venv/bin
DEMO := build/demo

.PHONY: demo test lint bench codebook

demo: .venv/installed
	$(BIN)/harplug synthesize -o $(DEMO)/synthetic.csv
	$(BIN)/harplug extract $(DEMO)/synthetic.csv -o $(DEMO)/features.csv
	$(BIN)/harplug generate --data $(DEMO)/features.csv -o $(DEMO)

# HARPLUG_DATA=FOLDER adds the tests on the real data. docs/development.md says what it holds.
test: .venv/installed-dev
	$(BIN)/python -m pytest

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/harplug generate -o docs --only CodeBook.md --check

bench: .venv/installed-bench
	$(BIN)/python benchmarks/run.py

codebook: .venv/installed
	$(BIN)/harplug generate -o docs --only CodeBook.md

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@
