"""Recordings, and a coordinator that dies and resumes."""

import json
import signal
from pathlib import Path

import pytest
from harness import reknit, reknit_json, until
from legality import assert_matching, assert_mis
from printed import lines_of
from rows import every_fault

STORED = sorted((Path(__file__).parent.parent / "recordings").glob("*/*.rec"))


def restart(lab, coordinator, *arguments):
    address = coordinator.address
    coordinator.process.kill()
    state = ("--state", lab.directory / "state")
    return lab.coordinator("--listen", address, *state, "--deadline", 2, *arguments)


def stateful_cluster(lab, algorithm):
    return lab.cluster("ring:30", algorithm, 3, "--state", lab.directory / "state")


def test_a_restarted_coordinator_changes_no_output(lab):
    coordinator, _ = stateful_cluster(lab, "mis")
    joiner = lab.node(coordinator, "--node", "x", "--neighbors", "0,15", "--print-outputs")
    before = coordinator.legal(nodes=31)
    graph, lines = coordinator.call("/v1/graph"), lines_of(joiner)

    coordinator = restart(lab, coordinator)
    until(lambda: coordinator.status()["round"] > before["round"] + 1, "rounds after the restart")
    after = coordinator.legal(processes=4, digest=before["digest"])
    assert after["members"] == before["members"]
    assert coordinator.call("/v1/graph") == graph
    news = lines_of(joiner)[len(lines) :]
    assert [line.get("detached") for line in news] == [True, None]
    assert {line["output"] for line in news} == {lines[-1]["output"]}


def test_no_acknowledged_fault_is_lost(lab):
    coordinator, _ = stateful_cluster(lab, "matching")
    for turn in range(3):
        coordinator.inject(
            {"add-node": {"id": f"x{turn}", "neighbors": ["0", "20"]}},
            {"remove-node": str(5 + turn)},
            {"corrupt": {"count": 20}},
        )
        coordinator = restart(lab, coordinator, "--record", lab.directory / "whole.rec")
        status = coordinator.legal(processes=3)
    graph = coordinator.call("/v1/graph")
    names = {node["id"] for node in graph["nodes"]}
    assert names == {*map(str, range(30)), "x0", "x1", "x2"} - {"5", "6", "7"}
    assert_matching(graph)
    assert len(status["episodes"]) == 3
    coordinator.process.kill()
    assert reknit_json("replay", lab.directory / "whole.rec")["digest"] == status["digest"]


def test_a_fault_that_a_stop_overtakes_is_recorded_and_applied_once(lab):
    state = lab.directory / "state"
    options = ("--state", state, "--json", "--deadline", 600)
    coordinator, nodes = lab.cluster("ring:30", "mis", 1, *options)
    # The process sleeps before the new node reaches it, so that crossing never ends.
    steps = [
        {"add-node": {"id": "x", "neighbors": ["0"]}},
        {"pause": {"process": 0, "seconds": 600}},
    ]
    with coordinator.post_and_leave("/v1/faults", {"steps": steps}):
        until(lambda: coordinator.status()["nodes"] == 31, "the new node")
        coordinator.process.signal(signal.SIGTERM)
        coordinator.process.wait()
    assert json.loads(coordinator.process.out.read_text())["nodes"] == 31
    assert reknit_json("replay", state / "state.rec")["nodes"] == 31

    nodes[0].kill()
    coordinator = restart(lab, coordinator)
    lab.node(coordinator, "--name", "p0")
    status = coordinator.legal(nodes=31, edges=31)
    coordinator.process.kill()
    replayed = reknit_json("replay", state / "state.rec")
    assert (replayed["edges"], replayed["digest"]) == (31, status["digest"])


def test_a_process_that_died_meanwhile_is_left_out_until_it_returns(lab):
    coordinator, nodes = stateful_cluster(lab, "mis")
    coordinator.process.signal(signal.SIGSTOP)
    nodes[1].kill()
    coordinator = restart(lab, coordinator)
    coordinator.legal(nodes=20)
    assert_mis(coordinator.call("/v1/graph"))
    lab.node(coordinator, "--name", "p1")
    coordinator.legal(nodes=30, edges=30)
    assert_mis(coordinator.call("/v1/graph"))


