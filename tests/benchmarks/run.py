"""Prints each figure beside its target or peer: ``make bench``, ``make bench ONLY="search gss"`` or ``ONLY=all``."""

import importlib
import sys
from pathlib import Path

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE.parent))

if __name__ == "__main__":
    available = sorted(path.stem.removeprefix("bench_") for path in HERE.glob("bench_*.py"))
    # Groups that take many minutes run only when named.
    chosen = available if sys.argv[1:] == ["all"] else sys.argv[1:]
    for name in chosen or [name for name in available if not name.endswith("_long")]:
        if name not in available:
            sys.exit(f"no benchmark {name!r}: choose from {', '.join(available)}")
        print(f"\n== {name}")
        importlib.import_module(f"bench_{name}").main()
