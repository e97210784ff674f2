# `make run` and `make test` set up everything that they need, in .venv.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python

# Idle BLAS threads spin on the other workers' cores, and without bytecode each server compiles the source anew.
TEST_ENV := OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE=

MARKED := not slow
TESTED := $(BIN)

.PHONY: run test test-all test-lowest prepare-tests lint

run: .venv/.run
	$(BIN)/critwin serve $(ARGS)

# The kernels are compiled once, not by each worker. Three workers fill two cores, since browser tests often wait.
# tests/conftest.py orders the files.
test: .venv/.test
test-lowest: .venv-lowest/.test
test-lowest: TESTED := .venv-lowest/bin
test test-lowest:
	$(TEST_ENV) $(TESTED)/python -m critwin.dashboard.rehearsal
	$(TEST_ENV) $(TESTED)/pytest -n 3 --dist loadfile --no-loadscope-reorder -m "$(MARKED)" $(ARGS)

test-all: MARKED :=
test-all: test

# For .ci/run, on the core that lint leaves idle.
prepare-tests: .venv/.test
	$(TEST_ENV) $(BIN)/python .ci/prepare_tests.py "$(PREPARED_HOME)"

lint: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/oxlint --deny-warnings assets
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

$(BIN)/uv:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check uv

.venv/.run: pyproject.toml | $(BIN)/uv
	$(INSTALL) --editable '.[all]'
	touch $@

.venv/.test: pyproject.toml | $(BIN)/uv
	$(INSTALL) --editable '.[all,dev]'
	sh .ci/install-browser $(BIN)
	touch $@ .venv/.run

# The lowest version of all that pyproject.toml declares, with the newest tools.
.venv-lowest/.test: pyproject.toml | $(BIN)/uv
	$(BIN)/uv venv --quiet --allow-existing --python $(BIN)/python $(@D)
	$(BIN)/uv pip compile --quiet --python $(@D) --resolution lowest-direct --extra all pyproject.toml > $(@D)/lowest.txt
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(@D) --constraints $(@D)/lowest.txt --editable '.[all,dev]'
	sh .ci/install-browser $(@D)/bin
	touch $@
