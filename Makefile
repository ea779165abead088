PYTHON ?= python3
BIN := .venv/bin

# Without cached bytecode, every worker process would compile the package again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: setup run test lint check-install

setup: .venv/.ready

.venv/.ready: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("This needs Python 3.11 or later. Name one, as in: make run PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --disable-pip-version-check --requirement requirements.txt --editable .
	$(BIN)/python -m baselcore.solvers.nonconvex.compilation
	touch $@

run: setup
	$(BIN)/baselcore app

test: setup
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

lint: setup
	$(BIN)/python -m pip install --disable-pip-version-check --quiet --editable '.[lint]'
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

check-install: setup
	$(BIN)/python -m scripts.check_install
