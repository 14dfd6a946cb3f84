"""list-coloring, least-conflict-coloring and distance 2, with their inputs."""

import json
import signal

import pytest
from assignments import neighbors_of, offenders, squared, values_of
from harness import reknit, reknit_json, until
from legality import faults_in
from printed import latest
from rows import every_fault
from test_peers import street  # noqa: F401 (a fixture)

LIST = ("--algorithm", "list-coloring")
SHARE = ("--algorithm", "least-conflict-coloring")
WIFI = ("--palette", "1,6,11")


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, text):
    with open(name, "wb") as file:
        file.write(text if isinstance(text, bytes) else text.encode())
    return name


def run(graph, *flags, steps=(), **options):
    """Returns the summary and the result. Later flags override the first."""
    words = ("run", "--graph", graph, "--seed", 1, "--processes", 0, "--output", "r.json")
    summary = reknit_json(
        *words, "--scenario", write("s.json", json.dumps(steps)), *flags, **options
    )
    with open("r.json") as file:
        return summary, json.load(file)


def refusal(*flags, graph="path:3"):
    return reknit("run", "--graph", graph, *flags, status=2).stderr


@pytest.mark.parametrize(
    ("flags", "rule"),
    [
        (LIST, {}),
        ((*LIST, "--sync", "pipelined"), {}),
        ((*LIST, "--distance", 2), {"distance": 2}),
        (SHARE, {"sharing": True}),
    ],
    ids=["list", "pipelined", "distance-2", "least-conflict"],
)
def test_every_fault_heals_with_one_digest_and_replays(flags, rule):
    table = write("in.csv", "node,allowed,pinned\n0,,11\n7,6 11,\n8,6,\n14,any,1\n")
    steps = every_fault("nodes", ("0", "1"), ("2", "20"), "30")["steps"] + [
        {"set-input": {"node": "8", "allowed": [1, 11]}},
        {"set-input": {"node": "14", "pinned": None}},
        {"set-input": {"node": "new", "pinned": 6}},
        {"add-node": {"id": "late", "neighbors": ["33"], "inputs": {"allowed": [11]}}},
    ]
    given = (*flags, *WIFI, "--inputs", table, "--start", "random")
    summary, result = run("torus:6x6", *given, "--processes", 3, "--record", "r.rec", steps=steps)
    assert offenders(result, [1, 6, 11], **rule) == []
    nodes = {node["id"]: node for node in result["nodes"]}
    assert (nodes["8"]["allowed"], nodes["late"]["allowed"]) == ([1, 11], [11])
    assert (nodes["0"]["value"], nodes["new"]["value"], "pinned" in nodes["14"]) == (11, 6, False)
    value, near = values_of(result), neighbors_of(result, rule.get("distance", 1))
    assert summary["off"] == list(value.values()).count(None)
    assert summary["colors_used"] == len(set(value.values()) - {None})
    assert 2 * summary["conflicts"] == sum(
        value[a] == value[b] is not None for a in near for b in near[a]
    )
    for placement in ([], ["--schedule", "dense"], ["--processes", 2, "--threads", 2]):
        assert run("torus:6x6", *given, *placement, steps=steps)[0]["digest"] == summary["digest"]
    assert reknit_json("replay", "r.rec")["digest"] == summary["digest"]


@pytest.mark.parametrize(("algorithm", "rule"), [("mis", "incremental"), ("coloring", "proper")])
def test_distance_2_solves_the_problem_of_the_squared_graph(algorithm, rule):
    flags = ("--algorithm", algorithm, "--distance", 2, "--max-degree", 6, "--start", "random")
    steps = every_fault("nodes", ("0", "1"), ("2", "20"), "30")
    summary, result = run("torus:7x7", *flags, "--processes", "each", steps=steps)
    assert faults_in(squared(result), rule, "nodes", summary["colors"]) == []


def test_messages_at_distance_2_do_not_grow_with_the_degree():
    sizes = [
        run(f"star:{n}", *LIST, *WIFI, "--distance", 2)[0]["max_message_bits"] for n in (4, 400)
    ]
    assert sizes[0] == sizes[1]


def test_no_node_can_gain_by_moving():
    summary, result = run("geometric:1000,0.05", *SHARE, *WIFI, "--processes", 2)
    assert summary["conflicts"] > 0 and summary["off"] == 0
    assert offenders(result, [1, 6, 11], sharing=True) == []


def test_earlier_values_are_preferred_and_the_lists_make_the_palette():
    assert set(values_of(run("star:9", *LIST, "--palette", "44,36,40,0-9")[1]).values()) == {44, 36}
    summary, _ = run("path:3", *LIST, "--inputs", write("in.csv", "node,allowed\n0,40\n1,0-1\n"))
    assert summary["palette"] == [0, 1, 40]


