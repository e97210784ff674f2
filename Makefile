# `make run` and `make test` set up everything that they need, in .venv.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python

.PHONY: run test lint

run: .venv/.run
	$(BIN)/critwin serve $(ARGS)

test: .venv/.test
	$(BIN)/pytest -n 2 --dist loadfile $(ARGS)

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
