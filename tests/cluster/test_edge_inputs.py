"""Inputs on edges: from files, traces and scenarios to the nodes, and into what is stored."""

import json
import random

import pytest
from harness import reknit, reknit_json
from plugins import PLUGINS

PLUGIN = ("--plugin", PLUGINS / "weighted.so")
SUM = (*PLUGIN, "--algorithm", "sum-by-rounds")
TRIANGLE = {(1, 2): 1.5, (2, 3): 2000, (1, 3): 0.002}

# The triangle, with WEIGHT for that of the edge 2-3, and the line that lists that edge.
FORMATS = {
    "a.csv": (3, "Source,Target,Weight\n1,2,1.5\n2,3,WEIGHT\n3,1,2e-3\n"),
    "comma.csv": (3, "source;target;weight\n1;2;1,5\n2;3;WEIGHT\n3;1;0,002\n"),
    "a.edgelist": (1, "2 3 WEIGHT\n1 2 1.5\n3 1 0.002\n"),
    "dict.edgelist": (
        2,
        "1 2 {'weight': 1.5}\n2 3 {'weight': WEIGHT}\n3 1 {'weight': 0.002}\n",
    ),
    "a.col": (3, "p edge 3 3\ne 1 2 1.5\ne 2 3 WEIGHT\ne 3 1 0.002\n"),
    "a.mtx": (
        4,
        "%%MatrixMarket matrix coordinate real symmetric\n3 3 3\n2 1 1.5\n3 2 WEIGHT\n3 1 .002\n",
    ),
    "a.metis": (3, "3 3 1\n2 1.5 3 0.002\n1 1.5 3 WEIGHT\n1 0.002 2 WEIGHT\n"),
    "a.net": (4, "*Vertices 3\n*Edges\n1 2 1.5\n2 3 WEIGHT\n3 1 0.002\n"),
    "a.dot": (
        4,
        (
            "graph {\nedge [weight=1.5]\n{edge [weight=0.002] 3 -- 1}\n"
            '2 -- 3 [weight="WEIGHT"]\n\n1 -- 2\n}\n'
        ),
    ),
    "a.gml": (
        3,
        (
            "graph [ node [id 1] node [id 2] node [id 3]\nedge [source 1 target 2 weight 1.5]\n"
            "edge [source 2 target 3\nweight WEIGHT\n]\nedge [source 3 target 1 weight 0.002]]\n"
        ),
    ),
    "a.graphml": (
        4,
        (
            '<graphml><key id="w" for="edge" attr.name="weight" attr.type="double">\n'
            '<default>1.5</default></key><graph><node id="1"/><node id="2"/><node id="3"/>\n'
            '<edge source="1" target="2"/>\n<edge source="2" target="3"><data key="w">WEIGHT</data>\n'
            '</edge><edge source="3" target="1"><data key="w">0.002</data></edge></graph></graphml>\n'
        ),
    ),
    "a.gexf": (
        3,
        (
            '<gexf><graph><nodes><node id="1"/><node id="2"/><node id="3"/></nodes><edges>\n'
            '<edge source="1" target="2" weight="1.5"/>\n<edge source="2" target="3" weight="WEIGHT"/>'
            '\n<edge source="3" target="1" weight="0.002"/></edges></graph></gexf>\n'
        ),
    ),
    "a.json": (
        3,
        (
            '{"nodes": [{"id": 1}, {"id": 2}, {"id": 3}], "links": [\n'
            '{"source": 1, "target": 2, "weight": 1.5},\n{"source": 2, "target": 3, "weight": WEIGHT},'
            '\n{"source": 3, "target": 1, "weight": 0.002}]}\n'
        ),
    ),
}


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, text):
    with open(name, "w") as file:
        file.write(text if isinstance(text, str) else json.dumps(text))
    return name


def table(weights, column="weight"):
    rows = "".join(f"{one},{other},{weight}\n" for (one, other), weight in weights.items())
    return write("graph.csv", f"source,target,{column}\n{rows}")


def run(*arguments, status=0):
    return reknit("run", "--seed", 1, "--processes", 0, *arguments, status=status)


def result_of(*arguments):
    run(*arguments, "--output", "result.json")
    with open("result.json") as file:
        return json.load(file)


