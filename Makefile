PYTHON ?= python3
BIN := .venv/bin
CORE := su3cg/engine/core
# With SU3CG_PURE_PYTHON the core is neither built nor marked as built.
BUILT := $(if $(filter-out 0,$(SU3CG_PURE_PYTHON)),,.venv/.core)

PLATFORMS ?= manylinux2014_x86_64 manylinux2014_aarch64 musllinux_1_2_x86_64 \
  macosx_11_0_arm64 macosx_11_0_x86_64 win_amd64
PACKAGER := .venv/packaging

.PHONY: run quick test test-slow lint bench wheels

# Set-up is silent on standard output, so that `make -s run ARGS=... > file` is clean.
.venv/.run: pyproject.toml
	@echo "Setting up .venv" >&2
	@$(PYTHON) -m venv .venv >&2
	@$(BIN)/python -m pip install --quiet --editable . >&2
	@touch $@ $(BUILT)

# An edit to the core is compiled here. Status 3 means no compiler, and pip then fetches one.
.venv/.core: $(wildcard $(CORE)/src/*pp) $(CORE)/building/build.py $(CORE)/sources.py | .venv/.run
	@echo "Compiling the core" >&2
	@$(BIN)/python $(CORE)/building/build.py >&2 || { [ $$? = 3 ] && $(BIN)/python -m pip install --quiet --editable . >&2; }
	@touch $@

# The core is there already, and the variable keeps pip from compiling it again.
.venv/.dev: .venv/.run
	@SU3CG_PURE_PYTHON=1 $(BIN)/python -m pip install --quiet --editable ".[dev]" >&2
	@touch $@

run: .venv/.run $(BUILT)
	@$(BIN)/su3cg $(ARGS)

quick: .venv/.dev $(BUILT)
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --quick $(ARGS)

test: .venv/.dev $(BUILT)
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 $(ARGS)

test-slow: .venv/.dev $(BUILT)
	$(BIN)/pytest -m slow $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# LIBSU3 is the path of libSU3's `su3` program; RACAH that of a Python with racah-py.
bench: .venv/.run $(BUILT)
	@$(BIN)/python tests/bench/run.py $(if $(LIBSU3),--libsu3 $(LIBSU3)) $(if $(RACAH),--racah $(RACAH)) $(ARGS)

# Building wheels needs no compiler of the machine's, and none of su3cg's own dependencies.
$(PACKAGER)/.ready:
	$(PYTHON) -m venv $(PACKAGER)
	$(PACKAGER)/bin/python -m pip install --quiet hatchling patchelf ziglang
	@touch $@

wheels: $(PLATFORMS:%=wheel-%) $(PACKAGER)/.ready
	SU3CG_PURE_PYTHON=1 $(PACKAGER)/bin/python -m hatchling build

wheel-%: $(PACKAGER)/.ready
	ZIG_GLOBAL_CACHE_DIR="$$PWD/$(PACKAGER)/zig" SU3CG_PLATFORM=$* $(PACKAGER)/bin/python -m hatchling build --target wheel
