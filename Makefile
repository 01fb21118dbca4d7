# `make serve`, `make test` and `make docs` each do all the set-up that they need.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: serve test lint docs

# Options for `nutm serve` go in ARGS, as in: make serve ARGS="--port 8080 --no-show"
serve: .venv/.serve
	$(BIN)/nutm serve $(ARGS)

# Options for pytest go in ARGS, as in: make test ARGS=tests/problem
# The tests start many processes, and with PYTHONDONTWRITEBYTECODE each would compile the source.
test: .venv/.test
	.ci/browser $(BIN)/python
	$(BIN)/python -m compileall -q nutm_core dashboard
	$(BIN)/python -m pytest -n 2 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/mypy

# Every page is read afresh, so that no warning is hidden by an earlier build.
docs: .venv/.docs
	$(BIN)/python -m sphinx --fresh-env --fail-on-warning --quiet -d docs/_build/trees docs docs/_build/html
	@echo "Open docs/_build/html/index.html"

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "nutm needs Python 3.11 or newer: name one with make PYTHON=...")'
	$(PYTHON) -m venv .venv

.venv/.serve: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --editable .
	touch $@

.venv/.docs: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --editable ".[docs]"
	touch .venv/.serve $@

.venv/.test: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --editable ".[dev]"
	touch .venv/.serve .venv/.docs $@
