"""Calls that must raise `InputError`. Run as a script, as a missing check may crash or hang the interpreter.

It prints a line for each call: the error, provided that the search and the workspace still work after it.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

import spanwise
from spanwise import kernels
from spanwise.search import Search, distance_table  # noqa: F401

# Each call, and words of its error. The network is a path of 40 vertices, of which the latest search reached 0 to 3.
CALLS = {
    "Search(None)": "must be of type Network",
    **{f"search.route_to({bad})": "`target`" for bad in ("-1", "40", "2**70", "1.5", "'1'", "None", "nan", "[1, 2]")},
    "search.route_to(9)": "did not reach",
    **{f"search.route({bad}, 1)": "`source`" for bad in ("-1", "2**63", "2**70", "0.5", "None", "'a'")},
    "search.route(0, 2**40)": "`target`",
    **{f"search.run({bad})": "`sources`" for bad in ("[[0, 1]]", "[[0], [1, 2]]", "[inf]", "[True]", "[0, -1]")},
    "search.run(0, [40])": "`targets`",
    **{f"search.run(0, limit={bad})": "`limit`" for bad in ("nan", "None", "'far'")},
    **{f"search.run([0, 1], head_starts={bad})": "`head_starts`" for bad in ("[1] * 3", "nan", "[0, -inf]", "'a'")},
    "search.run(0, steering=(1, 2, 3))": "Steering",
    "search.run(0, steering=steering._replace(kind=steering.kind[:5]))": "39 kinds",
    "search.run(0, steering=steering._replace(toll=np.zeros(41)))": "40 tolls",
    "search.run(0, steering=steering._replace(kind=np.zeros(39)))": "integers",
    "search.run(0, steering=steering._replace(factor=[1.0]))": "steering.factor",
    "steering.kind[2] = 2; search.run(0, steering=steering)": "no entry",
    "search.run(0, steering=steering._replace(kind=np.full(39, -9**9)))": "no entry",
    **{f"steering.factor[0] = {bad}; search.run(0, steering=steering)": "factor must not" for bad in ("-1", "nan")},
    **{f"steering.toll[2] = {bad}; search.route(0, 9, steering=steering)": "toll must not" for bad in ("-9", "nan")},
    **{f"search.new_steering({bad})": "`kinds`" for bad in ("0", "-1", "10**12", "1.5")},
    **{
        f"search.via[{at}] = {bad}; search.route_to(3)": "no source"
        for at, bad in ((2, 2), (2, 2**30), (2, 38), (3, 0))
    },
    "elsewhere(search._work.distance, search.run, 0)": "another thread",
    "elsewhere(search._work.distance, search.route, 0, 1)": "another thread",
    **{f"distance_table(network, {bad})": "`sources`" for bad in ("[0, 40]", "[0.5]", "['a']", "[[0, 1]]", "None")},
    "distance_table(network, [0], [-1])": "`targets`",
    "distance_table(network, np.zeros(10**6, int))": "memory",
    "distance_table([[0, 1]], [0])": "Network",
    "distance_table(network, [0], context=4)": "Context",
    "dijkstra(graph, work, [40], [0], [], inf, None)": "`sources`",
    "dijkstra(graph, work, [0], [0], [-1], inf, None)": "`targets`",
    "dijkstra(graph, work, [0, 1, 2], [0, 0], [], inf, None)": "`head_starts`",
    "dijkstra(graph, work, [0], [0], [], inf, steering._replace(toll=np.zeros(2)))": "tolls",
    "explore(None, work)": "Adjacency or Lattice",
    "explore(graph, new_workspace(build_adjacency(2, [0], [1], [1]), [1]))": "work.distance",
    "explore(graph, work._replace(heap_key=np.zeros(1)))": "work.heap_key",
    "explore(graph, work._replace(via=work.via[:2]))": "work.via",
    "explore(graph, work._replace(bucket_size=work.bucket_size + 10**6))": "altered",
    "explore(graph, work._replace(reached_count=np.array([-5])))": "altered",
    "explore(graph, work._replace(buckets_per_unit=nan))": "altered",
    "explore(graph._replace(weight=graph.weight[:3]), work)": "graph.weight",
    **{f"graph.{name}[5] = 2**30; explore(graph, work)": "broken" for name in ("head", "stop", "edge")},
    "graph.first[5] = -2**30; explore(graph, work)": "broken",
    "graph.weight[:] = -1; explore(graph, work)": "negative weight",
    "explore(lattice._replace(offset=lattice.offset * 10**7), work)": "broken",
    "explore(lattice._replace(width=0), work)": "graph.width",
    "explore(lattice._replace(width=1), work)": "graph.half_length",
    "elsewhere(work.distance, explore, graph, work)": "another thread",
    "trace(graph, search.via, -1)": "`target`",
    "trace(graph, search.via[:2], 1)": "`via`",
    "trace(graph, np.zeros(40, np.int32), 1)": "no source",
    "trace(lattice, np.full(40, 2**30, np.int32), 1)": "no source",
    "new_workspace(network, [1])": "Adjacency or Lattice",
    "new_workspace(graph, ['a'])": "`sample_weights`",
    "heap_push(keys, items, 4, 1.0, 1)": "full",
    "heap_push(keys, items[:1], 2, 1.0, 1)": "`size`",
    "heap_push(keys, items, -10**9, 1.0, 1)": "`size`",
    "heap_push(keys, items, 0, nan, 1)": "`key`",
    "heap_push(keys, items, 0, 1.0, 2**40)": "`item`",
    "heap_push([0.0], items, 0, 1.0, 1)": "`keys`",
    "keys.flags.writeable = False; heap_pop(keys, items, 1)": "read-only",
    "heap_pop(keys, items, 0)": "empty",
    "heap_pop(keys, items, 10**9)": "`size`",
    "find_set(np.arange(3), 3)": "`member`",
    "find_set(np.array([1, 2, 0]), 0)": "root",
    "find_set(np.array([1, 10**9]), 0)": "root",
    "find_set(np.zeros(3), 0)": "integers",
    "append_arc(graph, 0, 1, 1.0, 0)": "no room",
    "append_arc(graph, 39, 1, 1.0, 0)": "no room",
    "append_arc(graph, -1, 1, 1.0, 0)": "`tail`",
    "graph.stop[0] = 0; append_arc(graph, 0, 40, 1.0, 0)": "`head`",
    "graph.stop[0] = 0; append_arc(graph, 0, 1, 1.0, 39)": "`edge`",
    "append_arc(lattice, 0, 1, 1.0, 0)": "Adjacency",
    "build_adjacency(2, [0], [10**9], [1], True)": "`targets`",
    "build_adjacency(2, [-1], [1], [1])": "`sources`",
    "build_adjacency(2, [0, 0], [1, 1], [1])": "equally long",
    **{f"build_adjacency({bad}, [], [], [])": "`vertex_count`" for bad in ("-1", "2**40")},
    "arc_slots(graph, 40)": "`tail`",
    **{f"arc(graph, 1, {bad})": "`slot`" for bad in (0, 3)},
    "other_end(graph, 39, 0)": "`edge`",
    "new_arcs(None)": "Cloud",
    "list_arcs(cloud, 0, new_arcs(graph))": "too little room",
    "TreeGrower(graph, lengths, 40, 1, 1)": "`root`",
    "TreeGrower(graph, lengths, 0, nan, 1)": "`cable`",
    **{
        f"grow(graph, lengths._replace({name}=np.ones(3)))": name
        for name in ("cable_factor", "trench_factor", "trench")
    },
    "grow(graph, lengths, [0, -1])": "`ranks`",
    "grow(graph._replace(head=graph.head + 10**9), lengths)": "broken",
    "grow(graph._replace(stop=graph.stop + 10**9), lengths)": "broken",
    "grow(cloud._replace(cube=cloud.cube + 10**9), lengths)": "broken",
    "grow(cloud._replace(runs=cloud.runs * 10**6), lengths)": "broken",
    "grow(cloud._replace(x=cloud.x[:2]), lengths)": "graph.x",
    "grower.tree = grower.tree._replace(depth=np.zeros(1)); grower.grow([0])": "tree.depth",
    "elsewhere(grower._cost, grower.grow, [0])": "another thread",
    "kernel(3)": "Python function",
}


def explore(graph, work):
    kernels.dijkstra(graph, work, [0], [0], [], np.inf, None)
    return work.distance


def grow(graph, lengths, ranks=(0,) * 40):
    kernels.TreeGrower(graph, lengths, 0, 1, 1).grow(ranks)


def elsewhere(array, function, *arguments):
    """Make a call on another thread while this one is at work in the array."""
    with kernels.arguments.SoleUse(array, ""), ThreadPoolExecutor(1) as thread:
        thread.submit(function, *arguments).result()


def outcome(call):
    network = spanwise.EdgeList(range(39), range(1, 40))
    search, graph = Search(network), kernels.build_adjacency(40, range(39), range(1, 40), np.ones(39))
    search.run(0, limit=3)
    work, lengths = kernels.new_workspace(graph, [1]), kernels.Lengths(np.ones(40), np.ones(40), np.zeros(0))
    names = {
        **vars(kernels), **globals(), **locals(), "nan": np.nan, "inf": np.inf,
        "steering": search.new_steering(), "keys": np.zeros(4), "items": np.zeros(4, np.int32),
        "lattice": spanwise.Raster(np.ones((5, 8))).flat(), "grower": kernels.TreeGrower(graph, lengths, 0, 1, 1),
        "cloud": spanwise.PointCloud(np.random.default_rng(0).random((40, 2)), radius=2).flat(),
    }  # fmt: skip
    try:
        exec(call, names)
    except spanwise.InputError as error:
        recovered = search.run(0).tolist() == explore(network.flat(), work).tolist() == list(range(40))
        return error.args[0] if recovered else "the next search was wrong"
    except Exception as error:
        return type(error).__name__
    return "accepted"


if __name__ == "__main__":
    for call in CALLS:
        print(outcome(call), flush=True)  # noqa: T201
