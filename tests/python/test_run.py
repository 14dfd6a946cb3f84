"""run(), replay() and sweep(): graphs in, results out, and the command line's behaviour."""

import json
import pickle
from dataclasses import dataclass
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from harness import reknit as command
from harness import reknit_json

import reknit

KARATE = nx.karate_club_graph()
FAULTS = [{"corrupt": {"count": 5}}, {"wait": "legal"}, {"remove-node": 3}]


def on_the_command_line(graph, algorithm, *more):
    return reknit_json("run", "--graph", graph, "--algorithm", algorithm, "--seed", 1, *more)


def is_mis(graph, outputs):
    inside = {node for node in graph if outputs[node] == 1}
    return nx.is_dominating_set(graph, inside) and not graph.subgraph(inside).edges


@pytest.mark.parametrize("algorithm", ["mis", "coloring", "matching"])
def test_a_networkx_graph_has_the_digest_of_its_file(algorithm):
    graph = nx.les_miserables_graph()
    nx.write_graphml(graph, "g.graphml")
    faults = [{"corrupt": {"count": 5}}, {"wait": 2}, {"remove-node": "Javert"}]
    Path("faults.json").write_text(json.dumps({"steps": faults}))
    there = on_the_command_line("g.graphml", algorithm, "--scenario", "faults.json")
    for source, scenario in (graph, faults), (Path("g.graphml"), "faults.json"):
        here = reknit.run(source, algorithm, seed=1, scenario=scenario)
        assert (here.legal, here.digest, here["rounds"]) == (True, there["digest"], there["rounds"])
        assert here.summary.keys() == there.keys()


def test_an_edge_array_has_the_digest_of_its_file_and_is_indexed_by_number():
    edges = np.random.default_rng(1).permutation(np.array(KARATE.edges))
    np.savetxt("edges.txt", edges, "%d")
    digest = on_the_command_line("edges.txt", "mis")["digest"]
    for given in edges, edges.astype(np.uint8), np.loadtxt("edges.txt"), pd.DataFrame(edges):
        result = reknit.run(given, "mis", seed=1)
        assert result.digest == digest
        assert is_mis(KARATE, result.array) and list(result.outputs) == list(range(34))
    assert list(reknit.run(np.array([[2**40, -5], [-5, 7]]), "mis").outputs) == [-5, 7, 2**40]


def test_a_sparse_matrix_has_the_digest_of_its_file_and_keeps_lone_nodes():
    graph = nx.disjoint_union(KARATE, nx.empty_graph(2))
    matrix = nx.to_scipy_sparse_array(graph)
    scipy.io.mmwrite("g.mtx", matrix)
    result = reknit.run(matrix, "mis", seed=1)
    assert result.digest == on_the_command_line("g.mtx", "mis")["digest"]
    assert is_mis(graph, result.array)


@dataclass(frozen=True)
class Mast:
    number: int

    def __str__(self):
        return "mast"


def test_any_hashable_is_a_node_also_in_scenarios():
    nodes = [1, "1", (1, 2), "(1, 2)", "", "a\0b", "\ud800", "x" * 9000, Mast(1), Mast(2), 2.5]
    graph = nx.cycle_graph(nodes)
    steps = [{"remove-node": "1"}, {"add-node": {"id": Mast(3), "neighbors": [1, Mast(2)]}}]
    result = reknit.run(graph, "mis", seed=1, scenario=steps)
    graph.remove_node("1")
    graph.add_edges_from([(Mast(3), 1), (Mast(3), Mast(2))])
    assert list(result.outputs) == list(graph) and is_mis(graph, result.outputs)
    assert "1" not in result.outputs and result.array.tolist() == list(result.outputs.values())


def test_an_edge_is_found_in_either_order():
    graph = nx.grid_2d_graph(4, 4)
    outputs = reknit.run(graph, "matching", seed=1).outputs
    assert len(outputs) == len(graph.edges)
    assert all(outputs[b, a] == outputs[a, b] == outputs.get((b, a)) for a, b in graph.edges)
    assert nx.is_maximal_matching(graph, {edge for edge in outputs if outputs[edge] == 1})
    with pytest.raises(KeyError):
        outputs[(0, 0), (3, 3)]


