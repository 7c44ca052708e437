PYTHON ?= python3
CONFIG ?= wifi64
BIN := .venv/bin
# Those for which every compiled dependency has a wheel.
PYTHONS := 3.11 3.12 3.13

# Recipes read these from the environment, so that users' text is never parsed as shell or make code.
override CONFIG := $(value CONFIG)
export CONFIG

.PHONY: harden view install test test-long lint lock

harden: install
	$(BIN)/fftforge harden -- "$$CONFIG"

view: install
	$(BIN)/fftforge view -- "$$CONFIG"

install: .venv/.installed

.venv/.installed: pyproject.toml requirements/install.txt
	@$(PYTHON) --version 2>&1 | grep -qF $(PYTHONS:%=-e "Python %.") || { \
	  echo "error: fftforge needs one of Python $(PYTHONS), and $(PYTHON) is: $$($(PYTHON) --version 2>&1)." \
	    "Name another, as in: make PYTHON=python$(lastword $(PYTHONS))" >&2; exit 2; }
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --require-hashes --requirement requirements/install.txt
	$(BIN)/python -m pip install --no-deps --editable .
	touch $@

.venv/.test-installed: .venv/.installed requirements/test.txt
	$(BIN)/python -m pip install --quiet --require-hashes --requirement requirements/test.txt
	touch $@

# Follows pyproject.toml and keeps the other pins. `make lock UPGRADE=1` takes the newest of everything.
lock: COMPILE = build/uv/bin/uv pip compile pyproject.toml --quiet --generate-hashes --universal \
  --python-version $(firstword $(PYTHONS)) --fork-strategy fewest --custom-compile-command "make lock" $(if $(UPGRADE),--upgrade)
lock:
	$(PYTHON) -m venv build/uv
	build/uv/bin/python -m pip install --quiet uv
	$(COMPILE) --output-file requirements/install.txt
	$(COMPILE) --output-file requirements/test.txt --extra test --constraints requirements/install.txt

lint: .venv/.test-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy

test: lint
	$(BIN)/pytest --numprocesses 2 --dist worksteal --durations 15

test-long: .venv/.test-installed
	$(BIN)/pytest -m long --numprocesses 2 --dist worksteal --durations 15

include $(wildcard make/*.mk)
