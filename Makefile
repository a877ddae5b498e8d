PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PORT ?= 8000

.PHONY: demo test test-slow test-postgres lint

demo: $(VENV)/.product
	$(BIN)/acude demo --port $(PORT)

test: $(VENV)/.dev
	$(BIN)/python -m compileall -q acude
	$(BIN)/pytest -n 3 -q -m "not slow"

# Real processes, a real browser, real time, and the longest conversations.
test-slow: $(VENV)/.dev
	$(BIN)/pytest -n 2 -q -m slow

# Every test that uses a database, quick or slow, on a throwaway server.
test-postgres: $(VENV)/.dev
	.ci/with-postgres $(BIN)/pytest -n 3 -q -m database

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.product: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[dev]"
	touch $@ $(VENV)/.product
