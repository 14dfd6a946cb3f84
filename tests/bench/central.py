"""Central solvers: central.py luby|greedy FILE.csv, on a graph that `reknit graph --output` wrote.

It prints what measure.py reads.
"""

import csv
import json
import os
import sys
import time

Edges = list[tuple[int, int]]


def read(path: str) -> tuple[int, Edges]:
    """Nodes are numbered in the order of their names, which keeps a generator's numbers."""
    with open(path, newline="") as file:
        pairs = [(row["source"], row["target"]) for row in csv.DictReader(file)]
    names = {name for pair in pairs for name in pair if name}
    number = {name: i for i, name in enumerate(sorted(names, key=lambda name: (len(name), name)))}
    return len(names), [(number[one], number[other]) for one, other in pairs if other]


def luby(nodes: int, edges: Edges) -> float:
    """At the better of one thread and all."""
    import networkit

    graph = networkit.Graph(nodes)
    for one, other in edges:
        graph.addEdge(one, other)
    times = []
    for threads in 1, len(os.sched_getaffinity(0)):
        networkit.setNumberOfThreads(threads)
        start = time.perf_counter()
        networkit.independentset.Luby().run(graph)
        times.append(time.perf_counter() - start)
    return min(times)


def greedy(nodes: int, edges: Edges) -> float:
    import rustworkx

    graph = rustworkx.PyGraph()
    graph.add_nodes_from(range(nodes))
    graph.extend_from_edge_list(edges)
    start = time.perf_counter()
    rustworkx.graph_greedy_color(graph)
    return time.perf_counter() - start


if __name__ == "__main__":
    solver = {"luby": luby, "greedy": greedy}[sys.argv[1]]
    print(json.dumps({"round_seconds": solver(*read(sys.argv[2]))}))
