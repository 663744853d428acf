"""Plans carbon capture and storage on two candidate networks, and compares the solve time and the cost.

The model chooses which sources to capture from, which sinks to open and which links to build, so as to store a target
amount at the least cost. The terrain, sites and prices are made up.
"""

import argparse
import time
from collections import defaultdict

import highspy
import numpy as np
from scipy.ndimage import gaussian_filter

import spanwise

SIDE = 150
SINK_SHARE, CAPTURED_SHARE = 0.25, 0.7
BUILD_PRICE, FLOW_PRICE = 1.0, 0.03  # For each unit of a link's weight: to build it, and to carry a unit.
SOURCE_PRICE, SINK_PRICE = 20.0, 60.0  # To open one.


def plan(links: tuple[spanwise.Link, ...], amounts: dict[int, float], is_sink: dict[int, bool]) -> tuple[float, float]:
    """The least cost, and the seconds that HiGHS needs to prove it."""
    model = highspy.Highs()
    model.setOptionValue("output_flag", False)
    target = CAPTURED_SHARE * sum(amount for site, amount in amounts.items() if not is_sink[site])
    inflows, captured = defaultdict(list), []
    for link in links:
        for tail, head in ((link.source, link.target), (link.target, link.source)):
            built, flow = (
                model.addBinary(obj=BUILD_PRICE * link.weight),
                model.addVariable(obj=FLOW_PRICE * link.weight),
            )
            model.addConstr(flow <= target * built)
            inflows[tail].append(-1 * flow)
            inflows[head].append(flow)
    for site, amount in amounts.items():
        opened, used = model.addBinary(obj=SINK_PRICE if is_sink[site] else SOURCE_PRICE), model.addVariable()
        model.addConstr(used <= amount * opened)
        inflows[site].append(-1 * used if is_sink[site] else used)
        captured += [] if is_sink[site] else [used]
    for terms in inflows.values():
        model.addConstr(sum(terms) == 0)
    model.addConstr(sum(captured) >= target)
    start = time.perf_counter()
    model.run()
    if model.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise SystemExit(f"HiGHS found no plan: {model.modelStatusToString(model.getModelStatus())}")
    return model.getInfo().objective_function_value, time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sites", type=int, default=20)
    count, random = parser.parse_args().sites, np.random.default_rng(0)
    hills = gaussian_filter(random.normal(size=(SIDE, SIDE)), 5)
    sites = random.choice(SIDE * SIDE, count, replace=False).tolist()
    is_sink = {site: index < SINK_SHARE * count for index, site in enumerate(sites)}
    amounts = {site: random.uniform(2, 8) * (4 if is_sink[site] else 1) for site in sites}

    problem = spanwise.as_problem(np.exp(hills / hills.std() / 2), sites)
    for method in ("gss", "delaunay"):
        links = spanwise.sparsify(problem, method).links
        cost, seconds = plan(links, amounts, is_sink)
        print(f"{method:<9} {len(links):>4} links  cost {cost:8.1f}  solved in {seconds:.1f} s")


if __name__ == "__main__":
    main()
