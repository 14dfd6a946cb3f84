"""A live cluster under real failures. Each result is checked, and each recording replayed."""

import json
import os
import random
import signal
from pathlib import Path

import pytest
from harness import reknit_json, until
from legality import assert_matching, assert_mis
from printed import latest, printed

DEADLINE = ("--deadline", 2)


def heals_to(coordinator, nodes, check=assert_mis, **expected):
    status = coordinator.legal(nodes=nodes, **expected)
    graph = coordinator.call("/v1/graph")
    assert len(graph["nodes"]) == nodes
    check(graph)
    return status


def assert_replays(coordinator, recording):
    coordinator.process.signal(signal.SIGTERM)
    assert coordinator.process.wait() == 0
    live = json.loads(coordinator.process.out.read_text())
    replayed = reknit_json("replay", recording)
    assert live["violations"] == []
    for key in "digest", "rounds", "nodes", "edges":
        assert replayed[key] == live[key]


def recorded_cluster(lab, graph, algorithm, processes, *arguments):
    recording = lab.directory / "live.rec"
    options = ("--record", recording, "--json", *DEADLINE, *arguments)
    return *lab.cluster(graph, algorithm, processes, *options), recording


def keep_busy(coordinator):
    """Has rounds run without a break, so that a failure lands in the middle of one."""
    storm = {"repeat": {"times": 10**5, "steps": [{"corrupt": {"count": 3}}, {"wait": 2}]}}
    return coordinator.post_and_leave("/v1/faults", {"steps": [storm]})


@pytest.mark.parametrize("barrier", ["coordinator", "peers"])
@pytest.mark.parametrize("schedule", ["sparse", "dense"])
def test_kill_9_at_any_point_of_a_round(lab, schedule, barrier):
    coordinator, nodes, recording = recorded_cluster(
        lab, "torus:8x8", "mis", 4, "--schedule", schedule, "--barrier", barrier
    )
    storm = keep_busy(coordinator)
    for turn in range(8):
        victim = 1 + turn % 3
        start = coordinator.status()["round"]
        until(lambda start=start: coordinator.status()["round"] > start + 20, "rounds")
        nodes[victim].kill()
        until(lambda: coordinator.status()["processes"] == 3, "the loss")
        nodes[victim] = lab.node(coordinator, "--name", f"p{victim}")
        until(lambda: coordinator.status()["nodes"] == 64, "the return")
    storm.close()
    assert_replays(coordinator, recording)
    assert nodes[0].log().count("joined") == 1


@pytest.mark.parametrize(("algorithm", "check"), [("mis", assert_mis), ("ssmm", assert_matching)])
def test_survivors_heal_and_a_new_process_takes_over(lab, algorithm, check):
    coordinator, nodes, recording = recorded_cluster(lab, "ring:30", algorithm, 3)
    nodes[1].kill()
    heals_to(coordinator, 20, check, processes=2)
    lab.node(coordinator)
    heals_to(coordinator, 30, check, processes=3, edges=30)
    assert_replays(coordinator, recording)


@pytest.mark.parametrize("barrier", ["coordinator", "peers"])
def test_a_frozen_process_is_dropped_and_rejoins_when_it_wakes(lab, barrier):
    coordinator, nodes, recording = recorded_cluster(lab, "ring:30", "mis", 3, "--barrier", barrier)
    nodes[2].signal(signal.SIGSTOP)
    heals_to(coordinator, 20)
    nodes[2].signal(signal.SIGCONT)
    heals_to(coordinator, 30, edges=30)
    assert_replays(coordinator, recording)


