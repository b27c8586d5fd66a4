# Every path here is relative, so that the checkout may have a space in its name.
PY := .venv/bin/python
READY := .venv/.ready
PYTEST := $(PY) -m pytest -q
# Not --quiet, with which pip would not say which pin failed.
INSTALL := >.venv/pip.log $(PY) -m pip install --disable-pip-version-check --no-user \
	--only-binary :all: -c requirements.txt
REPRODUCE := set -f; $(PY) -m pagd reproduce $${ONLY:+"--only=$$ONLY"} $$PARAMS
# Notebooks that the table of contents does not list are no part of the project.
LINTED := pagd tests benchmarks $$($(PY) -m tests.helpers.listed)

# These reach the shell through the environment, so that they stay text.
override PARAMS := $(value PARAMS)
override ONLY := $(value ONLY)
export PARAMS ONLY PYTHON
# A copied checkout tests its own code, wherever its .venv was made.
export PYTHONPATH := $(CURDIR)

.PHONY: help reproduce lab pdf test lint lint-scripts test-unit test-notebooks test-book test-browser test-pdf \
	test-proofs test-install test-latest test-pins refresh bench bench-chapters clean stale
ifndef TOGETHER
.NOTPARALLEL:
endif

# One build in _build/test serves all the targets that are named together.
BUILDER := pagd
BUILT := $(if $(filter test,$(MAKECMDGOALS)),test,test-book)
WITH_PDF := $(if $(filter test-pdf,$(MAKECMDGOALS)),--pdf)
UNMIXED := $(if $(filter output-sync,$(.FEATURES)),--output-sync=line)

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "make %-15s %s\n", $$1, $$2}' Makefile

reproduce: $(READY) ## Write figures, notebooks and the book to _build; takes PARAMS="gamma=4 steps=2000 seed=1" and ONLY=step2
	@$(REPRODUCE)

lab: $(READY)-lab ## Open the reader's notebooks in JupyterLab, after building them if there are none
	@[ -f _build/notebooks/index.ipynb ] || $(PY) -m pagd reproduce
	@echo "The next build replaces these notebooks. To keep your changes, save under another name."
	JUPYTER_PREFER_ENV_PATH=1 $(PY) -m jupyterlab --allow-root --ServerApp.root_dir=_build \
	  --ServerApp.use_redirect_file=False --LabApp.default_url=/lab/tree/notebooks/index.ipynb

pdf: $(READY) ## As reproduce, and also _build/book.pdf; needs TeX
	@$(REPRODUCE) --pdf

# The book is built from nbval's run of the chapters, so test-book does the work of test-notebooks.
test: $(READY)-lint $(READY)-test ## lint, test-unit, test-notebooks and test-book, side by side and with one run of the chapters
	@$(MAKE) -j3 --no-print-directory $(UNMIXED) TOGETHER=yes WITH_PDF=$(WITH_PDF) \
	  BUILDER=tests.helpers.checked_build test-book test-unit lint

lint: $(READY)-lint $(READY)-test ## ruff and mypy
	$(PY) -m ruff check $(LINTED)
	$(PY) -m ruff format --check $(LINTED)
	$(PY) -m mypy

lint-scripts: node_modules ## Biome on the book's JavaScript and CSS; needs Node.js
	npx --no-install biome ci --error-on-warnings

test-unit: $(READY)-test ## The unit tests
	$(PYTEST) -n 2 --dist loadfile --no-loadscope-reorder

test-notebooks: $(READY)-test ## nbval on every chapter, with the data of every figure; takes ONLY
	chapters=$$($(PY) -m tests.helpers.listed $${ONLY:+"$$ONLY"}) && \
	  $(PYTEST) $(if $(ONLY),,-n 2 --dist loadfile) --nbval --nbval-current-env $$chapters

test-book: $(READY)-test ## Build into _build/test, where any warning fails, and check pages and notebooks
	$(PY) -m $(BUILDER) reproduce --out _build/test $(WITH_PDF)
	$(PYTEST) -m built tests/book tests/pipeline

test-browser: $(BUILT) $(READY)-browser $(READY)-lab ## That book in the Chromium on PATH, and its notebooks in JupyterLab
	$(PYTEST) -m browser

test-pdf: $(BUILT) ## Also typeset that book, and check the PDF; needs TeX and Poppler
	$(PYTEST) -n 2 -m pdf

test-proofs: $(READY)-test ## Check proofs/; needs Coq
	$(PYTEST) -m proofs

test-install: $(READY)-test ## Install in new environments, from the pins, and run what a user would
	$(PYTEST) -m install

