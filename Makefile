# Every target makes its own environment in .venv. Choose the interpreter with `make test PYTHON=python3.13`.
PYTHON ?= python3
PYTEST_FLAGS ?= -q -n auto --maxprocesses 4
BIN := .venv/bin

DECLARATIONS := $(shell find tfs -name '*.pxd')
COMPILED_SOURCES := $(DECLARATIONS) $(DECLARATIONS:.pxd=.py)

# A module that fails to compile runs interpreted, so an older build of it must not be left to take its place.
REMOVE_BUILDS := rm -rf build/lib.* $(DECLARATIONS:.pxd=.*.so)

.PHONY: setup demo test lint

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
