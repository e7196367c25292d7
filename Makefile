PYTHON ?= python3
DATA ?= $(wildcard ../shared/data)
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint requirements-lock.txt
# A thread each, since two run at a time. In the order found, the slow browser tests go first.
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder
# The tests start many servers, which should share what the first one compiles.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run setup quick test lint docs lowest lock bench validate refit browser

run: setup
	$(BIN)/rollwatch $(if $(DATA),--data "$(DATA)") $(if $(PORT),--port $(PORT))

setup: .venv/installed

quick: .venv/installed-dev
	$(PYTEST) --quiet --quick

test: .venv/installed-dev browser
	$(PYTEST)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/installed-docs
	$(BIN)/zensical build --clean --strict

# In an environment of its own, with each ">=" of requirements.txt read as "==".
lowest:
	$(PYTHON) -m venv --clear .venv/lowest
	sed 's/>=/==/' requirements.txt > .venv/lowest/requirements.txt
	.venv/lowest/bin/python -m pip install --quiet --disable-pip-version-check --no-compile \
		--prefer-binary --requirement .venv/lowest/requirements.txt pytest hypothesis
	.venv/lowest/bin/python -m pytest -q tests/test_smoke.py

lock: .venv/installed-lock
	$(BIN)/uv pip compile pyproject.toml --extra dev --extra docs --universal --python-version 3.11 \
		--upgrade --no-header --no-annotate --quiet --output-file requirements-lock.txt

bench: .venv/installed-dev .venv/installed-bench browser
	$(BIN)/python -m benchmarks.speed $(ONLY)

validate: setup
	$(BIN)/python -m benchmarks.validation $(ONLY)

refit: setup
	$(BIN)/python -m benchmarks.calibration $(ONLY)
	$(BIN)/python -m benchmarks.constants

browser: .venv/installed-dev
	@tests/install-programs $(BIN)/python

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml requirements.txt requirements-lock.txt | $(BIN)/python
	$(INSTALL) --editable .
	touch $@

.venv/installed-%: pyproject.toml requirements.txt requirements-lock.txt | $(BIN)/python
	$(INSTALL) --no-compile --editable ".[$*]"
	touch $@ .venv/installed
