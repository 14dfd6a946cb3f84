"""reknit-node-static, which only `cmake --build build --target reknit-node-static` makes."""

import re
import subprocess

import pytest
from guarded_agents import GuardedAgent, settle
from harness import BIN
from plugins import PLUGINS

STATIC = "reknit-node-static"
SECRET = "the secret of this network"

pytestmark = pytest.mark.skipif(not (BIN / STATIC).exists(), reason=f"{STATIC} is not built")


def start(lab, program, name, *arguments):
    process = lab.start(
        *(program, "--node", name, "--listen", "127.0.0.1:0", "--http", "127.0.0.1:0"),
        *("--settle", 0.1, *arguments),
        env={"REKNIT_SECRET": SECRET},
    )
    return GuardedAgent(process, SECRET)


def pair(lab, *arguments):
    """The static node calls the usual one, by a host name."""
    usual = start(lab, "reknit-node", "a", *arguments)
    port = usual.process.logged(r"listens for peers on \S+:(\d+)")[1]
    return {"a": usual, "b": start(lab, STATIC, "b", f"--peer=a=localhost:{port}", *arguments)}


def test_it_needs_only_the_c_library():
    listed = subprocess.run(["ldd", BIN / STATIC], capture_output=True, text=True, check=True)
    assert set(re.findall(r"(lib\S+)\.so\S* =>", listed.stdout)) <= {"libc", "libm"}


def test_it_heals_with_the_usual_program_over_tls(lab):
    nodes = pair(lab, "--algorithm", "list-coloring", "--palette", "1-3")
    taken = settle(nodes, ["ab"])["a"]
    nodes["b"].set(pinned=taken)
    assert settle(nodes, ["ab"])["b"] == taken


def test_it_runs_a_plugin(lab):
    nodes = pair(
        lab, "--plugin", PLUGINS / "weighted.so", "--algorithm", "sum-by-rounds", "--input", "id=1"
    )
    nodes["b"].reaches(links={"a": "up"}, output=nodes["a"].reaches(settled=True)["output"])
    assert nodes["b"].request("PUT", "/v1/peers/a", {"weight": -1})[0] == 400