@pytest.mark.parametrize("seed", range(5))
def test_of_two_that_clash_only_one_retunes(seed):
    start = ("--start", write("plan.csv", "0,9\n1,5\n2,9\n"), "--seed", seed)
    _, result = run("path:3", *LIST, "--palette", "1-9", *start, steps=[{"add-edge": ["0", "2"]}])
    value = values_of(result)
    assert value["1"] == 5 and {value["0"], value["2"]} == {9, 1}


def test_a_pinned_node_never_moves_and_its_neighbour_gives_way():
    start = ("--start", write("plan.csv", "node,channel\n0,1\n1,6\n2,11\n"))
    steps = [{"set-input": {"node": "0", "pinned": 6}}, {"wait": "legal"}]
    summary, result = run("path:3", *LIST, *WIFI, *start, steps=steps)
    assert values_of(result) == {"0": 6, "1": 1, "2": 11} and summary["episodes"][0]["changed"] == 2


@pytest.mark.parametrize("flags", [LIST, (*LIST, "--distance", 2), SHARE], ids=str)
@pytest.mark.parametrize("plan", ["p.json", "p.csv", "p.graphml", "p.dot"])
def test_nothing_changes_from_its_own_result(flags, plan):
    graph = (
        "run",
        "--graph",
        "gnp:40,0.2",
        *flags,
        "--palette",
        "0,6,11",
        "--seed",
        1,
        "--processes",
        0,
    )
    first = reknit_json(*graph, "--output", plan)
    assert first["off"] + first["conflicts"] > 0
    again = reknit_json(*graph, "--start", plan, "--min-rounds", 30)
    assert again["digest"] == "0" * 16 and again["off"] == first["off"]


def test_a_plan_keeps_its_values_under_another_order_of_the_palette():
    before = values_of(run("ring:9", *LIST, *WIFI)[1])
    assert values_of(run("ring:9", *LIST, "--palette", "11,6,1", "--start", "r.json")[1]) == before


def test_two_pinned_neighbours_are_named_and_the_rest_heals():
    table = write("in.csv", "node,pinned\n1,6\n2,6\n")
    summary, result = run("path:5", *LIST, *WIFI, "--inputs", table, status=1)
    assert (
        not summary["legal"] and summary["conflicts"] == 1 and offenders(result, [1, 6, 11]) == []
    )
    assert summary["pinned_conflicts"] == [{"nodes": ["1", "2"], "value": 6}]
    unpin = [{"set-input": {"node": "2", "pinned": None}}]
    assert run("path:5", *LIST, *WIFI, "--inputs", table, steps=unpin)[0]["conflicts"] == 0


@pytest.mark.parametrize(
    "text",
    [
        'node,allowed\n0,"6,11"\n1,6\n',
        "node,allowed\r\n0,6,11\r\n1,6",
        "sep=;\nName;Notes;Allowed\n0;roof;6,11\n1;;6.0\n",
        "Our site\n\nallowed\tid\n[6, 11]\t0\n6\t1\n".encode("utf-16"),
        "\ufeffap allowed\n0 6;11\n# spare\n1 6\n",
        '{"nodes": [{"id": "0", "allowed": [6, 11]}, {"id": "1", "allowed": [6]}], "links": []}',
    ],
)
def test_tables_as_people_save_them(text):
    _, result = run("path:3", *LIST, *WIFI, "--inputs", write("in", text))
    assert [node.get("allowed") for node in result["nodes"]] == [[6, 11], [6], None]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("node,allowed\n0,1\n1,\n", "in:3: node '1': 'allowed': the list is empty"),
        ("node,allowed\n0,None\n", "in:2: node '0': 'allowed': \"None\" may mean"),
        ("node,allowed\n0,1 36\n", "in:2: node '0': 'allowed': 36 is outside the palette 1,6,11"),
        ("node,allowed,pinned\n0,,1 6\n", "in:2: node '0': 'pinned': expected one number"),
        ("node,allowed\n0,1\nz,1\n", "in:3: the graph has no node 'z'"),
        ("node,allowed\n0,1\n0,6\n", 'in:3: "0" already has a row, on line 2'),
        ("node,allowed,pinned\n0,1,6,11\n", "in:2: more than the 3 cells"),
        ("0,1\n1,6\n", "in:1: expected a header"),
    ],
)
def test_a_wrong_table_is_refused_with_its_line(text, cause):
    assert cause in refusal(*LIST, *WIFI, "--inputs", write("in", text))


