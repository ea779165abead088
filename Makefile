PYTHON ?= python3
BIN := .venv/bin
PIP_INSTALL := $(BIN)/python -m pip install --disable-pip-version-check
COMPILE := $(BIN)/python -m baselcore.solvers.nonconvex

# Without cached bytecode, every worker process would compile the package again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: setup run test lint docs check-install

setup: .venv/.ready

.venv/.ready: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; (3, 11) <= sys.version_info < (3, 15) or sys.exit("This needs Python 3.11 to 3.14. Name one, as in: make run PYTHON=python3.13")'
	$(PYTHON) -m venv .venv
	$(PIP_INSTALL) --requirement requirements.txt --editable .
	$(COMPILE)
	touch $@

.venv/.tools: .venv/.ready
	$(PIP_INSTALL) --quiet --constraint requirements.txt --editable '.[lint,docs]'
	touch $@

run: setup
	$(BIN)/baselcore app

# If numba's kernels have changed, they are compiled once here, and not by each of the tests' processes.
test: setup
	$(COMPILE)
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

lint: .venv/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.tools
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning --conf-dir docs . build/docs
	@echo "Open build/docs/README.html"

# SOURCE is anything that pip can install, such as git+file://$PWD. By default it is a new wheel.
check-install: setup
	$(BIN)/python -m scripts.check_install $(SOURCE)
