PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt
# As pip does for a package that is not editable: commands then start faster.
BYTECODE := $(BIN)/python -m compileall -q analytics dashboard
# The numerical loops, which the first adjustment would otherwise wait for.
LOOPS := $(BIN)/python -m analytics.kernels.ahead

.PHONY: run install test lint bench lock

run: .venv/.installed
	$(BIN)/deseason serve

install: .venv/.installed

# Some tests alone: make test TESTS=tests/models
test: .venv/.installed-dev
	$(BIN)/python -m tests.programs
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder $(TESTS)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# One topic alone: make bench TOPICS=speed
bench: .venv/.installed-dev
	$(BIN)/python -m tests.programs
	$(BIN)/python -m tests.benchmarks $(TOPICS)

# Pin what is installed now. Keep by hand the lines for other versions of Python.
lock:
	$(BIN)/python -m pip freeze --exclude-editable > constraints.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Deseason needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing into .venv; the first time takes a minute or two."
	$(INSTALL) --editable .
	@$(BYTECODE)
	@$(LOOPS)
	@touch $@

.venv/.installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[dev]'
	@$(BYTECODE)
	@$(LOOPS)
	@touch $@ .venv/.installed
