PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYTEST ?= --numprocesses 2 --dist loadfile

.PHONY: run test test-all lint docs screenshots

run: $(VENV)/app.stamp
	$(BIN)/fragui $(ARGS)

test: $(VENV)/test.stamp
	$(BIN)/python -m pytest $(PYTEST) -m "not slow"

# With `test`, which make runs only once even if both are named.
test-all: test
	$(BIN)/python -m pytest $(PYTEST) -m slow

lint: $(VENV)/lint.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python tests/support/docstrings.py

# Always from scratch, since the notebooks and the API page depend on the code.
docs: $(VENV)/docs.stamp
	rm -rf build/docs
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs --doctree-dir build/docs/.doctrees . build/docs
	@echo "The manual is in build/docs/index.html"

screenshots: $(VENV)/test.stamp
	PYTHONPATH=tests/support $(BIN)/python docs/tools/screenshots.py $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "fragui needs Python 3.11 or newer: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV) || { rm -f $@; false; }

$(VENV)/app.stamp: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --disable-pip-version-check -e .
	touch $@

$(VENV)/%.stamp: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --disable-pip-version-check --quiet -e '.[$*]'
	touch $@
