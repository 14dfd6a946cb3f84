"""A partition between two node processes that both still reach the coordinator."""

import os
import subprocess

import pytest
from test_failures import DEADLINE, assert_replays, heals_to

SECRET = "a secret of the partition test"


def ip(*words):
    subprocess.run(["ip", *map(str, words)], check=True, capture_output=True)


@pytest.fixture
def hosts():
    """Three namespaces on a bridge in a fourth, with no way out. Host i has 10.77.0.i."""
    names = [f"reknit-{os.getpid()}-{number}" for number in range(4)]
    try:
        ip("netns", "add", names[0])
    except (FileNotFoundError, subprocess.CalledProcessError):
        assert not os.environ.get("CI"), "CI must be able to make network namespaces"
        pytest.skip("needs iproute2 and the right to make network namespaces")
    try:
        hub = ("-n", names[0])
        ip(*hub, "link", "add", "bridge0", "up", "type", "bridge")
        for number, name in enumerate(names[1:], 1):
            ip("netns", "add", name)
            ip(*hub, "link", "add", f"v{number}", "type", "veth", "peer", "eth0", "netns", name)
            ip(*hub, "link", "set", f"v{number}", "master", "bridge0", "up")
            ip("-n", name, "address", "add", f"10.77.0.{number}/24", "dev", "eth0")
            ip("-n", name, "link", "set", "eth0", "up")
            ip("-n", name, "link", "set", "lo", "up")
        yield names
    finally:
        for name in names:
            subprocess.run(["ip", "netns", "delete", name], check=False, capture_output=True)


@pytest.mark.parametrize("schedule", ["sparse", "dense"])
def test_a_partition_removes_the_edges_across_it_until_it_mends(hosts, lab, schedule):
    def inside(number):
        return {"prefix": ("ip", "netns", "exec", hosts[number]), "env": {"REKNIT_SECRET": SECRET}}

    recording = lab.directory / "live.rec"
    coordinator = lab.coordinator(
        *("--graph", "ring:20", "--algorithm", "mis", "--processes", 2, "--listen", "10.77.0.1:0"),
        *("--record", recording, "--json", "--schedule", schedule, *DEADLINE),
        token=SECRET,
        **inside(1),
    )
    coordinator.namespace = hosts[1]
    nodes = [lab.node(coordinator, **inside(number)) for number in (2, 3)]
    heals_to(coordinator, 20, edges=20)

    # Isolated bridge ports reach all ports but each other, and their packets vanish in silence.
    def isolate(state):
        for port in "v2", "v3":
            ip("-n", hosts[0], "link", "set", port, "type", "bridge_slave", "isolated", state)

    isolate("on")
    coordinator.inject({"corrupt": {"count": 20}})
    heals_to(coordinator, 20, edges=18, processes=2)
    isolate("off")
    heals_to(coordinator, 20, edges=20)
    assert [node.log().count("joined") for node in nodes] == [1, 1]
    assert_replays(coordinator, recording)
