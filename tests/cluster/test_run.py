"""`reknit run` from start to end, with real node processes."""

import json
import os
import pty
import resource
import signal
import subprocess

import pytest
from harness import BIN, children_of, is_running, reknit, reknit_json, until
from legality import assert_mis, faults_in
from rows import ROWS, every_fault

ENDLESS = ("--graph", "ring:9", "--algorithm", "mis", "--processes", 3, "--min-rounds", 10**12)


@pytest.mark.parametrize(("flags", "rule", "on"), ROWS, ids=[" ".join(row[0]) for row in ROWS])
def test_every_row_heals_and_has_one_digest_in_every_placement(tmp_path, flags, rule, on):
    scenario = tmp_path / "faults.json"
    scenario.write_text(json.dumps(every_fault(on, edge=("0", "1"), apart=("2", "9"), victim="7")))
    digests = set()
    for processes, schedule in (0, "sparse"), (1, "sparse"), (4, "dense"), ("each", "sparse"):
        result = reknit_json(
            *("run", "--graph", "grid:3x4", "--algorithm", *flags, "--max-degree", 6, "--seed", 5),
            *("--processes", processes, "--schedule", schedule, "--start", "random"),
            *("--scenario", scenario, "--output", tmp_path / "out.json"),
        )
        graph = json.loads((tmp_path / "out.json").read_text())
        assert faults_in(graph, rule, on, result["colors"]) == []
        assert {node["id"] for node in graph["nodes"]} == {*map(str, range(12)), "new"} - {"7"}
        assert (result["tcp_bytes"] > 0) == (processes not in (0, 1))
        digests.add(result["digest"])
    assert len(digests) == 1


@pytest.mark.parametrize("processes", [0, 3, "each"])
@pytest.mark.parametrize("algorithm", ["mis", "tight-coloring", "matching", "edge-coloring"])
def test_empty_single_and_disconnected_graphs_work(tmp_path, algorithm, processes):
    for nodes, edges in ("", []), ("a", []), ("abcdef", ["ab", "cd"]):
        body = "".join(f"<node id='{node}'/>" for node in nodes)
        body += "".join(f"<edge source='{a}' target='{b}'/>" for a, b in edges)
        (tmp_path / "g.graphml").write_text(f"<graphml><graph>{body}</graph></graphml>")
        result = reknit_json(
            *("run", "--graph", tmp_path / "g.graphml", "--algorithm", algorithm),
            *("--processes", processes, "--seed", 1),
        )
        assert (result["legal"], result["nodes"], result["edges"]) == (True, len(nodes), len(edges))


def test_a_hub_and_its_mail_span_many_frames():
    run = ("run", "--graph", "star:150000", "--algorithm", "mis", "--seed", 1, "--start", "random")
    embedded = reknit_json(*run, "--processes", 0)
    for schedule in "dense", "sparse":
        result = reknit_json(*run, "--processes", 2, "--schedule", schedule, "--deadline", 60)
        assert result["digest"] == embedded["digest"]


def test_the_drawn_seed_repeats_the_run_and_another_does_not():
    run = ("run", "--graph", "gnp:60,0.1", "--algorithm", "mis", "--processes", 0)
    first = reknit_json(*run)
    assert reknit_json(*run, "--seed", first["seed"])["digest"] == first["digest"]
    assert reknit_json(*run, "--seed", first["seed"] + 1)["digest"] != first["digest"]


def test_a_dense_round_delivers_a_message_on_every_port():
    result = reknit_json(
        *("run", "--graph", "torus:5x5", "--algorithm", "mis", "--processes", 0, "--seed", 1),
        *("--schedule", "dense", "--min-rounds", 100),
    )
    assert (result["rounds"], result["messages"]) == (100, 100 * 25 * 4)


def test_running_out_of_rounds_exits_1():
    run = ("run", "--graph", "torus:5x5", "--algorithm", "matching", "--seed", 1)
    result = reknit_json(*run, "--max-rounds", 3, status=1)
    assert (result["legal"], result["rounds"], result["startup_rounds"]) == (False, 3, None)


def test_it_raises_its_own_file_limit():
    hard = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    result = reknit_json(
        *("run", "--graph", "star:40", "--algorithm", "mis", "--processes", "each", "--seed", 1),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (24, hard)),
    )
    assert result["processes"] == 40


def test_only_a_terminal_gets_a_progress_line():
    run = ("run", "--graph", "ring:9", "--algorithm", "mis", "--seed", "1")
    assert reknit(*run).stderr == ""
    screen, terminal = pty.openpty()
    subprocess.run([BIN / "reknit", *run], stderr=terminal, stdout=subprocess.DEVNULL, check=True)
    assert b"undecided" in os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)


def start_endless_run(lab, *arguments):
    recording = lab.directory / "run.rec"
    run = lab.start("reknit", "run", *ENDLESS, "--seed", 1, "--record", recording, *arguments)
    size = until(lambda: recording.exists() and recording.stat().st_size, "the recording")
    until(lambda: recording.stat().st_size > size + 200, "some rounds")
    return run, children_of(run.pid)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_no_node_process_outlives_the_run(lab, number):
    run, children = start_endless_run(lab)
    assert len(children) == 3
    os.kill(children[0], signal.SIGSTOP)
    run.signal(number)
    assert run.wait() == (-number if number == signal.SIGKILL else 128 + number)
    until(lambda: not any(map(is_running, children)), "the node processes to end")


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGSTOP])
def test_a_node_process_that_dies_or_freezes_ends_the_run_with_the_rest_healed(lab, number):
    output = lab.directory / "out.json"
    run, children = start_endless_run(
        lab, "--schedule", "dense", "--deadline", 2, "--output", output
    )
    os.kill(children[1], number)
    assert run.wait() == 3
    assert f"(pid {children[1]}) is down" in run.log()
    graph = json.loads(output.read_text())
    assert len(graph["nodes"]) == 6
    assert_mis(graph)
    assert not any(map(is_running, children))


def test_scenarios_kill_pause_and_restart_real_processes(tmp_path):
    (tmp_path / "s.yaml").write_text(
        """steps:
        - kill: {process: 1}
        - wait: legal
        - restart: {process: 1}
        - wait: legal
        - pause: {process: 2, seconds: 3}
        - wait: legal
        - kill: {process: 0}
        """
    )
    result = reknit_json(
        *("run", "--graph", "ring:12", "--algorithm", "mis", "--processes", 3, "--seed", 1),
        *("--scenario", tmp_path / "s.yaml", "--deadline", 1, "--record", tmp_path / "r.rec"),
        *("--output", tmp_path / "out.json"),
    )
    assert [episode["faulty_nodes"] for episode in result["episodes"]] == [2, 6, 2, 6, 2]
    assert result["nodes"] == 8
    assert_mis(json.loads((tmp_path / "out.json").read_text()))
    assert reknit_json("replay", tmp_path / "r.rec")["digest"] == result["digest"]


def test_the_result_can_follow_the_summary_on_standard_output(lab):
    run = lab.start(
        *("reknit", "run", "--graph", "ring:9", "--algorithm", "mis", "--seed", 1),
        *("--json", "--output", "/dev/stdout"),
    )
    assert run.wait() == 0
    summary, graph = run.out.read_text().split("\n", 1)
    assert json.loads(summary)["nodes"] == len(json.loads(graph)["nodes"]) == 9
