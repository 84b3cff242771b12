PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
PYTEST := $(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

# Byte code is written as modules are first imported. Without it, each process of the tests would compile them anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-fast lint bench messages

run: .venv/installed
	@scripts/system-packages run
	$(BIN)/labsys serve --demo $(ARGS)

# With ARGS, only what they name: `make test ARGS="tests/core --ds tests.postgresql"`.
# With REPORT=1, also the coverage and the slowest tests.
test: .venv/installed-dev
	@scripts/system-packages test
	$(if $(ARGS),$(PYTEST) $(ARGS),scripts/on-both-databases $(PYTEST)) $(if $(REPORT),--cov --durations 25)

# What to run before a commit.
test-fast: .venv/installed-dev
	@scripts/system-packages run
	$(PYTEST) --quiet -m "not slow" $(ARGS)

lint: .venv/installed-dev node_modules/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	node_modules/.bin/biome lint --error-on-warnings
	scratch=$$(mktemp -d) && trap 'rm -r "$$scratch"' EXIT && LABSYS_DATA_DIR=$$scratch $(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/installed-dev
	@scripts/system-packages test
	$(INSTALL) --editable '.[dev,bench]'
	$(BIN)/python -m benchmarks $(ARGS)

messages: .venv/installed-dev
	PATH="$(CURDIR)/$(BIN):$$PATH" scripts/messages

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "labsys needs Python 3.11 or later: make PYTHON=python3.11")'
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null || scripts/system-packages venv
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) --editable .
	@touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) $(if $(CI),--no-compile) --editable '.[dev]'
	@touch $@ .venv/installed

node_modules/installed: package.json
	@scripts/system-packages node
	npm install --silent --no-audit --no-fund
	@touch $@