test-latest: $(READY)-test ## The same with the newest release of every dependency
	PAGD_UNPINNED=1 $(PYTEST) -m install

test-pins: $(READY)-test $(READY)-pins ## Check that every pin has a wheel for each system and Python
	$(PYTEST) -m pins

refresh: $(READY) ## Rewrite the stored outputs and references after an intended change; takes ONLY
	$(PY) -m tests.helpers.refresh $${ONLY:+"$$ONLY"}

bench: $(READY) ## Measure speed and memory against baselines
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(PY) benchmarks/bench.py

bench-chapters: $(READY) ## Measure each chapter's memory at steps=1000000
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(PY) benchmarks/chapters.py

clean: ## Remove _build and the caches; keep .venv and node_modules
	rm -rf _build dist .mypy_cache .pytest_cache .ruff_cache
	find pagd tests benchmarks -name __pycache__ -prune -exec rm -rf {} +

# A .venv holds absolute paths, so it goes stale when its Python or its folder changes. Then make
# builds it again, but only if make created it, as the signature in pyvenv.cfg shows. That of an
# earlier release has none, and is known by --clear and .ready, unless make only borrowed it.
SIGNATURE := made-by-make
BORROWED := .venv/.borrowed
IS_SIGNED := grep -qs $(SIGNATURE) .venv/pyvenv.cfg
IS_EARLIER := { [ -f $(READY) ] && [ ! -f $(BORROWED) ] && grep -qs -e --clear .venv/pyvenv.cfg; }
IS_OURS := { [ ! -L .venv ] && { $(IS_SIGNED) || $(IS_EARLIER); }; }
IS_IN_PLACE := grep -qsF " $$(pwd -P)/.venv" .venv/pyvenv.cfg
HAS_PIP := $(PY) -c "import os, pip.__main__, sys; sys.exit(not os.path.samefile(sys.prefix, '.venv'))"
IS_USABLE := { $(HAS_PIP) 2>/dev/null && { $(IS_IN_PLACE) || ! $(IS_OURS); }; }

# A Python that the pins cover comes first; a newer one is worth a try.
# lib goes before the rest, as that is slow, and an interruption must leave the signature.
$(READY): requirements.txt pyproject.toml $(shell $(IS_USABLE) || echo stale)
	@rmdir .venv 2>/dev/null; \
	if [ -e .venv ] && ! $(IS_OURS); then \
	  $(IS_USABLE) || $(NOT_OURS); \
	  echo "Installing into the .venv that is already here"; touch $(BORROWED); exit 0; \
	elif [ -n "$$PYTHON" ]; then set -- "$$PYTHON"; \
	elif [ -f $@ ] && $(IS_USABLE); then exit 0; \
	else set -- python3 python3.14 python3.13 python3.12 python3.11 python; fi; \
	for newest in 14 99; do for python; do \
	  if "$$python" -c "import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, $$newest))" 2>/dev/null; then \
	    echo "Making .venv with $$python"; rm -rf $@ .venv/lib; \
	    exec "$$python" -m venv --clear --prompt $(SIGNATURE) .venv; \
	  fi; \
	done; done; \
	echo "pagd needs Python 3.11 or later, and found none among: $$*" >&2; \
	echo "Install one, or name yours: make reproduce PYTHON=/path/to/python" >&2; exit 1
	@echo "Installing the pinned packages into .venv, which takes a minute or two"
	@$(INSTALL) editables hatchling && $(INSTALL) --no-build-isolation -e . || $(CANNOT_INSTALL)
	@touch $@

node_modules: package.json package-lock.json
	npm ci --silent --no-audit --no-fund
	@touch $@

# One group of pyproject.toml's optional dependencies.
$(READY)-%: $(READY)
	@echo "Installing the pinned packages for: $*"
	@$(INSTALL) --no-build-isolation -e ".[$*]" || $(CANNOT_INSTALL)
	@touch $@

NOT_OURS = { \
	echo "make did not create .venv, and finds no Python with pip in it. It has changed nothing." >&2; \
	echo "Move it aside, and make will create its own:  mv .venv .venv-mine" >&2; exit 1; }

CANNOT_INSTALL = { tail .venv/pip.log >&2; \
	echo "The pinned packages could not be installed for $$($(PY) --version); pip says why above." >&2; \
	$(PY) -c "import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 14))" || { \
	  echo "They are pinned for Python 3.11 to 3.14. Remove .venv, and name one of those:" >&2; \
	  echo "  make reproduce PYTHON=python3.14" >&2; }; exit 1; }