def weights_in(graph, key="weight"):
    ends = [sorted((int(edge["source"]), int(edge["target"]))) for edge in graph["edges"]]
    return {tuple(pair): edge[key] for pair, edge in zip(ends, graph["edges"])}


def assert_sums(graph, weights):
    """That each node has seen these weights, each at the right neighbour."""
    sums = {int(node["id"]): 0 for node in graph["nodes"]}
    for (one, other), weight in weights.items():
        sums[one] += weight * (other + 1)
        sums[other] += weight * (one + 1)
    for node in graph["nodes"]:
        assert node["output"] - 1 == pytest.approx(sums[int(node["id"])], abs=0.51), node


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_gives_its_weights(name):
    graph = result_of(*SUM, "--graph", write(name, FORMATS[name][1].replace("WEIGHT", "2000")))
    assert_sums(graph, TRIANGLE)
    assert weights_in(graph, "Weight" if name == "a.csv" else "weight") == TRIANGLE


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("weight", ["-3", "NaN"])
def test_every_format_names_the_line_of_a_bad_weight(name, weight):
    line, text = FORMATS[name]
    write(name, text.replace("WEIGHT", weight))
    assert f"{name}:{line}: " in run(*SUM, "--graph", name, status=2).stderr
    if weight == "-3":
        run("--algorithm", "mis", "--graph", name)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("2,3,", "the number is missing"),
        ("2,3", "it has no 'weight', as other edges do"),
        ("2,3,inf", "expected a finite number"),
        ("2,3,1e39", "is more than 1e38"),
        ("2,3,-70", "pass --weight-unit dBm"),
    ],
)
def test_a_bad_weight_is_refused_only_by_an_algorithm_that_reads_it(row, cause):
    write("g.csv", f"source,target,weight\n1,2,1\n{row}\n3,4,1\n")
    error = run(*SUM, "--graph", "g.csv", status=2).stderr
    assert "g.csv:3: the edge between '2' and '3': " in error and cause in error
    run("--algorithm", "mis", "--graph", "g.csv")


@pytest.mark.parametrize(
    "spelled",
    ["1,250;2,500.5;0.5", "1.250;2.500,5;0,5", "1 250;2\u202f500,5;0,5", "1'250;2'500.5;.5"],
)
def test_weights_may_mark_their_thousands(spelled):
    weights = {(1, 2): 1250, (2, 3): 2500.5, (3, 4): 0.5}
    rows = "".join(f"{a};{b};{text}\n" for (a, b), text in zip(weights, spelled.split(";")))
    graph = write("g.csv", "source;target;weight\n" + rows)
    assert weights_in(result_of(*SUM, "--graph", graph)) == weights
    assert "thousands" not in run(*SUM, "--graph", graph).stderr


@pytest.mark.parametrize("weight", ["1,250", "0,250", "1,25", "1.250", "1234,567"])
def test_a_weight_whose_comma_could_mark_thousands_gets_a_note(weight):
    said = run(*SUM, "--graph", write("g.csv", f"source;target;weight\n1;2;{weight}\n")).stderr
    assert ("thousands" in said) == (weight == "1,250")


def test_weights_are_1_unless_a_column_is_called_so():
    graph = table(TRIANGLE, "load")
    assert "--weight can name one of load" in run(*SUM, "--graph", graph).stderr
    assert_sums(result_of(*SUM, "--graph", graph), dict.fromkeys(TRIANGLE, 1))
    assert_sums(result_of(*SUM, "--graph", graph, "--weight", "load"), TRIANGLE)
    assert "they have load" in run(*SUM, "--graph", graph, "--weight", "lode", status=2).stderr
    assert "no attributes" in run(*SUM, "--graph", "ring:4", "--weight", "load", status=2).stderr
    unweighted = ("--algorithm", "mis", "--graph", graph, "--weight", "load")
    assert "no use for --weight" in run(*unweighted, status=2).stderr


def test_an_edge_that_is_listed_both_ways_gets_the_larger_weight():
    graph = result_of(*SUM, "--graph", table({(1, 2): 7, (2, 1): 3, (3, 2): 1, (2, 3): 5}))
    assert weights_in(graph) == {(1, 2): 7, (2, 3): 5}
    assert_sums(graph, weights_in(graph))


