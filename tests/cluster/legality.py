"""The problems' definitions, applied to a node-link result. It shares no code with the product."""

from collections import defaultdict


def faults_in(result, rule, on, colors):
    """The nodes or edges that are undecided or break the rule."""
    if on == "nodes":
        output = {node["id"]: node["output"] for node in result["nodes"]}
        pairs = [(edge["source"], edge["target"]) for edge in result["edges"]]
    else:
        output = {(edge["source"], edge["target"]): edge["output"] for edge in result["edges"]}
        at_node = defaultdict(list)
        for edge in output:
            for end in edge:
                at_node[end].append(edge)
        pairs = [(a, b) for edges in at_node.values() for a in edges for b in edges if a < b]
    undecided = [item for item, color in output.items() if color not in range(1, colors + 1)]
    if undecided:
        return undecided
    seen = defaultdict(list)
    for one, other in pairs:
        seen[one].append(output[other])
        seen[other].append(output[one])

    def breaks_rule(own, others):
        if own in others and (rule == "proper" or own < colors):
            return True
        if rule == "maximal":
            return own == colors and not set(range(1, colors)) <= set(others)
        return rule == "incremental" and len([c for c in others if c < own]) < own - 1

    return [item for item, color in output.items() if breaks_rule(color, seen[item])]


def assert_mis(result):
    assert faults_in(result, "incremental", "nodes", 2) == []


def assert_matching(result):
    assert faults_in(result, "incremental", "edges", 2) == []
