PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
BENCHMARKS ?= heartbeat onset_post context_post hospital alert_latency storm board memory long_stay summary \
	count_paths likelihood effective_samples contextual_fit scale incident_log
# Many tests wait on a browser or a timer, so three processes suit two cores. Those that they start would
# each compile the source again without bytecode, and idle BLAS threads spin.
PYTEST := PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 \
	$(BIN)/pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder

.PHONY: run demo test test-extended lint bench image test-image

run: .venv/service
	$(BIN)/wardcast serve $(ARGS)

demo: .venv/service
	$(BIN)/wardcast demo $(ARGS)

test: .venv/tests
	$(PYTEST) -m 'not extended' $(ARGS)

test-extended: .venv/tests node_modules/.installed
	$(PYTEST) -m extended $(ARGS)

lint: .venv/tests node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npm run --silent lint

image:
	deploy/build-image

test-image: image .venv/tests
	$(BIN)/pytest tests/packaging/in_the_image.py

bench: .venv/benchmarks
	@for name in $(BENCHMARKS); do $(BIN)/python -m benchmarks.$$name || exit 1; done

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info < (3, 11) and sys.exit("Wardcast needs Python 3.11 or newer: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/service: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing Wardcast into .venv, which takes a few minutes the first time."
	$(INSTALL) .
	@touch $@

.venv/tests: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing Wardcast and its test tools into .venv, which takes a few minutes the first time."
	$(INSTALL) '.[test]'
	@touch $@ .venv/service

.venv/benchmarks: .venv/tests
	$(INSTALL) '.[test,bench]'
	@touch $@

node_modules/.installed: package.json
	npm install --silent
	@touch $@
