PYTHON ?= python3
ODOO_PYTHON ?= python3.6
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

# Pass options on with ARGS, as in: make run ARGS="--port 9000"
.PHONY: demo run plan install test test-odoo lint lint-scripts bench docs

demo: .venv/.runtime
	$(BIN)/wearout serve --demo $(ARGS)

run: .venv/.runtime
	$(BIN)/wearout serve $(ARGS)

# As in: make plan FILE="work orders.csv" ARGS="--output report.html"
# The name goes through the environment, where neither make nor the shell reads anything into it.
unexport FILE
plan: export PLAN_FILE := $(value FILE)
plan: $(if $(value FILE),.venv/.runtime)
	$(if $(value FILE),,$(error Name the export, as in: make plan FILE=docs/work-orders.csv))
	@$(BIN)/wearout plan $(ARGS) -- "$$PLAN_FILE"

install: .venv/.checks

test: .venv/.checks
	OMP_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 \
		--dist loadfile --no-loadscope-reorder $(ARGS)

# The connector against a real Odoo 11, the only version on PyPI.
test-odoo: .venv/.checks .venv-odoo/.installed
	OMP_NUM_THREADS=1 WEAROUT_TEST_ODOO="$(CURDIR)/.venv-odoo/bin/python" \
		$(BIN)/python -m pytest tests/sync/test_odoo.py tests/sync/year.py $(ARGS)

lint: .venv/.checks
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The dashboard's scripts. This alone needs Node.
lint-scripts: node_modules/.package-lock.json
	npm run --silent check

docs: .venv/.checks
	$(BIN)/python -m docs.site

bench: .venv/.checks
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Wearout needs Python 3.11 or newer. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }
	@# The pip that comes with Python 3.11 takes twice as long.
	$(PIP) 'pip>=26'

.venv/.runtime: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing into .venv. The first time takes a few minutes."
	$(PIP) --editable .
	@touch $@

.venv/.checks: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing into .venv, with the checks. The first time takes a few minutes."
	$(PIP) --editable '.[dev]'
	@touch .venv/.runtime $@

# Odoo's own list of dependencies no longer installs, so ours stands in for it.
.venv-odoo/.installed: tests/sync/odoo-requirements.txt
	@$(ODOO_PYTHON) -c 'import sys; sys.exit(sys.version_info[:2] != (3, 6))' || \
		{ echo "Odoo 11 needs Python 3.6. Name one: make test-odoo ODOO_PYTHON=/path/to/python3.6"; exit 1; }
	$(ODOO_PYTHON) -m venv --clear .venv-odoo
	.venv-odoo/bin/python -m pip install --quiet pip==21.3.1 wheel==0.37.1 setuptools==57.5.0
	.venv-odoo/bin/python -m pip install --quiet --no-deps --prefer-binary --requirement $<
	@touch $@

node_modules/.package-lock.json: package-lock.json
	npm ci --no-audit --no-fund --ignore-scripts
