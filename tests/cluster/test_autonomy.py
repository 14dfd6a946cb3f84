"""A cluster that goes on without its coordinator, or under the peer barrier."""

import json
import signal

import pytest
from harness import reknit_json, until
from legality import assert_matching, assert_mis
from printed import heal, latest, lines_of, printed, ring
from rows import ROWS, every_fault
from test_failures import assert_replays, heals_to, recorded_cluster

BARRIERS = pytest.mark.parametrize("barrier", ["coordinator", "peers"])


def one_process_a_node(lab, size, algorithm, *options):
    network = ("--graph", f"ring:{size}", "--algorithm", algorithm, "--processes", "each")
    coordinator = lab.coordinator(*network, *options)
    nodes = {str(n): lab.node(coordinator, "--name", n, "--print-outputs") for n in range(size)}
    coordinator.legal(nodes=size)
    return coordinator, nodes, (*network, *options, "--listen", coordinator.address)


def all_detached(nodes, expected):
    entries = latest(*nodes.values()).values()
    return all(entry.get("detached", False) == expected for entry in entries)


@BARRIERS
@pytest.mark.parametrize("algorithm", ["mis", "ssmm"])
def test_survivors_heal_with_no_coordinator_and_returns_change_nothing_else(
    lab, algorithm, barrier
):
    options = ("--state", lab.directory / "state", "--barrier", barrier, "--deadline", 2)
    coordinator, nodes, again = one_process_a_node(lab, 9, algorithm, *options)
    before = heal(nodes, ring(9))
    coordinator.process.kill()
    until(lambda: all_detached(nodes, True), "detached outputs")
    assert printed(*nodes.values()) == before

    member = next(node for (node, _), output in before.items() if output == 1)
    nodes.pop(member).kill()
    healed = heal(nodes, ring(9))
    seen = {name: len(lines_of(process)) for name, process in nodes.items()}

    coordinator = lab.coordinator(*again)
    coordinator.legal(nodes=8, nodes_down=1)
    nodes[member] = lab.node(coordinator, "--name", member, "--print-outputs")
    coordinator.legal(nodes=9)
    heal(nodes, ring(9))
    assert all_detached(nodes, False)
    for name, count in seen.items():
        for line in lines_of(nodes[name])[count:]:
            assert healed.get((name, line.get("neighbor")), line["output"]) == line["output"]


@pytest.mark.parametrize("words", [["tight-coloring", "--line-graph"], ["maximal-edge-coloring"]])
def test_a_coordinator_with_no_state_adopts_the_outputs_too(lab, words):
    coordinator, _ = lab.cluster("torus:5x5", words[0], 3, *words[1:])
    coordinator.inject({"corrupt": {"count": 25}}, {"wait": "legal"})
    edges, address = coordinator.call("/v1/graph")["edges"], coordinator.address
    coordinator.process.kill()
    coordinator = lab.coordinator(
        "--graph", "torus:5x5", "--algorithm", *words, "--processes", 3, "--listen", address
    )
    coordinator.legal(digest="0" * 16)
    assert coordinator.call("/v1/graph")["edges"] == edges


@BARRIERS
def test_a_frozen_coordinator_is_left_and_takes_over_again_when_it_wakes(lab, barrier):
    recording = lab.directory / "live.rec"
    options = ("--barrier", barrier, "--deadline", 1, "--record", recording, "--json")
    coordinator, nodes, _ = one_process_a_node(lab, 6, "mis", *options)
    member = next(node for (node, _), output in heal(nodes, ring(6)).items() if output == 1)
    coordinator.process.signal(signal.SIGSTOP)
    nodes.pop(member).kill()
    healed = heal(nodes, ring(6))
    until(lambda: all_detached(nodes, True), "detached outputs")
    coordinator.process.signal(signal.SIGCONT)
    until(lambda: all_detached(nodes, False), "attached outputs")
    heals_to(coordinator, 5)
    assert printed(*nodes.values()) == healed
    assert_replays(coordinator, recording)


def test_a_process_that_returns_keeps_its_channel(lab):
    coordinator, nodes, _ = one_process_a_node(lab, 5, "coloring", "--colors", 12)
    before = coordinator.call("/v1/graph")["nodes"]
    for name, process in nodes.items():
        process.kill()
        coordinator.legal(nodes=4)
        lab.node(coordinator, "--name", name)
        coordinator.legal(nodes=5)
    assert coordinator.call("/v1/graph")["nodes"] == before