@pytest.mark.parametrize("pinned", ["1,200", "1.200", "1\u00a0200"])
def test_a_pinned_value_may_mark_its_thousands(pinned):
    table = write("in", f"node;pinned\n0;{pinned}\n")
    _, result = run("path:3", *LIST, "--palette", "1,200,1200", "--inputs", table)
    assert result["nodes"][0]["value"] == 1200


def test_a_wrong_attribute_is_refused_with_its_line():
    graph = write("g.json", '{"nodes": [\n{"id": "a"},\n{"id": "b", "allowed": [2]}], "links": []}')
    assert "g.json:3: node 'b': 'allowed': 2 is outside" in refusal(*LIST, *WIFI, graph=graph)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (LIST, "needs --palette"),
        ((*LIST, "--palette", "1,6,1"), "1 is there twice"),
        ((*LIST, "--palette", "1-4000000000"), "8192 values at most"),
        ((*SHARE, *WIFI, "--distance", 2), "--distance 2 is for"),
        (("--algorithm", "mis", *WIFI), "no use for --palette"),
        (
            ("--algorithm", "coloring", "--colors", 2),
            "list-coloring turns some nodes off, and least",
        ),
    ],
)
def test_wrong_flags_say_what_would_work(flags, cause):
    assert cause in refusal(*flags)


def test_a_wrong_step_or_plan_is_refused_with_its_line():
    steps = write("s.yaml", "- wait: 1\n- set-input: {node: 0, allowed: ','}\n")
    assert "s.yaml:2: set-input: 'allowed': the list is empty" in refusal(
        *LIST, *WIFI, "--scenario", steps
    )
    steps = write("s.yaml", "- set-input: {node: 0, alowed: [1]}\n")
    assert "no input 'alowed'; it has allowed, pinned" in refusal(*LIST, *WIFI, "--scenario", steps)
    plan = write("plan.csv", "node,value\n0,1\n1,2\n")
    assert "plan.csv:3: the value 2 is outside" in refusal(*LIST, *WIFI, "--start", plan)


def values_printed(*processes):
    return {node: line["value"] for (node, _), line in latest(*processes).items()}


def test_peers_have_their_own_inputs_and_a_watcher_can_change_them(lab, street):  # noqa: F811
    watcher = lab.coordinator()
    table = write("in.csv", "node,allowed\nb,1 6\nc,1 6\n")
    flags = (*LIST, *WIFI, "--distance", 2, "--coordinator", watcher.address)
    nodes = [
        street.start("a", ["b"], *flags, "--input", "pinned=1"),
        street.start("b", ["c"], *flags, "--inputs", table),
        street.start("c", [], *flags, "--input", "allowed=1,11"),
    ]

    def reach(**values):
        until(lambda: values_printed(*nodes) == values, values)
        watcher.legal(nodes=3, edges=2)

    reach(a=1, b=6, c=11)
    write(table, "node,allowed\nb,1\n")
    nodes[1].signal(signal.SIGHUP)
    reach(a=1, b=None, c=11)
    watcher.inject({"set-input": {"node": "a", "pinned": 6}})
    reach(a=6, b=1, c=11)


def test_inputs_outlive_processes_and_the_coordinator(lab, tmp_path):
    state = ("--state", tmp_path / "state")
    coordinator, nodes = lab.cluster("path:4", "list-coloring", 2, *WIFI, *state)
    joiner = lab.node(
        coordinator, "--node", "x", "--neighbors", "0", "--input", "allowed=11", "--print-outputs"
    )
    coordinator.legal(nodes=5)
    coordinator.inject({"set-input": {"node": "3", "pinned": 11}})
    nodes[1].kill()
    coordinator.legal(processes=2)
    coordinator.process.kill()
    again = lab.coordinator("--listen", coordinator.address, *state)
    lab.node(again, "--name", "p1")
    again.legal(nodes=5)
    again.inject({"corrupt": {"count": 5}}, {"wait": "legal"})
    result = again.call("/v1/graph")
    assert offenders(result, [1, 6, 11]) == [] and values_of(result)["3"] == 11
    assert values_printed(joiner) == {"x": 11}


def test_a_live_conflict_of_pins_ends_the_wait(lab):
    coordinator, _ = lab.cluster("path:3", "list-coloring", 2, *WIFI)
    http = ("--http", coordinator.url.removeprefix("http://"), "--wait", 3600)
    pins = [f"set-input: {{node: {node}, pinned: 6}}" for node in (0, 1)]
    for command in (("inject", *pins), ("status",)):
        assert "cannot heal" in reknit(*command, *http, status=1).stdout
    reknit("inject", "set-input: {node: 1, pinned: 11}", *http)