def test_a_process_returns_while_its_stale_connection_lingers(lab):
    coordinator, nodes, recording = recorded_cluster(lab, "ring:30", "mis", 3)
    nodes[1].signal(signal.SIGSTOP)
    successor = lab.node(coordinator, "--name", "p1")
    successor.logged("joined")
    before = heals_to(coordinator, 30, edges=30)

    nodes[1].signal(signal.SIGCONT)
    assert nodes[1].wait() == 2
    assert "taken its name" in nodes[1].log()
    until(lambda: coordinator.status()["round"] > before["round"] + 1, "a roll call")
    after = heals_to(coordinator, 30, digest=before["digest"])
    assert after["members"][1]["pid"] == successor.pid
    assert_replays(coordinator, recording)


@pytest.mark.parametrize("which", ["peer", "control"])
def test_a_reset_connection_is_made_again(lab, which):
    recording = lab.directory / "live.rec"
    coordinator = lab.coordinator(
        *("--graph", "ring:20", "--algorithm", "mis", "--processes", 2),
        *("--record", recording, "--json", *DEADLINE),
    )
    relay = lab.relay()
    first = lab.node(coordinator, *(("--advertise", relay.address) if which == "peer" else ()))
    first.logged("connected to")
    if which == "peer":
        relay.target = f"127.0.0.1:{listening_port(first.pid)}"
        lab.node(coordinator)
    else:
        relay.target = coordinator.address
        lab.start("reknit-node", "--coordinator", relay.address)
    episodes = len(heals_to(coordinator, 20, edges=20)["episodes"])

    relay.reset()
    until(lambda: len(coordinator.status()["episodes"]) > episodes, "an episode")
    heals_to(coordinator, 20, edges=20)
    assert_replays(coordinator, recording)


def listening_port(pid):
    sockets = {os.readlink(entry) for entry in Path(f"/proc/{pid}/fd").iterdir()}
    rows = [line.split() for line in Path(f"/proc/{pid}/net/tcp").read_text().splitlines()[1:]]
    (port,) = (row[1] for row in rows if row[3] == "0A" and f"socket:[{row[9]}]" in sockets)
    return int(port.split(":")[1], 16)


@pytest.mark.parametrize("barrier", ["coordinator", "peers"])
def test_scenarios_reach_processes_that_others_started(lab, barrier):
    coordinator, nodes, recording = recorded_cluster(lab, "ring:30", "mis", 3, "--barrier", barrier)
    coordinator.inject({"restart": {"process": 0}}, {"wait": "legal"})
    assert nodes[0].log().count("joined") == 2
    coordinator.inject({"pause": {"process": 1, "seconds": 3}}, {"wait": "legal"})
    assert nodes[1].log().count("joined") == 2
    coordinator.inject({"kill": {"process": 2}})
    assert nodes[2].wait() == 137
    heals_to(coordinator, 20)
    assert_replays(coordinator, recording)


def test_a_process_joins_as_a_node_prints_its_outputs_and_leaves(lab):
    coordinator, _, recording = recorded_cluster(lab, "ring:10", "matching", 2)
    name = 'x "1"'
    for _ in range(2):
        joiner = lab.node(coordinator, "--node", name, "--neighbors", "0,5,7", "--print-outputs")
        heals_to(coordinator, 11, assert_matching, edges=13)
        coordinator.inject({"rewire": {"nodes": [name]}}, {"remove-edge": [name, "7"]})
        heals_to(coordinator, 11, assert_matching, edges=12)
        edges = coordinator.call("/v1/graph")["edges"]
        assert printed(joiner) == {
            (name, end): edge["output"]
            for edge in edges
            for end in ("0", "5", "7")
            if {edge["source"], edge["target"]} == {name, end}
        }
        joiner.signal(signal.SIGTERM)
        assert joiner.wait() == 0
        heals_to(coordinator, 10, assert_matching, edges=10)
    assert_replays(coordinator, recording)


@pytest.mark.parametrize(
    ("node", "neighbors", "cause"),
    [("3", "0", "already"), ("x", "0", "--max-degree")],
)
def test_a_join_that_cannot_work_is_refused(lab, node, neighbors, cause):
    bound = () if cause == "--max-degree" else ("--max-degree", 3)
    coordinator, _ = lab.cluster("ring:10", "coloring", 1, *bound)
    joiner = lab.node(coordinator, "--node", node, "--neighbors", neighbors)
    assert joiner.wait() == 2
    assert cause in joiner.log()
    assert coordinator.status()["episodes"] == []