def test_generators_give_numbers_and_files_give_names():
    Path("g.txt").write_text("007 7\n7 a\n")
    assert list(reknit.run("ring:3", "mis").outputs) == [0, 1, 2]
    outputs = reknit.run("g.txt", "mis").outputs
    assert list(outputs) == ["007", "7", "a"] and outputs[7] == outputs["7"]


@pytest.mark.parametrize(
    ("graph", "warning"),
    [
        (nx.DiGraph([(0, 1), (1, 0), (1, 2)]), "directed"),
        (nx.MultiGraph([(0, 1), (0, 1), (1, 2)]), "multigraph"),
        (nx.Graph([(0, 1), (1, 1), (1, 2)]), "1 of its 3 edges"),
        (np.array([[0, 1], [1, 0], [1, 2]]), "1 of its 3 edges"),
        (scipy.sparse.csr_array([[0, 1, 0], [0, 0, 1], [0, 0, 0]]), "directed"),
    ],
)
def test_a_graph_is_made_simple_with_one_warning_at_the_call(graph, warning):
    with pytest.warns(UserWarning, match=warning) as heard:
        assert reknit.run(graph, "mis").edges == 2
    assert [one.filename for one in heard] == [__file__]


def test_attributes_and_dicts_are_inputs():
    graph = nx.path_graph([(0, 0), (0, 1), (0, 2)])
    inputs = {(0, 0): {"allowed": {6, 11}}, (0, 1): {"pinned": np.int64(6)}}
    inputs[0, 2] = {"allowed": np.array([6])}
    wanted = {(0, 0): 11, (0, 1): 6, (0, 2): None}
    assert reknit.run(graph, "list-coloring", palette=[1, 6, 11], inputs=inputs).values == wanted
    nx.set_node_attributes(graph, inputs)
    assert reknit.run(graph, "list-coloring", palette="1,6,11").values == wanted


def test_an_attribute_called_id_is_an_input_too():
    graph = nx.path_graph("abc")
    nx.set_node_attributes(graph, {"a": 1, "b": 0, "c": 2}, "id")
    assert reknit.run(graph, "id-mis").outputs == {"a": 2, "b": 1, "c": 2}


@pytest.mark.parametrize("algorithm", ["coloring", "matching"])
def test_a_result_is_a_start_that_does_not_change(algorithm):
    graph = nx.grid_2d_graph(4, 5)
    first = reknit.run(graph, algorithm, seed=1)
    assert reknit.run(graph, algorithm, seed=2, start=first).outputs == first.outputs


def test_keywords_are_flags_and_variables_are_not(monkeypatch):
    monkeypatch.setenv("REKNIT_LINE_GRAPH", "1")
    assert not reknit.run("ring:9", "mis", line_graph=False, colors=None).line_graph
    assert not reknit.check("mis", seed=1).line_graph
    assert reknit.run("ring:9", "mis", line_graph=True).line_graph
    assert reknit.run("ring:5", "dijkstra-ring", param={"states": 9}).colors == 9
    assert not reknit.run("ring:9", "mis", max_rounds=1, seed=1).legal


@pytest.mark.parametrize(
    "flags",
    [
        {"graph": "missing.txt"},
        {"graph": "ring:x"},
        {"algorithm": "nothing"},
        {"seed": -1},
        {"sed": 1},
        {"sync": "later"},
        {"algorithm": "coloring", "colors": 2},
        {"algorithm": "dijkstra-ring", "graph": "path:4"},
        {"scenario": "missing.yaml"},
    ],
)
def test_bad_input_has_the_command_lines_message(flags):
    flags = {"graph": "ring:9", "algorithm": "mis"} | flags
    words = [word for name, value in flags.items() for word in (f"--{name}", value)]
    with pytest.raises(reknit.InputError) as refusal:
        reknit.run(**flags)
    assert command("run", *words, status=2).stderr == f"reknit: {refusal.value}\n"
    assert isinstance(refusal.value, ValueError)


def test_so_has_that_of_a_command_in_another_process():
    with pytest.raises(reknit.InputError) as refusal:
        reknit.chaos("mis", schedules=0)
    said = command("chaos", "--algorithm", "mis", "--schedules", 0, status=2).stderr
    assert said == f"reknit: {refusal.value}\n"


