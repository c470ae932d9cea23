PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
INSTALLED := .venv/installed

# The range of requires-python in pyproject.toml. Outside it pip prints a page of errors.
supported = $(filter 3.11 3.12 3.13 3.14,$(shell $(1) -c "import sys; print('%d.%d' % sys.version_info[:2])" 2>&1))
WRONG_PYTHON = railrel needs Python 3.11 to 3.14, and $(PYTHON) is not one; name another / \
	Нужен Python от 3.11 до 3.14; укажите его: make $(or $(MAKECMDGOALS),demo) PYTHON=python3.14

# The threads of NumPy's linear algebra spin while they wait, on cores that the tests need.
export OPENBLAS_NUM_THREADS ?= 1

.PHONY: demo ui test test-all test-quick test-windows lint bench bundle lock

demo: $(INSTALLED)
	$(BIN)/railrel --project railrel-demo $(ARGS) demo

ui: $(INSTALLED)
	$(BIN)/railrel --project railrel-demo $(ARGS) ui

test: $(INSTALLED)
	$(BIN)/python -m pytest -q -n 2 --dist loadfile -m "not slow"

test-all: $(INSTALLED)
	$(BIN)/python -m pytest -q -n 2 --dist loadfile

test-quick: $(INSTALLED)
	$(BIN)/python -m pytest -q -n 2 --dist loadfile tests/unit

# The tests that need no browser, on Windows' Python under Wine. See .ci/windows for what it needs.
test-windows: $(INSTALLED)
	.ci/windows -m pytest -q -p no:cacheprovider $(or $(ARGS),tests/unit tests/integration)

lint: $(INSTALLED)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy
	npx --yes @biomejs/biome@2.6.9 ci

bench: $(INSTALLED)
	$(BIN)/python -m benchmarks

# make bundle WINDOWS_PYTHON=DIR puts that Python in the archive for Windows; DRIVERS="mssql mysql oracle" adds drivers.
bundle: $(INSTALLED)
	$(BIN)/python -m bundle $(if $(WINDOWS_PYTHON),--windows-python "$(WINDOWS_PYTHON)") $(addprefix --driver ,$(DRIVERS))

# Needs uv. The pins hold for every platform and name no index.
lock:
	uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 --no-header --no-annotate -o requirements.lock

$(INSTALLED): requirements.lock pyproject.toml
	$(if $(call supported,$(PYTHON)),,$(error $(WRONG_PYTHON)))
	$(PYTHON) -m venv $(if $(and $(wildcard $(BIN)/python*),$(call supported,$(BIN)/python)),,--clear) .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps -r requirements.lock
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --no-build-isolation -e .
	$(BIN)/python -m compileall -q railrel_pipeline
	touch $@
