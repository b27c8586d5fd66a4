# Every path here is relative, so that the checkout may have a space in its name.
PY := .venv/bin/python
READY := .venv/.ready
SUPPORTED := import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 13))
PYTEST := $(PY) -m pytest -q

# These reach the shell through the environment, so that they stay text.
override PARAMS := $(value PARAMS)
export PARAMS PYTHON
# A copied checkout tests its own code, wherever its .venv was made.
export PYTHONPATH := $(CURDIR)

.PHONY: help reproduce test lint test-unit test-notebooks test-book test-browser test-install refresh bench clean
.NOTPARALLEL:

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "make %-15s %s\n", $$1, $$2}' Makefile

reproduce: $(READY) ## Write the figures and the book to _build; takes PARAMS="gamma=4 steps=2000 seed=1"
	@set -f; $(PY) -m pagd reproduce $$PARAMS

test: lint test-unit test-notebooks test-book ## The next four together

lint: $(READY) ## ruff and mypy
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m mypy

test-unit: $(READY) ## The unit tests
	$(PYTEST) -n 2 --dist loadfile

test-notebooks: $(READY) ## nbval on every chapter, with the data of every figure
	$(PYTEST) -n 2 --dist loadfile --nbval --nbval-current-env book

test-book: $(READY) ## Build the book into _build/test; any warning fails
	$(PY) -m pagd reproduce --out _build/test

test-browser: test-book ## That book in the Chromium on PATH
	$(PYTEST) -m browser

test-install: $(READY) ## Install the wheel, and the last commit, in new environments and run them
	$(PYTEST) -m install

refresh: $(READY) ## Rewrite the stored outputs and references after an intended change
	$(PY) -m tests.refresh

bench: $(READY) ## Measure speed and memory against baselines
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(PY) benchmarks/bench.py

clean: ## Remove _build and the caches; keep .venv
	rm -rf _build dist .mypy_cache .pytest_cache .ruff_cache
	find pagd tests benchmarks -name __pycache__ -prune -exec rm -rf {} +

$(READY): requirements.txt pyproject.toml
	@if [ -n "$$PYTHON" ]; then set -- "$$PYTHON"; \
	elif $(PY) -m pip --version >/dev/null 2>&1; then exit 0; \
	else set -- python3 python3.13 python3.12 python3.11 python; fi; \
	for python; do \
	  if "$$python" -c '$(SUPPORTED)' 2>/dev/null; then \
	    echo "Making .venv with $$python"; exec "$$python" -m venv --clear .venv; \
	  fi; \
	done; \
	echo "pagd needs Python 3.11, 3.12 or 3.13, and found none among: $$*" >&2; \
	echo "Install one, or name yours: make reproduce PYTHON=/path/to/python" >&2; exit 1
	@echo "Installing the pinned packages into .venv, which takes a minute or two"
	@$(PY) -m pip install --quiet --disable-pip-version-check -r requirements.txt
	@$(PY) -m pip install --quiet --disable-pip-version-check --no-deps --no-build-isolation -e .
	@touch $@
