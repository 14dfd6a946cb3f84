"""The algorithms in examples/ are eligible, and heal over TCP."""

import json

import pytest
from harness import reknit_json
from legality import assert_matching
from plugins import PLUGINS
from rows import every_fault


def assert_spaced(result):
    channel = {node["id"]: node["output"] for node in result["nodes"]}
    assert set(channel.values()) <= set(range(1, 3 * 6 + 2))
    assert all(abs(channel[e["source"]] - channel[e["target"]]) >= 2 for e in result["edges"])


EXAMPLES = {
    "spaced-channels": ("nodes", 0, assert_spaced),
    "lottery-matching": ("edges", 1, assert_matching),
}


def choose(name):
    return "--algorithm", name, "--plugin", PLUGINS / f"{name.replace('-', '_')}.so", "--seed", 1


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_is_eligible(name):
    report = reknit_json("check", *choose(name))
    assert report["eligible"] and report["propagation_radius"] == EXAMPLES[name][1]
    assert report["checks"]["overlap"]["status"] == "passed"


def test_one_channel_too_few_lets_four_neighbours_block_them_all():
    report = reknit_json("check", *choose("spaced-channels"), "--colors", 12, status=1)
    nodes = report["checks"]["dead_ends"]["counterexample"]["nodes"]
    assert {node["output"] for node in nodes} == {None, 2, 5, 8, 11}


@pytest.mark.parametrize("sync", ["pps", "pipelined"])
@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_heals_every_fault_over_tcp(tmp_path, name, sync):
    on, _, assert_legal = EXAMPLES[name]
    scenario, output = tmp_path / "faults.json", tmp_path / "result.json"
    scenario.write_text(json.dumps(every_fault(on, ("0", "1"), ("3", "14"), "20")))
    run = ("run", *choose(name), "--graph", "torus:6x6", "--max-degree", 6, "--sync", sync)
    run += ("--start", "random", "--scenario", scenario)
    summary = reknit_json(*run, "--processes", 3, "--output", output)
    assert summary["legal"] and summary["tcp_bytes"] > 0 and len(summary["episodes"]) >= 2
    assert_legal(json.loads(output.read_text()))
    assert reknit_json(*run, "--processes", 0)["digest"] == summary["digest"]
