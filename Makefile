PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable

.PHONY: demo test lint clean

demo: $(VENV)/.core
	$(BIN)/rogena-sim run schedules/northern-germany.csv --areas schedules/northern-germany-areas.geojson \
		--sectors schedules/northern-germany-sectors.geojson --declared schedules/northern-germany-capacities.csv \
		-o results/demo --overwrite --report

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
