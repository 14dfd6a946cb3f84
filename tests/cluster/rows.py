"""The 13 rows of the paper's Table 1, and a scenario with every register and topology fault."""

# What follows --algorithm; the rule; what it labels.
ROWS = [
    (["mis"], "incremental", "nodes"),
    (["coloring"], "proper", "nodes"),
    (["tight-coloring"], "proper", "nodes"),
    (["maximal-coloring", "--colors", "3"], "maximal", "nodes"),
    (["incremental-coloring", "--colors", "4"], "incremental", "nodes"),
    (["matching"], "incremental", "edges"),
    (["ssmm"], "incremental", "edges"),
    (["edge-coloring"], "proper", "edges"),
    (["tight-edge-coloring"], "proper", "edges"),
    (["tight-coloring", "--line-graph"], "proper", "edges"),
    (["maximal-edge-coloring", "--colors", "3"], "maximal", "edges"),
    (["maximal-coloring", "--colors", "3", "--line-graph"], "maximal", "edges"),
    (["incremental-edge-coloring", "--colors", "4"], "incremental", "edges"),
]


def every_fault(on, edge, apart, victim):
    """`edge` is an edge, `apart` two nodes without one, and `victim` a fifth node."""
    end = {"node": edge[0]} | ({"neighbor": edge[1]} if on == "edges" else {})
    steps = [
        {"corrupt": {"nodes": list(edge)}},
        {"set-output": end | {"value": 1}},
        {"rewire": {"nodes": [edge[0]]}},
        {"wait": 2},
        {"add-edge": list(apart)},
        {"set-output": end | {"value": 1000}},
        {"wait": 1},
        {"remove-edge": list(edge)},
        {"add-node": {"id": "new", "neighbors": list(edge)}},
        {"remove-node": victim},
        {"wait": "legal"},
        {"corrupt": {"count": 5, "near": "new"}},
        {"repeat": {"times": 3, "steps": [{"corrupt": {"count": 4}}, {"wait": 3}]}},
        {"rewire": {"count": 5}},
    ]
    return {"steps": steps}
