"""Nodes with --peer: no graph file, and no coordinator or one that only watches."""

import contextlib
import json
import signal
import socket

import pytest
from harness import reknit_json, until
from legality import assert_matching, assert_mis
from printed import heal, latest, lines_of, printed, ring


class Street:
    """Starts nodes on ports that are kept for them, so that they can be named before they listen."""

    def __init__(self, lab, stack):
        self.lab = lab
        self.stack = stack
        self.addresses = {}

    def address(self, name):
        if name not in self.addresses:
            holder = self.stack.enter_context(socket.socket())
            holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            holder.bind(("127.0.0.1", 0))
            self.addresses[name] = f"127.0.0.1:{holder.getsockname()[1]}"
        return self.addresses[name]

    def start(self, name, peers, *arguments, place=None, **options):
        words = [word for peer in peers for word in ("--peer", f"{peer}={self.address(peer)}")]
        return self.lab.start(
            *("reknit-node", "--node", name, "--listen", self.address(place or name), *words),
            *("--algorithm", "mis", "--seed", 1, "--print-outputs", *arguments),
            **options,
        )

    def on_ring(self, name, size, *arguments, **options):
        """It names one of its neighbours, and is named by the other."""
        state = ("--state", self.lab.directory / f"state-{name}")
        return self.start(name, [str((int(name) + 1) % size)], *state, *arguments, **options)

    def ring(self, size, *arguments, **options):
        return {str(n): self.on_ring(str(n), size, *arguments, **options) for n in range(size)}


@pytest.fixture
def street(lab):
    with contextlib.ExitStack() as stack:
        yield Street(lab, stack)


@pytest.mark.parametrize(
    ("words", "rule"),
    [
        (["mis"], {}),
        (["matching"], {}),
        (["coloring", "--max-degree", 2], {"rule": "proper", "colors": 3}),
        (["tight-coloring", "--line-graph", "--max-degree", 2], {"rule": "proper", "colors": 3}),
    ],
    ids=["mis", "matching", "coloring", "line-graph"],
)
def test_survivors_heal_and_a_return_changes_nothing_else(street, words, rule):
    secret = {"env": {"REKNIT_SECRET": "a secret of some length"}}
    nodes = street.ring(7, "--algorithm", *words, **secret)
    victim = min(heal(nodes, ring(7), **rule).items(), key=lambda item: item[1])[0][0]
    nodes.pop(victim).kill()
    healed = heal(nodes, ring(7), **rule)
    nodes[victim] = street.on_ring(victim, 7, "--algorithm", *words, **secret)
    assert healed.items() <= heal(nodes, ring(7), **rule).items()
    assert not any("detached" in line for node in nodes.values() for line in lines_of(node))


@pytest.mark.parametrize("algorithm", ["coloring", "edge-coloring"])
def test_with_a_state_every_output_survives_a_restart(street, algorithm):
    options = ("--algorithm", algorithm, "--colors", 40, "--seed")
    rule = {"rule": "proper", "colors": 40}
    nodes = street.ring(5, *options, 1)
    before = heal(nodes, ring(5), **rule)
    for name in list(nodes):
        nodes[name].kill()
        nodes[name] = street.on_ring(name, 5, *options, 2)
        assert heal(nodes, ring(5), **rule) == before


def test_a_frozen_peer_is_unreachable_until_it_wakes(street):
    nodes = street.ring(5, "--deadline", 0.5)
    heal(nodes, ring(5))
    frozen = nodes.pop("2")
    frozen.signal(signal.SIGSTOP)
    heal(nodes, ring(5))
    frozen.signal(signal.SIGCONT)
    heal(nodes | {"2": frozen}, ring(5))


def test_the_peers_file_is_read_again_on_sighup(street, tmp_path):
    file = tmp_path / "peers"
    file.write_bytes(f"\ufeff# Mine\r\n b = {street.address('b')}\r\n\r\n".encode())
    nodes = {name: street.start(name, []) for name in "bc"}
    nodes["a"] = street.start("a", [], "--peers", file)
    heal(nodes, [("a", "b")])
    file.write_text("nonsense\n")
    nodes["a"].signal(signal.SIGHUP)
    nodes["a"].logged("peers:1: ")
    heal(nodes, [("a", "b")])
    file.write_text(f"c={street.address('c')}\n")
    nodes["a"].signal(signal.SIGHUP)
    until(lambda: printed(nodes["b"]) == {("b", None): 1}, "b on its own")
    nodes["c"].logged("linked to 'a'")
    heal(nodes, [("a", "c")])


