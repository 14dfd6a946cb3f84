"""Processes that a scheduler starts: variables, names, spares, and --once."""

import itertools
import json
import signal

import pytest
from harness import reknit_json
from legality import assert_matching, assert_mis

SECRET = "a secret of the launch tests"
RING = ("--graph", "ring:12", "--algorithm", "mis")


def names_in(coordinator):
    return [member["name"] for member in coordinator.status()["members"] if member["up"]]


def test_variables_alone_set_up_a_cluster_that_agrees_with_run(lab, tmp_path):
    (tmp_path / "secret").write_text(SECRET + "\n")
    (tmp_path / "faults.yaml").write_text("steps: [{corrupt: {count: 5}}]")
    network = {
        "REKNIT_GRAPH": "torus:6x6",
        "REKNIT_ALGORITHM": "matching",
        "REKNIT_PROCESSES": "2",
        "REKNIT_SEED": "5",
        "REKNIT_SCENARIO": str(tmp_path / "faults.yaml"),
        "REKNIT_SECRET": SECRET,
    }
    service = {
        "REKNIT_LISTEN": "127.0.0.1:0",
        "REKNIT_ONCE": "1",
        "REKNIT_JSON": "true",
        "REKNIT_OUTPUT": str(tmp_path / "result.json"),
    }
    coordinator = lab.start("reknit", "coordinator", env=network | service)
    member = {
        "REKNIT_COORDINATOR": coordinator.logged(r"node processes on (\S+);")[1],
        "REKNIT_SECRET_FILE": str(tmp_path / "secret"),
    }
    nodes = [lab.start("reknit-node", env=member) for _ in range(2)]

    assert [process.wait() for process in (coordinator, *nodes)] == [0, 0, 0]
    assert_matching(json.loads((tmp_path / "result.json").read_text()))
    summary = json.loads(coordinator.out.read_text())
    assert summary["episodes"][0]["faulty_nodes"] == 5
    assert summary["digest"] == reknit_json("run", env=network | member)["digest"]


def test_a_flag_overrides_its_variable():
    variables = {"REKNIT_GRAPH": "ring:5", "REKNIT_ALGORITHM": "mis", "REKNIT_PROCESSES": "0"}
    assert reknit_json("run", "--graph", "ring:7", env=variables)["nodes"] == 7


def test_a_node_takes_its_name_from_the_scheduler(lab):
    environments = {
        "rank-1": {"OMPI_COMM_WORLD_RANK": "1", "SLURM_PROCID": "0"},  # mpirun in a Slurm job.
        "rank-2": {"PMIX_RANK": "2"},
        "rank-3": {"PMI_RANK": "3"},
        "rank-4": {"SLURM_PROCID": "4"},
        "reknit-node-5": {"POD_NAME": "reknit-node-5"},
        "chosen": {"REKNIT_NAME": "chosen", "SLURM_PROCID": "6"},
    }
    coordinator = lab.coordinator(*RING, "--processes", len(environments))
    for env in environments.values():
        lab.node(coordinator, env=env)
    coordinator.legal()
    assert sorted(names_in(coordinator)) == sorted(environments)


def test_with_a_process_for_each_node_a_name_claims_that_node(lab, tmp_path):
    names = ["Zürich", "node 2", "007", "a $b"]
    edges = [{"source": a, "target": b} for a, b in itertools.pairwise(names)]
    graph = tmp_path / "graph.json"
    graph.write_text(json.dumps({"nodes": [{"id": name} for name in names], "edges": edges}))
    coordinator = lab.coordinator("--graph", graph, "--algorithm", "mis", "--processes", "each")
    nodes = {}
    for name in reversed(names):
        nodes[name] = lab.node(coordinator, "--name", name, "--print-outputs")
        nodes[name].logged("connected to")
    coordinator.legal()
    for name, node in nodes.items():
        assert {json.loads(line)["node"] for line in node.out.read_text().splitlines()} == {name}


def test_a_spare_stands_by_and_takes_over_from_a_process_that_stops(lab):
    coordinator, nodes = lab.cluster("ring:12", "mis", 2)
    spare = lab.node(coordinator, "--name", "spare")
    spare.logged("waiting for a share")
    assert names_in(coordinator) == ["p0", "p1"]

    nodes[0].signal(signal.SIGTERM)
    assert nodes[0].wait() == 0
    spare.logged("as process 0")
    coordinator.legal(nodes=12, edges=12)
    assert names_in(coordinator) == ["spare", "p1"]
    assert_mis(coordinator.call("/v1/graph"))


@pytest.mark.parametrize(("max_rounds", "verdict"), [(100000, 0), (1, 1)])
def test_once_exits_with_the_verdict_and_dismisses_spares_too(lab, max_rounds, verdict):
    options = ("--processes", 2, "--once", "--max-rounds", max_rounds)
    coordinator = lab.coordinator(*RING, *options)
    # The first is frozen, so that the run cannot end before the spare has called.
    nodes = [lab.node(coordinator, "--name", "first")]
    nodes[0].logged("connected to")
    nodes[0].signal(signal.SIGSTOP)
    for _ in range(2):
        nodes.append(lab.node(coordinator))
        nodes[-1].logged("connected to")
    nodes[0].signal(signal.SIGCONT)
    assert coordinator.process.wait() == verdict
    assert [node.wait() for node in nodes] == [0, 0, 0]
