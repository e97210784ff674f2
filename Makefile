# `make run` and `make test` set up everything that they need, in .venv.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python

# Idle BLAS threads spin on the other workers' cores, and without bytecode each server compiles the source anew.
TEST_ENV := OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE=

MARKED := not slow

.PHONY: run test test-all prepare-tests lint

run: .venv/.run
	$(BIN)/critwin serve $(ARGS)

# The kernels are compiled once, not by each worker. Three workers fill two cores, since browser tests often wait.
# tests/conftest.py orders the files.
test: .venv/.test
	$(TEST_ENV) $(BIN)/python -m critwin.dashboard.rehearsal
	$(TEST_ENV) $(BIN)/pytest -n 3 --dist loadfile --no-loadscope-reorder -m "$(MARKED)" $(ARGS)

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