@BARRIERS
def test_a_cluster_starts_with_those_that_are_there_and_takes_in_the_rest(lab, barrier):
    recording = lab.directory / "live.rec"
    coordinator = lab.coordinator(
        *("--graph", "ring:30", "--algorithm", "matching", "--processes", 3, "--grace", 0.2),
        *("--barrier", barrier, "--record", recording, "--json"),
    )
    for count in 1, 2, 3:
        lab.node(coordinator)
        heals_to(coordinator, 10 * count, assert_matching, nodes_down=30 - 10 * count)
    assert_replays(coordinator, recording)


@pytest.mark.parametrize("row", ROWS, ids=lambda row: "".join(row[0]))
def test_the_peer_barrier_starts_up_with_the_same_digest_and_its_recordings_replay(row, tmp_path):
    words, _, on = row
    run = ("run", "--graph", "grid:3x4", "--algorithm", *words, "--seed", 3, "--max-degree", 6)
    peers = ("--processes", 4, "--barrier", "peers")
    expected = reknit_json(*run, "--processes", 4)["digest"]
    assert reknit_json(*run, *peers)["digest"] == expected
    assert reknit_json(*run, *peers, "--schedule", "dense")["digest"] == expected

    steps = every_fault(on, ("0", "1"), ("2", "9"), "7")["steps"]
    steps += [{"wait": 2}, {"restart": {"process": 1}}, {"corrupt": {"count": 3}}, {"wait": 1}]
    steps += [{"kill": {"process": 2}}]
    (tmp_path / "faults.json").write_text(json.dumps({"steps": steps}))
    files = ("--scenario", tmp_path / "faults.json", "--record", tmp_path / "r.rec")
    live = reknit_json(*run, *peers, *files)
    replayed = reknit_json("replay", tmp_path / "r.rec")
    assert replayed["matches"] and replayed["digest"] == live["digest"] != expected


def test_under_the_peer_barrier_a_frozen_process_does_not_hold_up_the_far_side(lab):
    options = ("--barrier", "peers", "--deadline", 600, "--sync", "pipelined")
    coordinator, nodes, _ = one_process_a_node(lab, 64, "mis", *options)
    nodes["0"].signal(signal.SIGSTOP)
    for _ in range(5):
        coordinator.inject({"corrupt": {"nodes": ["31", "32", "33"]}}, {"wait": "legal"})
    assert_mis(coordinator.call("/v1/graph"))
    assert coordinator.status()["processes"] == 64


def test_under_the_peer_barrier_rounds_can_be_paused_and_stepped(lab):
    coordinator, nodes, recording = recorded_cluster(
        lab, "torus:6x6", "matching", 3, "--barrier", "peers"
    )
    start = coordinator.call("/v1/pause", {})["round"]
    coordinator.inject({"corrupt": {"count": 36}})
    assert coordinator.call("/v1/step?rounds=3", {})["round"] == start + 3
    assert coordinator.call("/v1/nodes/7")["round"] == start + 3
    assert not coordinator.status()["legal"]
    nodes[1].kill()
    until(lambda: coordinator.status()["nodes_down"] > 0, "the loss")
    coordinator.call("/v1/resume", {})
    heals_to(coordinator, 24, assert_matching, barrier="peers")
    assert_replays(coordinator, recording)


@BARRIERS
@pytest.mark.parametrize("schedule", ["sparse", "dense"])
def test_silent_faults_open_an_episode_and_are_recorded_and_resumed(lab, barrier, schedule):
    options = ("--barrier", barrier, "--schedule", schedule, "--state", lab.directory / "state")
    coordinator, _, recording = recorded_cluster(lab, "torus:12x12", "mis", 3, *options)
    coordinator.inject({"corrupt": {"count": 10, "silent": True}}, {"wait": "legal"})
    output = coordinator.call("/v1/nodes/5")["output"]
    for value in output, 3 - output:
        coordinator.inject(
            {"set-output": {"node": "5", "value": value, "silent": True}}, {"wait": "legal"}
        )
    status = heals_to(coordinator, 144)
    silent = [episode for episode in status["episodes"] if "noticed_seconds" in episode]
    assert [episode["faulty_nodes"] for episode in silent] == [10, 1, 1]
    assert [episode["changed"] > 0 for episode in silent] == [True, False, True]

    coordinator.inject({"corrupt": {"count": 10, "silent": True}})
    assert_replays(coordinator, recording)
    heals_to(lab.coordinator(*options, "--listen", coordinator.address), 144)