def test_dbm_are_milliwatts_to_the_algorithm_and_stay_dbm_in_the_result():
    steps = [{"set-weight": {"between": [1, 2], "rssi": 23.7}}]
    graph = result_of(
        *(*SUM, "--graph", table({(1, 2): 10, (2, 3): -67, (3, 4): 30}, "rssi")),
        *("--weight", "rssi", "--weight-unit", "dBm", "--scenario", write("s.json", steps)),
    )
    assert weights_in(graph, "rssi") == {(1, 2): 23.7, (2, 3): -67, (3, 4): 30}
    assert_sums(graph, {(1, 2): 10**2.37, (3, 4): 1000})


@pytest.mark.parametrize("extension", ["json", "csv", "graphml", "dot"])
def test_a_result_is_read_back_with_the_weights_that_it_ended_with(extension):
    steps = [
        {"set-weight": {"between": [0, 1], "weight": 1e-7}},
        {"add-edge": {"between": [0, 2], "weight": 123456.7}},
    ]
    result = f"first.{extension}"
    run(*SUM, "--graph", "path:3", "--scenario", write("s.json", steps), "--output", result)
    graph = result_of(*SUM, "--graph", result)
    assert weights_in(graph) == {(0, 1): 1e-7, (1, 2): 1, (0, 2): 123456.7}


def churn(weights, seed):
    """Steps that change edges and renumber ports. `weights` follows them."""
    draw = random.Random(seed)
    steps = []
    for _ in range(60):
        edge = tuple(sorted(draw.sample(range(12), 2)))
        weight = draw.randrange(1, 400) / 4
        if edge in weights and draw.random() < 0.4:
            steps.append({"remove-edge": edge})
            del weights[edge]
        elif edge not in weights and draw.random() < 0.3:
            steps.append({"add-edge": edge})
            weights[edge] = 1
        else:
            kind = "set-weight" if edge in weights else "add-edge"
            steps.append({kind: {"between": edge, "weight": weight}})
            weights[edge] = weight
        noise = [{"rewire": {"count": 2}}, {"corrupt": {"count": 2}}, {"wait": 1}]
        steps.append(draw.choice(noise))
    return write("churn.json", [*steps, {"corrupt": {"count": 3, "silent": True}}])


@pytest.mark.parametrize("algorithm", ["sum-by-rounds", "sum-by-rules"])
@pytest.mark.parametrize(
    "placement",
    [
        ("--threads", 2),
        ("--processes", 3),
        ("--processes", 3, "--barrier", "peers"),
        ("--barrier", "local"),
    ],
    ids=lambda flags: "".join(map(str, flags)),
)
def test_weights_stay_with_their_edges_through_changes_and_a_replay(algorithm, placement):
    weights = {(node, node + 1): 10 + node for node in range(11)}
    network = (*PLUGIN, "--algorithm", algorithm, "--graph", table(weights))
    scenario = churn(weights, seed=1)
    graph = result_of(*network, *placement, "--scenario", scenario, "--record", "run.rec")
    assert weights_in(graph) == weights
    assert_sums(graph, weights)
    reknit("replay", "run.rec", *PLUGIN, "--output", "again.json")
    with open("again.json") as file:
        assert json.load(file) == graph


def test_a_step_leaves_the_inputs_that_it_does_not_name():
    write("g.csv", "source,target,weight,hops\n1,2,10,2\n2,3,20,\n")
    steps = [
        {"set-weight": {"between": [2, 1], "weight": 30}},
        {"set-weight": {"between": [2, 3], "hops": 5}},
    ]
    graph = result_of(*SUM, "--graph", "g.csv", "--scenario", write("s.json", steps))
    assert weights_in(graph, "hops") == {(1, 2): 2, (2, 3): 5}
    assert_sums(graph, {(1, 2): 32, (2, 3): 25})


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        ("set-weight: {between: [0, 1], weight: -1}", "is negative"),
        ("set-weight: {between: [0, 1], weight: .nan}", "expected a finite number"),
        ("set-weight: {between: [0, 1], weight: null}", "'weight': "),
        ("set-weight: {between: [0, 1]}", "give the weight"),
        ("set-weight: {between: [0, 2], weight: 1}", "there is no edge between '0' and '2'"),
        ("add-edge: {between: [0, 2], wait: 1}", "no input 'wait' on edges; it has hops, weight"),
    ],
)
def test_a_bad_step_is_refused_with_its_line(step, cause):
    scenario = write("s.yaml", f"- wait: 1\n- {step}\n")
    error = run(*SUM, "--graph", "ring:5", "--scenario", scenario, status=2).stderr
    assert "s.yaml:2: " in error and cause in error


