# Every target makes its own environment in .venv. Choose the interpreter with `make test PYTHON=python3.13`.
PYTHON ?= python3
PYTEST_FLAGS ?= -q -n auto --maxprocesses 4
BIN := .venv/bin
TRAIN := $(BIN)/tfs train
FEWER := --limit training_translations=

DECLARATIONS := $(shell find tfs -name '*.pxd')
COMPILED_SOURCES := $(DECLARATIONS) $(DECLARATIONS:.pxd=.py)

# A module that fails to compile runs interpreted, so an older build of it must not be left to take its place.
REMOVE_BUILDS := rm -rf build/lib.* $(DECLARATIONS:.pxd=.*.so)

.PHONY: setup demo test lint models

setup: .venv/compiled

demo: setup
	$(BIN)/tfs --version
	$(BIN)/tfs translate --from de --to en "Dienstag würde bei mir besser passen."

test: setup
	$(BIN)/pytest $(PYTEST_FLAGS)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Learns the bundled ranking models again. TEXT is a folder with Tatoeba's pairs; see transfer/models/README.md.
models: setup
	@test -n "$(TEXT)" || { echo "usage: make models TEXT=FOLDER" >&2; exit 2; }
	$(TRAIN) -g transfer/de-en --from de --to en -o transfer/models/de-en.mem $(TEXT)/de-en-train.jsonl.xz
	$(TRAIN) -g transfer/de-en --from en --to de -o transfer/models/en-de.mem --swap $(FEWER)1500 $(TEXT)/de-en-train.jsonl.xz
	$(TRAIN) -g transfer/de-fr --from de --to fr -o transfer/models/de-fr.mem $(FEWER)600 $(TEXT)/de-fr-train.jsonl.xz

.venv/installed: pyproject.toml setup.py
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(REMOVE_BUILDS)
	$(BIN)/pip install --quiet -e '.[dev]'
	touch $@ .venv/compiled

# Installing compiles too, so the sources are compared with the stamp only after it.
.venv/compiled: $(COMPILED_SOURCES) | .venv/installed
	@if [ ! -e $@ ] || [ -n "$$(find $(COMPILED_SOURCES) -newer $@)" ]; then \
		echo "compiling the kernel"; \
		$(REMOVE_BUILDS) && $(BIN)/python setup.py --quiet build_ext --inplace && touch $@; \
	fi
