#!/usr/bin/python3
"""Compares how reknit and NetworkX load one large edge list, and how reknit's cost grows.

The list is random, so that nothing is gained from locality. Every figure is a ratio of CPU time or
of peak memory within this run. Exits 1 if a target is missed.
"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

EDGES_PER_NODE = 10
LEAST_SPEEDUP = 10
# Four times the edges would cost a quadratic loader four times as much for each.
SCALE = 4
MOST_GROWTH = 2

NETWORKX = """
import json, os, sys, networkx
graph = networkx.read_edgelist(sys.argv[1], data=False)
edges = graph.number_of_edges() - networkx.number_of_selfloops(graph)
print(json.dumps({"nodes": len(graph), "edges": edges}), flush=True)
os._exit(0)  # Freeing the graph is no part of loading it.
"""


class Load(NamedTuple):
    cpu_seconds: float
    peak_mib: float
    nodes: int
    edges: int


def write_edge_list(path: Path, edges: int) -> None:
    nodes = edges // EDGES_PER_NODE
    draw = random.Random(edges).random
    with path.open("w", encoding="ascii") as file:
        file.writelines(f"{int(draw() * nodes)}\t{int(draw() * nodes)}\n" for _ in range(edges))


def measure(name: str, command: list[str], repeats: int) -> Load:
    """The quickest of several loads, since other work on the machine can only slow one down."""
    loads = []
    for _ in range(repeats):
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
            _, status, usage = os.wait4(process.pid, 0)
            output, errors = process.communicate()
        if status != 0:
            sys.exit(f"{name} failed: {errors.decode()}")
        counts = json.loads(output)
        seconds = usage.ru_utime + usage.ru_stime
        loads.append(Load(seconds, usage.ru_maxrss / 1024, counts["nodes"], counts["edges"]))
    best = min(loads)
    print(f"{name:9}{best.edges:>11} edges{best.cpu_seconds:8.2f} s{best.peak_mib:7.0f} MiB")
    return best


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="the build folder")
    parser.add_argument("--edges", type=int, default=10_000_000)
    args = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.txt")
        reknit = [str(args.build / "bin" / "reknit"), "graph", str(path), "--json"]
        write_edge_list(path, args.edges // SCALE)
        small = measure("reknit", reknit, repeats=3)
        write_edge_list(path, args.edges)
        large = measure("reknit", reknit, repeats=3)
        other = measure("NetworkX", [sys.executable, "-c", NETWORKX, str(path)], repeats=1)

    if (large.nodes, large.edges) != (other.nodes, other.edges):
        sys.exit(f"the graphs differ: {large} and {other}")
    speedup = other.cpu_seconds / large.cpu_seconds
    time_growth = large.cpu_seconds / small.cpu_seconds / SCALE
    memory_growth = large.peak_mib / small.peak_mib / SCALE
    print(f"{speedup:.1f} times as fast as NetworkX (at least {LEAST_SPEEDUP} wanted)")
    print(f"{other.peak_mib / large.peak_mib:.1f} times less memory")
    print(f"{SCALE} times the edges cost {time_growth:.2f} times the time an edge, and ", end="")
    print(f"{memory_growth:.2f} times the memory (at most {MOST_GROWTH} wanted)")
    return 0 if speedup >= LEAST_SPEEDUP and max(time_growth, memory_growth) <= MOST_GROWTH else 1


if __name__ == "__main__":
    sys.exit(main())
