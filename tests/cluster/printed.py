"""What node processes print with --print-outputs, judged with no help from a coordinator."""

import json

from harness import until
from legality import faults_in


def lines_of(process):
    lines = process.out.read_text().splitlines(keepends=True)
    return [json.loads(line) for line in lines if line.endswith("\n")]


def latest(*processes):
    """The last line about each output that is still there, by node and neighbour."""
    entries = {}
    for process in processes:
        for entry in lines_of(process):
            key = (entry["node"], entry.get("neighbor"))
            entries[key] = entry
            if entry.get("removed"):
                del entries[key]
    return entries


def printed(*processes):
    return {key: entry["output"] for key, entry in latest(*processes).items()}


def is_legal(outputs, nodes, edges, rule="incremental", colors=2):
    """Whether `outputs` are those of exactly these nodes, or edges, and keep the rule."""
    edges = [edge for edge in edges if set(edge) <= set(nodes)]
    on_nodes = any(neighbor is None for _, neighbor in outputs)
    ends = {(node, None) for node in nodes} if on_nodes else {*edges, *(e[::-1] for e in edges)}
    if set(outputs) != ends or any(outputs.get(e) != outputs.get(e[::-1]) for e in edges):
        return False
    result = {
        "nodes": [{"id": node, "output": outputs.get((node, None))} for node in nodes],
        "edges": [{"source": a, "target": b, "output": outputs.get((a, b))} for a, b in edges],
    }
    return not faults_in(result, rule, "nodes" if on_nodes else "edges", colors)


def heal(processes, edges, all_edges=None, **rule):
    """Waits until the processes, by their nodes' names, are legal on `edges` and name as unreachable
    exactly the neighbours that they lack of `all_edges`. Returns the outputs."""

    def neighbors(node, among):
        return {end for edge in among if node in edge for end in edge} - {node}

    def healed():
        entries = latest(*processes.values())
        outputs = {key: entry["output"] for key, entry in entries.items()}
        for (node, _), entry in entries.items():
            missing = neighbors(node, all_edges or edges) - (neighbors(node, edges) & {*processes})
            if set(entry.get("unreachable", [])) != missing:
                return None
        return is_legal(outputs, list(processes), edges, **rule) and outputs

    return until(healed, "legal outputs")


def ring(size):
    return [(str(node), str((node + 1) % size)) for node in range(size)]