def test_nodes_join_in_any_order_and_get_back_the_edges_that_others_declared(lab):
    coordinator, _, recording = recorded_cluster(lab, "ring:10", "mis", 1)
    early = lab.node(coordinator, "--node", "x", "--neighbors", "0,y", "--print-outputs")
    heals_to(coordinator, 11, edges=11)
    for _ in range(2):
        assert latest(early)["x", None]["unreachable"] == ["y"]
        late = lab.node(coordinator, "--node", "y", "--neighbors", "5")
        heals_to(coordinator, 12, edges=13)
        assert "unreachable" not in latest(early)["x", None]
        late.signal(signal.SIGTERM)
        heals_to(coordinator, 11, edges=11)
    assert_replays(coordinator, recording)


def test_a_share_prints_the_outputs_of_its_nodes(lab):
    coordinator = lab.coordinator("--graph", "ring:10", "--algorithm", "mis", "--processes", 1)
    node = lab.node(coordinator, "--print-outputs")
    coordinator.legal()
    coordinator.inject({"remove-node": "3"}, {"corrupt": {"count": 5}}, {"wait": "legal"})
    nodes = coordinator.call("/v1/graph")["nodes"]
    assert printed(node) == {(entry["id"], None): entry["output"] for entry in nodes}


def footprint(pid):
    """Resident kilobytes and open descriptors."""
    pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGESIZE") // 1024, len(os.listdir(f"/proc/{pid}/fd"))


@pytest.mark.parametrize("barrier", ["coordinator", "peers"])
def test_soak(lab, barrier):
    """TEST_SOAK_EVENTS=200 makes it the full soak."""
    events = int(os.environ.get("TEST_SOAK_EVENTS", "16"))
    options = ("--deadline", 1, "--barrier", barrier, "--state", lab.directory / "state")
    coordinator, nodes, recording = recorded_cluster(lab, "torus:16x16", "mis", 8, *options)
    draw = random.Random(1)
    frozen, dead = set(), set()

    def bring_back(number):
        if number in frozen:
            nodes[number].signal(signal.SIGCONT)
        else:
            nodes[number] = lab.node(coordinator, "--name", f"p{number}")
        frozen.discard(number)
        dead.discard(number)

    def restart_coordinator():
        nonlocal coordinator
        address = coordinator.address
        coordinator.process.kill()
        assert reknit_json("replay", recording)["matches"]
        coordinator = lab.coordinator(
            *options, "--listen", address, "--record", recording, "--json"
        )

    def play(count):
        for event in range(count):
            number = draw.randrange(1, 8)
            if event % 8 == 3:
                restart_coordinator()
            elif number in frozen | dead:
                bring_back(number)
            elif draw.random() < 0.5:
                nodes[number].kill()
                dead.add(number)
            else:
                nodes[number].signal(signal.SIGSTOP)
                frozen.add(number)
            if draw.random() < 0.7:  # Otherwise the next one lands on top of it.
                coordinator.legal(processes=8 - len(frozen | dead))
        for number in frozen | dead:
            bring_back(number)
        heals_to(coordinator, 256, edges=512, processes=8)
        return [footprint(pid) for pid in (coordinator.process.pid, nodes[0].pid)]

    early, late = play(events // 4), play(events - events // 4)
    print("kB and descriptors, of the coordinator and of a survivor:", early, "then", late)
    for (memory, descriptors), (later_memory, later_descriptors) in zip(early, late):
        assert later_descriptors <= descriptors + 2  # A status request may not be closed yet.
        assert later_memory <= memory * 1.1 + 2048 or os.environ.get("TEST_SANITIZED")
    assert_replays(coordinator, recording)