def test_a_state_is_not_shared_or_mistaken_for_another_network(lab):
    coordinator, _ = stateful_cluster(lab, "mis")
    again = ("coordinator", "--listen", "127.0.0.1:0", "--http", "127.0.0.1:0")
    again += ("--state", lab.directory / "state")
    assert "another reknit is writing" in reknit(*again, status=2).stderr
    coordinator.process.kill()
    for option, value in (
        ("--algorithm", "ssmm"),
        ("--seed", 2),
        ("--processes", 4),
        ("--max-degree", 1),
        ("--sync", "pipelined"),
        ("--distance", 2),
        ("--daemon", "central"),
    ):
        assert f"another network, with {option}" in reknit(*again, option, value, status=2).stderr
    assert "another graph" in reknit(*again, "--graph", "ring:31", status=2).stderr


def test_a_plan_resumes_only_with_the_options_that_it_was_made_with(lab):
    scan = lab.directory / "scan.csv"
    scan.write_text("source,target,rssi,load\na,b,-40,1\nb,c,-50,2\na,c,-70,3\n")
    state = ("--state", lab.directory / "state")
    plan = ("--palette", "1-6", "--weight", "rssi", "--weight-unit", "dBm")
    plan += ("--overlap", "wifi-2.4", "--move-cost", 1e-9, "--effort", 20)
    coordinator, _ = lab.cluster(scan, "least-interference", 1, *state, *plan)
    before = coordinator.status()
    coordinator.process.kill()

    again = ("coordinator", "--listen", "127.0.0.1:0", "--http", "off", *state)
    for option, value, stored in (
        ("--weight", "load", "rssi"),
        ("--overlap", "1,0.5", "1,0.73,0.27,0.04,0.005"),
        ("--move-cost", 0, "1e-09"),
        ("--effort", 21, "20"),
    ):
        for rest in (), ("--algorithm", "least-interference", *plan):
            refusal = reknit(*again, *rest, option, value, status=2).stderr
            assert f"another network, with {option} {stored}:" in refusal
    linear = ("--algorithm", "least-interference", "--weight", "rssi")
    assert "with --weight-unit dBm:" in reknit(*again, *linear, status=2).stderr

    for same in (), plan, ("--overlap", "1,0.73,0.27,0.04,0.005"):
        coordinator = restart(lab, coordinator, *same)
        coordinator.legal(processes=1, digest=before["digest"], interference=before["interference"])


def test_an_empty_state_is_locked_before_any_process_has_come(lab):
    options = ("--graph", "ring:9", "--algorithm", "mis", "--processes", 1, "--http", "127.0.0.1:0")
    options += ("--listen", "127.0.0.1:0", "--state", lab.directory / "state")
    lab.coordinator(*options)
    assert "another reknit" in reknit("coordinator", *options, status=2).stderr


def test_a_damaged_tail_is_reported_and_kept(lab):
    coordinator, _ = stateful_cluster(lab, "mis")
    coordinator.inject({"remove-node": "3"}, {"wait": "legal"})
    coordinator.process.kill()
    file = lab.directory / "state" / "state.rec"
    damaged = file.read_bytes()[:-1] + bytes([file.read_bytes()[-1] ^ 1])
    file.write_bytes(damaged)
    coordinator = restart(lab, coordinator)
    coordinator.legal(processes=3)
    assert "state.rec.damaged" in coordinator.process.log()
    assert file.with_suffix(".rec.damaged").read_bytes() == damaged


@pytest.mark.parametrize("algorithm", ["mis", "matching"])
def test_the_state_stays_small_and_whole_under_many_faults(lab, algorithm):
    coordinator, nodes = stateful_cluster(lab, algorithm)
    file = lab.directory / "state" / "state.rec"
    nodes[2].kill()
    coordinator.legal(nodes=20)
    sizes = []
    for turn in range(12):
        burst = {
            "repeat": {
                "times": 20,
                "steps": [{"corrupt": {"count": 10}}, {"rewire": {"count": 1}}, {"wait": 2}],
            }
        }
        coordinator.inject(
            {"add-node": {"id": f"x{turn}", "neighbors": ["0"]}}, burst, {"wait": "legal"}
        )
        sizes.append(file.stat().st_size)
    before, graph = coordinator.status(), coordinator.call("/v1/graph")
    assert max(sizes) < 4096
    coordinator = restart(lab, coordinator)
    coordinator.legal(digest=before["digest"], episode_count=before["episode_count"], nodes_down=10)
    assert coordinator.call("/v1/graph") == graph
    lab.node(coordinator, "--name", "p2")
    coordinator.legal(nodes=42, edges=42)


