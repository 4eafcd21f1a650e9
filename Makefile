# Each target installs what it needs into .venv, at the versions of constraints.txt.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOWEST ?= .venv-lowest
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e
# Loading the plugins of Hypothesis and Schemathesis would cost every test process seconds.
PYTEST_ENV := OPENBLAS_NUM_THREADS=1 PYTEST_DISABLE_PLUGIN_AUTOLOAD=1
PYTEST_FLAGS := -p xdist -n 2 --dist loadfile --no-loadscope-reorder

.PHONY: serve test test-lowest lint links openapi bench

serve: $(VENV)/has-runtime
	$(BIN)/ductwise serve $(ARGS)

# The tests start many processes, which should not each compile the source.
test: $(VENV)/has-test
	@$(BIN)/python -m compileall -q ductwise fem geometry service
	$(PYTEST_ENV) $(BIN)/python -m pytest $(PYTEST_FLAGS) $(ARGS)

# The same tests in an environment of their own, with each dependency at its lower bound.
test-lowest:
	$(PYTHON) -m venv $(LOWEST)
	$(LOWEST)/bin/python .ci/lowest_versions.py > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check \
		-c $(LOWEST)/constraints.txt -e '.[test]'
	@$(LOWEST)/bin/python -m compileall -q ductwise fem geometry service
	$(PYTEST_ENV) $(LOWEST)/bin/python -m pytest $(PYTEST_FLAGS) $(ARGS)

lint: $(VENV)/has-lint links
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	cd .links && $(abspath $(BIN))/mypy --config-file ../pyproject.toml --cache-dir ../.mypy_cache
	cd .links && $(abspath $(BIN))/lint-imports ../pyproject.toml --no-cache --no-logo

# The package as it is installed, made of links, for the tools that read it without importing it.
links:
	@rm -rf .links && mkdir -p .links/ductwise
	@cd .links/ductwise && ln -s ../../ductwise/* ../../fem ../../geometry ../../service .

openapi: $(VENV)/has-runtime
	$(BIN)/python -m ductwise.service.http.export openapi

bench: $(VENV)/has-bench
	$(BIN)/python -m benchmarks.speed $(ARGS)

$(VENV)/has-pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
	"Ductwise needs Python 3.11 or later: try make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)
	@touch $@

$(VENV)/has-runtime: pyproject.toml setup.py constraints.txt $(VENV)/has-pip
	@echo "Installing Ductwise into $(VENV), which takes a minute the first time."
	$(INSTALL) .
	@touch $@

$(VENV)/has-test $(VENV)/has-lint $(VENV)/has-bench: $(VENV)/has-%: \
		pyproject.toml setup.py constraints.txt $(VENV)/has-pip
	$(INSTALL) '.[$*]'
	@touch $@ $(VENV)/has-runtime
