PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

.PHONY: reports test quick lab bench docs

reports: .venv/.reports
	$(BIN)/cedent run params/examples/company.yml --out reports/company & company=$$!; \
	$(BIN)/cedent run; theses=$$?; wait $$company && exit $$theses
test: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m compileall -q lib
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadgroup

quick: .venv/.test
	$(BIN)/pytest -n auto --maxprocesses 4 -q -m "not slow"

lab: .venv/.lab
	$(BIN)/jupyter lab --notebook-dir=. --LabApp.default_url=/lab/tree/notebooks

bench: .venv/.reports
	$(BIN)/python benchmarks/run.py

docs: .venv/.reports
	$(BIN)/python scripts/parameter_reference.py
	$(BIN)/python scripts/list_notebooks.py

$(BIN)/python:
	$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'cedent needs Python 3.11 or later: make PYTHON=python3.11')"
	$(PYTHON) -m venv .venv

.venv/.reports: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	touch $@

.venv/.test .venv/.lab: .venv/.%: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) ".[$*]"
	touch $@ .venv/.reports