@pytest.mark.parametrize(
    ("graph", "flags", "message"),
    [
        (None, {}, "not NoneType"),
        (np.zeros((3, 3)), {}, "shape"),
        (np.array([[0, 1], [1, np.nan]]), {}, "edge 1"),
        ([(0, 1), (1, 2, 3)], {}, "edge 1"),
        (scipy.sparse.csr_array((2, 3)), {}, "square"),
        (KARATE, {"scenario": [{"wait": 1}, {"remove-node": 99}]}, ":2: .*99"),
        (KARATE, {"ui": True}, "command line only"),
    ],
)
def test_what_only_python_can_get_wrong_is_bad_input_too(graph, flags, message):
    with pytest.raises(reknit.InputError, match=message):
        reknit.run(graph, "mis", **flags)


def test_a_run_over_tcp_replays():
    result = reknit.run(KARATE, "mis", seed=1, scenario=FAULTS, processes=4, record="run.rec")
    assert result.tcp_bytes > 0
    again = reknit.replay("run.rec", graph=KARATE)
    assert again.matches and (again.digest, again.outputs) == (result.digest, result.outputs)


def test_episodes_and_sweeps_go_into_pandas():
    episodes = pd.DataFrame(reknit.run(KARATE, "mis", seed=1, scenario=FAULTS).episodes)
    assert episodes.faulty_nodes.tolist() == [5, KARATE.degree[3]]
    sweep = reknit.sweep(["mis", "coloring"], [KARATE, "ring:40"], k=[1, 4], seeds=2, seed=1)
    table = pd.DataFrame(sweep)
    assert sweep.passed and table.healed.all() and len(table) == 2 * 2 * 2 * 2 * 5
    means = table.groupby(["algorithm", "graph", "k"]).recovery_rounds.mean()
    for point in sweep.points:
        assert means[point.algorithm, point.graph, point.k] == pytest.approx(
            point.recovery_rounds.mean
        )


def test_a_sweep_gives_simulated_seconds_as_numbers():
    sweep = reknit.sweep("mis", "ring:8", barrier="local", k=4, seeds=1, seed=1)
    assert {type(row.simulated_seconds) for row in sweep} == {float}
    assert sum(row.simulated_seconds for row in sweep) > 0


def test_a_sweep_takes_lists_of_parameters_and_named_scenarios():
    hits = {"one": [{"corrupt": {"count": 1}}], "all": [{"corrupt": {"count": 6}}]}
    lists = {"daemon": ["central", "distributed"], "param": {"states": [6, 9]}, "scenario": hits}
    sweep = reknit.sweep("dijkstra-ring", "ring:6", seeds=1, seed=1, **lists)
    assert len({(row.daemon, row.params, row.scenario) for row in sweep}) == 8
    assert {(row.scenario, row.faulty_nodes) for row in sweep} == {("one", 1), ("all", 6)}


def test_a_playback_is_of_the_same_run_or_is_refused():
    graph = KARATE.copy()
    shown, stale = reknit.run(graph, "mis"), reknit.run(graph, "mis")
    assert shown._repr_html_().startswith("<iframe") and shown.digest in shown.page()
    graph.remove_node(0)
    with pytest.raises(reknit.InputError, match="report="):
        stale.page()


def test_a_result_can_come_back_from_a_pool():
    result = reknit.run(KARATE, "matching", seed=1, scenario=FAULTS)
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.digest, copy.episodes, copy.outputs) == (
        result.digest,
        result.episodes,
        result.outputs,
    )
    assert copy.outputs[1, 0] == result.outputs[0, 1]


def test_a_trace_needs_no_graph():
    Path("contacts.txt").write_text("20 a b\n40 b c\n60 a c\n")
    result = reknit.run(None, "list-coloring", trace="contacts.txt", palette="1-3", seed=1)
    assert result.legal and result.trace.link_changes > 0 and set(result.values) == {*"abc"}


def test_no_optional_library_is_needed(script):
    process = script("""
        import sys
        sys.modules.update(dict.fromkeys(["networkx", "scipy", "pandas", "IPython"]))
        import reknit
        print(sorted(reknit.run([("a", "b")], "mis").array.tolist()))
        """)
    assert process.communicate() == ("[1, 2]\n", "")