@pytest.mark.parametrize(
    ("name", "words", "cause"),
    [
        ("x", ["--algorithm", "ssmm"], "--algorithm ssmm"),
        ("x", ["--max-degree", 2], "--max-degree 2"),
        ("b", [], "used twice"),
        ("x", [], "larger --max-degree"),
    ],
)
def test_a_link_that_cannot_work_is_refused_and_the_rest_goes_on(street, name, words, cause):
    bound = ("--max-degree", 1)
    nodes = {"a": street.start("a", ["b"], *bound), "b": street.start("b", [], *bound)}
    before = heal(nodes, [("a", "b")])
    newcomer = street.start(name, ["a"], *bound, *words, place="elsewhere")
    for process in newcomer, nodes["a"]:
        process.logged(cause)
    assert heal(nodes, [("a", "b")]) == before
    if "ssmm" not in words:
        assert until(lambda: latest(newcomer))[name, None]["unreachable"] == ["a"]


def test_a_peer_with_another_secret_gets_no_link(street):
    nodes = {
        name: street.start(name, [other], env={"REKNIT_SECRET": name * 20})
        for name, other in ("ab", "ba")
    }
    heal(nodes, [], [("a", "b")])
    until(lambda: any("secret" in node.log() for node in nodes.values()), "a word of it")


def test_a_damaged_state_is_set_aside_and_anothers_is_refused(street, lab):
    state = ("--state", lab.directory / "state")
    first = street.start("a", [], *state)
    heal({"a": first}, [])
    assert street.start("b", [], *state).wait() == 2
    first.kill()
    assert street.start("b", [], *state).wait() == 2

    file = state[1] / "node.state"
    damaged = file.read_bytes()[:-1]
    file.write_bytes(damaged)
    again = street.start("a", [], *state)
    heal({"a": again}, [])
    assert "damaged" in again.log()
    assert file.with_suffix(".state.aside").read_bytes() == damaged


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--node", "a", "--algorithm", "mis", "--peer", "b"], "NAME=HOST:PORT"),
        (["--node", "a", "--algorithm", "mis", "--peer", "a=127.0.0.1:1"], "its own neighbour"),
        (["--node", "a", "--algorithm", "mis", "--peers", "/nonexistent"], "cannot read"),
        (["--node", "a", "--peer", "b=127.0.0.1:1"], "--algorithm"),
        (["--algorithm", "mis", "--peer", "b=127.0.0.1:1"], "--node"),
        (["--node", "a", "--algorithm", "mis", "--listen", "0.0.0.0:0"], "--insecure"),
    ],
)
def test_options_that_cannot_work_are_refused(lab, words, cause):
    node = lab.start("reknit-node", *words)
    assert node.wait() == 2
    assert cause in node.log()


@pytest.mark.parametrize(("algorithm", "check"), [("mis", assert_mis), ("ssmm", assert_matching)])
def test_a_coordinator_with_no_graph_watches_whatever_joins(street, lab, algorithm, check):
    recording = lab.directory / "seen.rec"
    watcher = lab.coordinator("--record", recording, "--json")
    assert not watcher.status()["legal"]
    options = ("--algorithm", algorithm, "--coordinator", watcher.address)
    nodes = street.ring(6, *options)

    def sees_the_truth(size, edges):
        def matches():
            outputs = heal(nodes, ring(6))
            watcher.legal(nodes=size, edges=edges, algorithm=algorithm)
            graph = watcher.call("/v1/graph")
            seen = {
                (node["id"], None): node["output"] for node in graph["nodes"] if "output" in node
            }
            seen |= {
                (e["source"], e["target"]): e["output"] for e in graph["edges"] if "output" in e
            }
            return seen.items() <= outputs.items() and graph

        check(until(matches, "the watcher to agree"))

    sees_the_truth(6, 6)
    episodes = watcher.status()["episode_count"]
    for silent in False, True:
        watcher.inject({"corrupt": {"count": 4, "silent": silent}}, {"wait": "legal"})
        sees_the_truth(6, 6)
    assert watcher.status()["episode_count"] >= episodes + 2
    assert {port["neighbor"] for port in watcher.call("/v1/nodes/0")["ports"]} == {"1", "5"}
    assert watcher.request("/v1/faults", {"steps": [{"remove-node": "0"}]})[0] == 400
    assert watcher.request("/v1/pause", {})[0] == 400
    nodes.pop("3").kill()
    sees_the_truth(5, 4)

    watcher.process.signal(signal.SIGTERM)
    assert watcher.process.wait() == 0
    assert (
        reknit_json("replay", recording)["digest"]
        == json.loads(watcher.process.out.read_text())["digest"]
    )
    until(lambda: all(entry.get("detached") for entry in latest(*nodes.values()).values()))
    nodes["3"] = street.on_ring("3", 6, *options)
    heal(nodes, ring(6))
    watcher = lab.coordinator("--listen", watcher.address)
    sees_the_truth(6, 6)


def test_a_watcher_tells_nodes_the_algorithm_and_where_their_neighbours_are(lab):
    watcher = lab.coordinator("--algorithm", "mis")
    nodes = {
        name: lab.node(watcher, "--node", name, "--neighbors", other, "--print-outputs")
        for name, other in ring(4)
    }
    heal(nodes, ring(4))
    watcher.legal(nodes=4, edges=4)
