# Each target installs what it needs into .venv, at the versions of constraints.txt.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e

.PHONY: serve test lint openapi bench

serve: $(VENV)/has-runtime
	$(BIN)/ductwise serve $(ARGS)

test: $(VENV)/has-test
	$(BIN)/python -m pytest -n 2 --dist loadfile $(ARGS)

lint: $(VENV)/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

openapi: $(VENV)/has-runtime
	$(BIN)/python -m service.http.export openapi

bench: $(VENV)/has-runtime
	$(BIN)/python -m benchmarks.speed $(ARGS)

$(VENV)/has-pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
	"Ductwise needs Python 3.11 or later: try make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)
	@touch $@

$(VENV)/has-runtime: pyproject.toml constraints.txt $(VENV)/has-pip
	@echo "Installing Ductwise into $(VENV), which takes a minute the first time."
	$(INSTALL) .
	@touch $@

$(VENV)/has-test $(VENV)/has-lint: $(VENV)/has-%: pyproject.toml constraints.txt $(VENV)/has-pip
	$(INSTALL) '.[$*]'
	@touch $@ $(VENV)/has-runtime