@pytest.mark.parametrize("algorithm", ["coloring", "tight-coloring", "tight-edge-coloring"])
def test_the_degree_bound_can_grow_on_a_restart_and_no_output_changes(lab, algorithm):
    coordinator, _ = stateful_cluster(lab, algorithm)
    before, graph = coordinator.status(), coordinator.call("/v1/graph")
    chord = {"steps": [{"add-edge": ["0", "15"]}, {"wait": "legal"}]}
    assert coordinator.request("/v1/faults", chord)[0] == 400
    coordinator = restart(lab, coordinator, "--max-degree", 4)
    assert coordinator.legal(processes=3, digest=before["digest"])["colors"] > before["colors"]
    assert coordinator.call("/v1/graph") == graph
    coordinator.call("/v1/faults", chord)
    restart(lab, coordinator).legal(edges=31)


def test_a_stop_in_the_middle_of_a_scenario_tells_what_was_applied(lab):
    coordinator, _ = stateful_cluster(lab, "mis")
    steps = [{"remove-node": "3"}, {"wait": 10**9}, {"remove-node": "4"}]
    with coordinator.post_and_leave("/v1/faults", {"steps": steps}) as caller:
        until(lambda: coordinator.status()["nodes"] == 29, "the first step")
        coordinator.process.signal(signal.SIGTERM)
        head, body = caller.makefile("rb").read().split(b"\r\n\r\n")
    assert b" 409 " in head
    assert [step["nodes"] for step in json.loads(body)["applied"]] == [["3"]]
    coordinator.process.wait()
    restart(lab, coordinator).legal(nodes=29)


def test_nodes_may_start_before_the_coordinator(lab):
    options = ("--graph", "ring:9", "--algorithm", "mis", "--processes", 1)
    first = lab.coordinator(*options)
    address = first.address
    first.process.kill()
    lab.start("reknit-node", "--coordinator", address).logged("cannot reach the coordinator")
    lab.coordinator(*options, "--listen", address).legal(nodes=9)


@pytest.fixture
def recording(tmp_path):
    scenario = tmp_path / "faults.json"
    scenario.write_text(json.dumps(every_fault("nodes", ("0", "1"), ("2", "9"), "7")))
    reknit(
        *("run", "--graph", "grid:3x4", "--algorithm", "mis", "--seed", 1, "--scenario", scenario),
        *("--record", tmp_path / "r.rec", "--output", tmp_path / "live.json"),
    )
    return tmp_path / "r.rec"


def test_a_recording_holds_all_that_its_replay_needs(recording):
    result = reknit_json("replay", recording, "--output", recording.with_name("replayed.json"))
    assert (result["matches"], result["truncated"]) == (True, False)
    live, replayed = (recording.with_name(f"{name}.json") for name in ("live", "replayed"))
    assert replayed.read_text() == live.read_text()


def test_a_recording_that_was_cut_short_replays_its_whole_entries_and_says_so(recording):
    whole = recording.read_bytes()
    rounds = []
    for length in range(len(whole) // 3, len(whole), 61):
        recording.write_bytes(whole[:length])
        done = reknit("replay", recording, "--json")
        result = json.loads(done.stdout)
        assert result["matches"]
        assert result["truncated"]
        assert "cut short" in done.stderr
        rounds.append(result["rounds"])
    assert rounds == sorted(rounds)
    assert rounds[0] < rounds[-1]


def test_damage_and_unknown_versions_are_refused(recording):
    whole = recording.read_bytes()
    for at, cause in (3, "not a reknit recording"), (20, "version"), (len(whole) // 2, "damaged"):
        recording.write_bytes(whole[:at] + bytes([whole[at] ^ 0x40]) + whole[at + 1 :])
        assert cause in reknit("replay", recording, status=2).stderr


def test_recordings_of_every_released_version_replay():
    assert STORED
    for path in STORED:
        result = reknit_json("replay", path)
        assert (result["matches"], result["truncated"], result["legal"]) == (True, False, True)
