PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed

.PHONY: demo test lint benchmarks install generated constraints

demo: install
	$(BIN)/trialhouse demo

test: install
	$(BIN)/pytest -n 2

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	$(BIN)/sqlfluff lint dbt_project

# They need R with estimatr, lme4 and mice, about 15 GB of disk and half an hour. ONLY="marssi pankh" picks some.
benchmarks: install
	$(BIN)/uv pip install --quiet --python $(BIN)/python -c constraints.txt -e '.[benchmarks]'
	$(BIN)/python -m benchmarks $(ONLY)

install: $(INSTALLED)

$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed. Set PYTHON to one.")'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	test -x $(BIN)/uv || $(BIN)/python -m pip install --quiet -c constraints.txt uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python -c constraints.txt -e '.[dev]'
	touch $@

# The files that are made from the code. A test fails when one is out of date.
generated: install
	$(BIN)/trialhouse schema > plan.schema.json
	$(BIN)/python -m trialhouse.plan.reference > docs/plan-reference.md

constraints: install
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-header \
		--no-annotate pyproject.toml -o constraints.txt
