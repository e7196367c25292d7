PYTHON ?= python3
DATA ?= $(wildcard ../shared/data)
BIN := .venv/bin
# The tests start many servers, which should share what the first one compiles.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run setup test lint lowest bench validate browser

run: setup
	$(BIN)/rollwatch $(if $(DATA),--data "$(DATA)") $(if $(PORT),--port $(PORT))

setup: .venv/installed

test: .venv/installed-dev browser
	@# A thread each, since two run at a time. In the order found, the slow browser tests go first.
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# In an environment of its own, with each ">=" of requirements.txt read as "==".
lowest:
	$(PYTHON) -m venv --clear .venv/lowest
	sed 's/>=/==/' requirements.txt > .venv/lowest/requirements.txt
	.venv/lowest/bin/python -m pip install --quiet --disable-pip-version-check --no-compile \
		--prefer-binary --requirement .venv/lowest/requirements.txt pytest hypothesis
	.venv/lowest/bin/python -m pytest -q tests/test_smoke.py

bench: .venv/installed-dev .venv/installed-bench browser
	$(BIN)/python -m benchmarks.speed $(ONLY)

validate: setup
	$(BIN)/python -m benchmarks.validation $(ONLY)

browser: .venv/installed-dev
	@tests/install-programs $(BIN)/python

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/installed-%: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --editable ".[$*]"
	touch $@ .venv/installed
