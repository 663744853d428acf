#!/bin/sh
# Builds .venv/ with Spanwise, every extra, the development tools and Debian's graph-tool.
# An argument names one more extra.
set -eu

"$PYTHON" -c "import ensurepip, graph_tool" 2>/dev/null || sh scripts/apt-install.sh python3-graph-tool python3-venv

"$PYTHON" -m venv --system-site-packages .venv

# graph-tool is compiled against the system's NumPy, so pip must not bring a newer one.
numpy_version=$("$PYTHON" -c "import numpy; print(numpy.__version__)")
.venv/bin/python -m pip install --quiet "numpy==$numpy_version" --editable ".[all,dev${1:+,$1}]"