def test_parked_edges_keep_their_weights_across_a_restart_of_the_coordinator(lab):
    weights = {(node, node + 1): 10 + node for node in range(7)}
    options = (*PLUGIN, "--state", "state")
    network = ("--graph", table(weights), "--algorithm", "sum-by-rounds", "--processes", 2)
    coordinator = lab.coordinator(*network, *options)
    nodes = [lab.node(coordinator, *PLUGIN, "--name", name) for name in ("p0", "p1")]
    coordinator.legal()
    weights = {edge: 3 * weight for edge, weight in weights.items()}
    coordinator.inject(*({"set-weight": {"between": e, "weight": w}} for e, w in weights.items()))
    nodes[1].kill()
    coordinator.legal(nodes=4)
    for _ in range(2):  # The first restart replays the faults, and the second reads its checkpoint.
        address = coordinator.address
        coordinator.process.kill()
        coordinator = lab.coordinator("--listen", address, "--deadline", 1, *options)
        coordinator.legal(nodes=4)
    lab.node(coordinator, *PLUGIN, "--name", "p1")
    coordinator.legal(nodes=8)
    graph = coordinator.call("/v1/graph")
    assert weights_in(graph) == weights
    assert_sums(graph, weights)


TRACES = {
    "scans": (
        (
            "time,source,target,weight\n0,1,2,5\n0,2,3,6\n10,1,2,7\n10,2,1,4\n10,2,3,6\n"
            "20,1,2,7\n20,2,3,6\n30,2,1,3\n30,3,4,8\n"
        ),
        (),
        {(1, 2): 3, (3, 4): 8},
        3,
    ),
    "events": (
        "0 1 2 up 5\n1 2 3 up 6\n2 1 2 down -\n3 2 3 up 9\n",
        ("--trace-columns", "time,source,target,state,weight"),
        {(2, 3): 9},
        4,
    ),
    "qualities": (
        "time,src,dst,pdr\n0,1,2,90\n1,2,1,50\n2,1,2,0\n3,2,3,70\n4,3,2,20\n",
        ("--weight", "pdr"),
        {(1, 2): 50, (2, 3): 70},
        3,
    ),
    "intervals": (
        "source,target,start,end,weight\n1,2,0,5,3\n1,2,4,,8\n2,3,1,2,9\n",
        (),
        {(1, 2): 8},
        4,
    ),
}


@pytest.mark.parametrize("name", TRACES)
def test_a_trace_carries_weights(name):
    text, flags, last, steps = TRACES[name]
    arguments = (*SUM, "--trace", write("trace.txt", text), *flags)
    graph = result_of(*arguments)
    assert weights_in(graph, "pdr" if name == "qualities" else "weight") == last
    assert_sums(graph, last)
    assert reknit_json("run", "--processes", 0, *arguments)["trace"]["steps"] == steps


def test_a_trace_with_a_bad_weight_is_refused_with_its_line():
    trace = write("t.csv", "time,source,target,weight\n0,1,2,5\n1,1,2,NaN\n")
    assert "t.csv:3: the weight: " in run(*SUM, "--trace", trace, status=2).stderr
    assert "no column" in run(*SUM, "--trace", trace, "--weight", "rssi", status=2).stderr
    run("--algorithm", "mis", "--trace", trace)


@pytest.mark.parametrize("flags", [(), ("--worst", "--daemon", "central")])
def test_chaos_runs_rules_that_read_weights(flags):
    network = (*PLUGIN, "--algorithm", "sum-by-rules", "--graph", table(TRIANGLE))
    reknit("chaos", *network, "--schedules", 10, "--seed", 1, *flags)


def test_explore_says_that_it_has_no_edge_inputs():
    error = reknit("explore", *SUM, "--graph", "path:2", status=2).stderr
    assert "has inputs on edges" in error
