PYTHON ?= python3
CONFIG ?= wifi64
BIN := .venv/bin

# Recipes read these from the environment, so that users' text is never parsed as shell or make code.
override CONFIG := $(value CONFIG)
export CONFIG

.PHONY: harden view install test test-long lint

harden: install
	$(BIN)/fftforge harden -- "$$CONFIG"

view: install
	$(BIN)/fftforge view -- "$$CONFIG"

install: .venv/.installed

.venv/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --editable .
	touch $@

.venv/.test-installed: .venv/.installed
	$(BIN)/python -m pip install --quiet --editable '.[test]'
	touch $@

lint: .venv/.test-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test: lint
	$(BIN)/pytest --numprocesses 2 --dist worksteal --durations 15

test-long: .venv/.test-installed
	$(BIN)/pytest -m long

include $(wildcard make/*.mk)
