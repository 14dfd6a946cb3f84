"""Strangers on the node and control ports of a cluster that the test has started."""

import contextlib
import json
import random
import socket
import struct

import pytest
from harness import reknit, reknit_json, until
from legality import assert_mis

SECRET = "the secret of this test cluster"


def connect(address):
    host, port = address.split(":")
    return socket.create_connection((host, int(port)), timeout=60)


def frame(payload):
    return struct.pack(">I", len(payload)) + payload


def answer_to(address, data):
    """All that the other end says before it hangs up."""
    heard = b""
    with connect(address) as stranger, contextlib.suppress(ConnectionError):
        stranger.sendall(data)
        while more := stranger.recv(4096):
            heard += more
    return heard


def small_cluster(lab, secret):
    env = {"REKNIT_SECRET": secret}
    coordinator = lab.coordinator(
        "--graph", "ring:12", "--algorithm", "mis", "--processes", 2, token=secret, env=env
    )
    for _ in range(2):
        lab.node(coordinator, env=env)
    return coordinator, coordinator.legal()


def assert_unharmed(coordinator, before):
    until(lambda: coordinator.status()["round"] > before["round"] + 1, "a roll call")
    after = coordinator.status()
    assert (after["digest"], after["members"]) == (before["digest"], before["members"])
    coordinator.inject({"corrupt": {"count": 12}}, {"wait": "legal"})
    assert_mis(coordinator.call("/v1/graph"))


@pytest.mark.parametrize("secret", ["", SECRET])
def test_garbage_and_silence_close_only_their_own_connection(lab, secret):
    coordinator, before = small_cluster(lab, secret)
    addresses = [coordinator.address, *(member["address"] for member in before["members"])]
    silent = [connect(address) for address in addresses]
    draw = random.Random(1)
    for address in addresses:
        for data in (
            *(b"\xff" + draw.randbytes(size) for size in (8, 1000, 200000)),
            struct.pack(">I", 2**20) + b"an oversized greeting",
            frame(b"\xff" * 100),
            frame(b"") * 3,
            b"GET / HTTP/1.0\r\n\r\n",
        ):
            assert len(answer_to(address, data)) < 16  # A TLS alert at most.
    for stranger in silent:
        with stranger, contextlib.suppress(ConnectionError):
            assert stranger.recv(1) == b""
    assert_unharmed(coordinator, before)


def test_a_crowd_of_silent_strangers_does_not_keep_a_real_process_out(lab):
    coordinator, before = small_cluster(lab, "")
    with contextlib.ExitStack() as crowd:
        for _ in range(400):
            crowd.enter_context(connect(coordinator.address))
        assert_unharmed(coordinator, before)
        lab.node(coordinator, "--node", "x", "--neighbors", "0")
        coordinator.legal(nodes=13)


def test_a_wrong_or_missing_secret_is_turned_away(lab):
    coordinator, before = small_cluster(lab, SECRET)
    wrong = lab.node(coordinator, "--node", "x", env={"REKNIT_SECRET": SECRET + "?"})
    assert wrong.wait() == 3
    assert "does not share this secret" in wrong.log()
    lab.node(coordinator, "--node", "x").logged("same secret")
    coordinator.process.logged("turned away")
    assert_unharmed(coordinator, before)


@pytest.mark.parametrize("secret", ["", SECRET])
def test_the_secret_encrypts_the_links(lab, secret):
    coordinator, _ = small_cluster(lab, secret)
    relay = lab.relay()
    relay.target = coordinator.address
    name = "a-name-in-plain-sight"
    lab.start(
        "reknit-node", "--coordinator", relay.address, "--node", name, env={"REKNIT_SECRET": secret}
    )
    coordinator.legal(nodes=13)
    assert (name.encode() in relay.seen) == (secret == "")


@pytest.mark.parametrize("barrier", ["coordinator", "peers"])
def test_the_secret_does_not_change_the_history(lab, barrier):
    # Large enough that a round's mail spans several TLS records.
    network = ("--graph", "powerlaw:20000,3", "--algorithm", "coloring", "--seed", 1)
    env = {"REKNIT_SECRET": SECRET}
    options = ("--processes", 3, "--barrier", barrier, "--once", "--json")
    coordinator = lab.coordinator(*network, *options, token=SECRET, env=env)
    for _ in range(3):
        lab.node(coordinator, env=env)
    assert coordinator.process.wait() == 0
    result = json.loads(coordinator.process.out.read_text())
    assert result["digest"] == reknit_json("run", *network, "--processes", 0)["digest"]


def test_another_protocol_version_gets_a_clear_refusal(lab):
    coordinator, before = small_cluster(lab, "")
    hello_of_version_99 = bytes([0x0A, 2, 0x08, 99])
    assert b"protocol version 99" in answer_to(coordinator.address, frame(hello_of_version_99))
    assert_unharmed(coordinator, before)


def test_listening_beyond_loopback_needs_a_secret_or_consent(lab):
    options = ("coordinator", "--graph", "ring:5", "--algorithm", "mis", "--processes", 1)
    assert "--insecure" in reknit(*options, "--listen", "0.0.0.0:0", status=2).stderr
    node = lab.start("reknit-node", "--coordinator", lab.relay().address, "--listen", "0.0.0.0:0")
    assert node.wait() == 2
    assert "--insecure" in node.log()
