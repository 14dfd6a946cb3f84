"""status, inject, watch, inspect, pause, step and resume; and run with --ui or --report."""

import json
import re
import signal
import socket

from harness import PATIENCE_SECONDS, Coordinator, reknit, reknit_json, until
from legality import assert_mis

NETWORK = ("--graph", "ring:12", "--algorithm", "mis", "--processes", 2)


def test_status_exits_with_the_verdict(lab, tmp_path):
    (tmp_path / "secret").write_text("a secret of some length\n")
    secret = ("--secret-file", tmp_path / "secret")
    coordinator = lab.coordinator(*NETWORK, *secret)
    at = ("--http", coordinator.url.removeprefix("http://"))
    assert "--secret-file" in reknit("status", *at, status=2).stderr
    assert "waiting for node processes" in reknit("status", *at, *secret, status=1).stdout
    for name in "ab":
        lab.node(coordinator, "--name", name, *secret)
    status = reknit_json("status", *at, *secret, "--wait", PATIENCE_SECONDS)
    assert status["legal"] and status["digest"] in reknit("status", *at, *secret).stdout


def test_an_absent_coordinator_is_named():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unused.getsockname()[1]}"
        for command in (["status"], ["watch"], ["inject", "corrupt: {count: 1}"]):
            assert address in reknit(*command, "--http", address, status=3).stderr


def test_inject_takes_files_standard_input_and_steps(lab, tmp_path):
    coordinator, _ = lab.cluster("ring:12", "mis", 2)
    inject = ("inject", "--http", coordinator.url)
    (tmp_path / "s.yaml").write_text("steps:\n  - remove-node: 3\n")
    assert "remove-node 3" in reknit(*inject, tmp_path / "s.yaml").stdout
    reknit(*inject, input='{"steps": [{"remove-node": "4"}]}')
    reknit(*inject, '{"steps": [{"remove-node": "5"}]}')
    outcome = reknit_json(*inject, "add-edge: [0, 7]", "corrupt: {nodes: [8, 9]}")
    assert [step["kind"] for step in outcome["applied"]] == ["add-edge", "corrupt"]
    assert outcome["legal"] and [episode["faulty_nodes"] for episode in outcome["episodes"]] == [4]

    (tmp_path / "s.yaml").write_text("steps:\n  - remove-node: 0\n  - remove-node: 3\n")
    assert "s.yaml:3:" in reknit(*inject, tmp_path / "s.yaml", status=2).stderr
    assert "missing.yaml" in reknit(*inject, "missing.yaml", status=2).stderr
    assert coordinator.status()["nodes"] == 9
    assert_mis(coordinator.call("/v1/graph"))


def test_watch_prints_events_and_names_cannot_steer_the_terminal(lab):
    coordinator, _ = lab.cluster("ring:12", "mis", 2)
    watch = ("reknit", "watch", "--http", coordinator.url, "--episodes", 1)
    text, lines = lab.start(*watch), lab.start(*watch, "--json", "--rounds")
    until(lambda: text.out.read_text() and lines.out.read_text())
    coordinator.inject({"add-node": {"id": "x\x1b[2J\ny", "neighbors": ["0"]}})
    assert (text.wait(), lines.wait()) == (0, 0)
    assert re.search(r"add-node x\?\[2J\?y\nepisode 1: healed", text.out.read_text())
    events = [json.loads(line)["event"] for line in lines.out.read_text().splitlines()]
    assert (events[:3], events[-1]) == (["status", "faults", "round"], "episode")


def test_a_network_can_be_stepped_and_inspected_from_its_first_round(lab):
    coordinator = lab.coordinator(*NETWORK, "--paused")
    lab.node(coordinator), lab.node(coordinator)
    until(lambda: coordinator.status()["started"])
    at = ("--http", coordinator.url)
    assert "round 0: undecided" in reknit("inspect", 3, *at).stdout
    assert "'nobody'" in reknit("inspect", "nobody", *at, status=2).stderr
    assert reknit_json("step", 2, *at)["round"] == 2
    assert reknit_json("resume", "--interval", 0.002, *at)["interval_seconds"] == 0.002
    coordinator.legal()
    assert "legal, paused" in reknit("pause", *at).stdout


def test_run_with_ui_plays_the_scenario_and_stays(lab, tmp_path):
    (tmp_path / "s.yaml").write_text("steps: [{remove-node: 3}]")
    files = ("--scenario", tmp_path / "s.yaml", "--report", tmp_path / "r.html")
    run = lab.start("reknit", "run", *NETWORK, *files, "--ui", "--http", "127.0.0.1:0", "--json")
    coordinator = Coordinator(run)
    coordinator.legal(nodes=11)
    coordinator.inject({"restart": {"process": 1}}, {"wait": "legal"})
    coordinator.legal(nodes=11, processes=2)
    run.signal(signal.SIGINT)
    assert run.wait() == 0
    assert json.loads(run.out.read_text())["digest"] in (tmp_path / "r.html").read_text()


def test_a_report_that_cannot_be_written_is_refused_before_the_run(tmp_path):
    for path in (tmp_path / "missing" / "r.html", tmp_path / "r.json"):
        refusal = reknit("run", *NETWORK, "--report", path, status=2)
        assert path.name in refusal.stderr and not refusal.stdout


def test_a_report_does_not_overwrite_the_inputs(tmp_path):
    table = tmp_path / "inputs.html"
    table.write_text("node,pinned\n0,1\n")
    refusal = reknit("run", *NETWORK, "--inputs", table, "--report", table, status=2)
    assert "would be overwritten" in refusal.stderr
