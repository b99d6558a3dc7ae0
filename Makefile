PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL = $(BIN)/python -m pip install --quiet --no-compile --constraint .ci/constraints.txt --editable

.PHONY: serve test lint benchmark

serve: $(VENV)/.product
	$(BIN)/enor serve --show $(ARGS)

test: $(VENV)/.tools
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist loadfile $(ARGS)

lint: $(VENV)/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# tinyDA's own requirements would downgrade NumPy and ArviZ; it runs with ours.
benchmark: $(VENV)/.tools
	$(BIN)/python -m pip install --quiet --constraint .ci/constraints.txt ray
	$(BIN)/python -m pip install --quiet --no-deps tinyDA==0.9.21
	$(BIN)/python -m tests.benchmarks $(ARGS)

define create_environment
@$(PYTHON) -c 'import sys; sys.version_info < (3, 11) and sys.exit("ENOR needs Python 3.11 or later: try make PYTHON=python3.13")'
@echo "Installing into $(VENV); this takes a minute or two, once."
test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
endef

$(VENV)/.product: pyproject.toml .ci/constraints.txt
	$(create_environment)
	$(INSTALL) .
	touch $@

$(VENV)/.tools: pyproject.toml .ci/constraints.txt
	$(create_environment)
	$(INSTALL) '.[test,lint]'
	command -v chromium-headless-shell || command -v chromium || command -v chromium-browser || $(BIN)/playwright install chromium || true
	touch $@ $(VENV)/.product
