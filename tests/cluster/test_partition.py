"""A partition between two node processes that both still reach the coordinator."""

import pytest
from harness import ip
from test_failures import DEADLINE, assert_replays, heals_to

SECRET = "a secret of the partition test"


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
