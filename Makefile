# PYTHON must be the interpreter that graph-tool was built for: on Debian, the system's.
PYTHON ?= /usr/bin/python3
BIN := .venv/bin

.PHONY: demo test lint bench setup clean

demo: setup
	$(BIN)/spanwise demo

test: lint
	command -v chromium >/dev/null || sh scripts/apt-install.sh chromium
	$(BIN)/python -c "import graph_tool"
	$(BIN)/pytest -q -n 2 --dist loadgroup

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

clean:
	rm -rf .venv spanwise-demo
