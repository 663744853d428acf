# PYTHON must be the interpreter that graph-tool was built for: on Debian, the system's.
PYTHON ?= /usr/bin/python3
BIN := .venv/bin
# Light optimisation compiles sooner.
BRIEF := NUMBA_OPT=1
BOUNDS_TESTS := tests/core/test_search.py tests/core/test_conformance.py
PLAIN_TESTS := tests/core/kernels tests/core/test_search.py tests/core/test_inputs.py tests/core/test_results.py
IN_PLAIN_ONLY := tests/core/kernels/test_plain_python.py

.PHONY: demo test test-slow test-bounds test-plain lint bench setup clean

demo: setup
	$(BIN)/spanwise demo

test: lint
	command -v chromium >/dev/null || sh scripts/apt-install.sh chromium
	$(BIN)/python -c "import graph_tool"
	$(BIN)/pytest -q -n 2 --dist loadgroup -m "not slow" --ignore $(IN_PLAIN_ONLY)
	$(MAKE) -j 2 test-bounds test-plain

# The Steiner problems of the conformance suite are too easy to reach the local search, so its bounds are checked here.
test-slow: setup
	$(BIN)/pytest -q -n 2 -m slow
	$(MAKE) test-bounds BOUNDS_TESTS=tests/plugins/test_steiner.py

# These two spend most of their time compiling, which two workers would both do. So each has one, side by side.
test-bounds: setup
	NUMBA_BOUNDSCHECK=1 $(BRIEF) $(BIN)/pytest -q $(BOUNDS_TESTS)

test-plain: .venv/plain/ready
	$(BRIEF) .venv/plain/bin/pytest -q $(PLAIN_TESTS)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: setup
	PYTHON=$(PYTHON) sh scripts/setup.sh bench
	$(BIN)/python tests/benchmarks/run.py $(ONLY)

setup: .venv/ready

.venv/ready: pyproject.toml scripts/setup.sh
	PYTHON=$(PYTHON) sh scripts/setup.sh
	touch $@

.venv/plain/ready: pyproject.toml scripts/setup-plain.sh | .venv/ready
	PYTHON=$(PYTHON) sh scripts/setup-plain.sh
	touch $@

clean:
	rm -rf .venv spanwise-demo
