#!/bin/sh
# Builds .venv/ with Spanwise, every extra, the development tools and Debian's graph-tool.
set -eu

if ! "$PYTHON" -c "import ensurepip, graph_tool" 2>/dev/null; then
    if ! command -v apt-get >/dev/null; then
        echo "$PYTHON cannot import graph-tool and this system has no apt-get: see Install in README.md." >&2
        exit 1
    fi
    as_root=$([ "$(id -u)" = 0 ] || echo sudo)
    $as_root apt-get update
    $as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y --no-install-recommends python3-graph-tool python3-venv
fi

"$PYTHON" -m venv --system-site-packages .venv

# graph-tool is compiled against the system's NumPy, so pip must not bring a newer one.
numpy_version=$("$PYTHON" -c "import numpy; print(numpy.__version__)")
.venv/bin/python -m pip install --quiet "numpy==$numpy_version" --editable ".[all,dev]"
