"""How many published optima the exact methods prove in a minute each."""

import math
from functools import partial

import spanwise
from measure import published, show, timed


def prove(folder, method, **options):
    unproved, slowest, instances = [], 0, published(folder)
    for name, problem, best in instances:
        seconds, result = timed(partial(spanwise.sparsify, problem, method, time_limit=60, **options))
        if not result.details["optimal"]:
            unproved.append(f"{name} (gap {result.details['gap']:.1%})")
            continue
        slowest = max(slowest, seconds)
        if not math.isclose(result.weight, best, rel_tol=1e-7):
            show(f"  {name} disagrees", f"{result.weight} here, {best} published")
    show(
        folder, f"{len(instances) - len(unproved)} of {len(instances)} proved, within {slowest:.1f} s; open: {unproved}"
    )


def main():
    prove("steiner/steinlib", "steiner", algorithm="exact")
    prove("steiner/pace-exact", "steiner", algorithm="exact")
    prove("subset-spanner", "exact-spanner", stretch=2)
