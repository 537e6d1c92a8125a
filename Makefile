PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable

.PHONY: demo test lint clean

EXAMPLE := schedules/northern-germany
DEMO := $(BIN)/rogena-sim run $(EXAMPLE).csv --areas $(EXAMPLE)-areas.geojson --sectors $(EXAMPLE)-sectors.geojson \
	--declared $(EXAMPLE)-capacities.csv --overwrite --report

demo: $(VENV)/.core
	$(DEMO) -o results/demo-filed --routes filed
	$(DEMO) -o results/demo
	$(BIN)/rogena-sim compare results/demo-filed results/demo -o results/demo-free-routes.html

test: $(VENV)/.test
	$(BIN)/python -m pytest

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

clean:
	rm -rf $(VENV) build dist *.egg-info

$(VENV)/.made:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	@touch $@

$(VENV)/.core: setup.cfg | $(VENV)/.made
	$(INSTALL) .
	@touch $@

$(VENV)/.test: setup.cfg | $(VENV)/.made
	$(INSTALL) '.[test]'
	@touch $@ $(VENV)/.core

$(VENV)/.lint: $(VENV)/.test
	$(INSTALL) '.[test,lint]'
	@touch $@
