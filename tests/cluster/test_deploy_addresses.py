"""Host names, IPv6, addresses that change, and what is said when an address is wrong."""

import signal
import socket

import pytest
from harness import in_namespace, reknit
from legality import assert_mis

SECRET = "a secret of the address tests"
ENV = {"REKNIT_SECRET": SECRET}
RING = ("--graph", "ring:12", "--algorithm", "mis", "--processes", 2)


@pytest.fixture
def closed_address():
    """Bound, so that nothing else takes it, but not listening."""
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{holder.getsockname()[1]}"


def on(host, name, file):
    """The prefix that runs a program on a test host, with `file` in the place of /etc/`name`."""
    replace = f'mount --bind "$0" /etc/{name} && exec "$@"'
    return ("ip", "netns", "exec", host, "sh", "-c", replace, file)


def coordinator_on(lab, host):
    prefix = ("ip", "netns", "exec", host)
    coordinator = lab.coordinator(
        *RING, "--listen", "0.0.0.0:7400", token=SECRET, env=ENV, prefix=prefix
    )
    coordinator.namespace = host
    return coordinator


def assert_whole(coordinator):
    coordinator.legal(nodes=12, edges=12, processes=2)
    assert_mis(coordinator.call("/v1/graph"))


@pytest.mark.parametrize("host", ["localhost", "[::1]"])
def test_host_names_and_ipv6_work(lab, host):
    if host == "[::1]":
        try:
            socket.create_server(("::1", 0), family=socket.AF_INET6).close()
        except OSError:
            pytest.skip("this machine has no IPv6 loopback")
    coordinator = lab.coordinator(*RING, "--listen", f"{host}:0", "--http", f"{host}:0")
    lab.node(coordinator, "--listen", f"{host}:0").logged("connected to")
    lab.node(coordinator)
    assert_whole(coordinator)
    assert coordinator.status()["members"][0]["address"].startswith(f"{host}:")


@pytest.mark.parametrize("flag", ["--listen", "--http"])
def test_a_coordinator_names_the_port_that_is_in_use(flag):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        free = ("--listen", "127.0.0.1:0", "--http", "127.0.0.1:0")
        said = reknit("coordinator", *RING, *free, flag, address, status=3).stderr
    assert f"{address}: Address already in use" in said
    assert "another" in said


def test_a_node_names_the_port_that_is_in_use(lab, closed_address):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        node = lab.start("reknit-node", "--coordinator", closed_address, "--listen", address)
        assert node.wait() == 3
    node.logged(f"cannot listen on {address}: .*choose another")


def test_an_unreachable_coordinator_is_named(lab, closed_address):
    node = lab.start("reknit-node", "--coordinator", closed_address)
    node.logged(f"cannot reach the coordinator at {closed_address}: .*refused.*check --coordinator")
    node.signal(signal.SIGTERM)
    assert node.wait() == 0


def test_a_wrong_advertised_address_is_named_and_fails_a_single_run(lab, closed_address):
    coordinator = lab.coordinator(*RING, "--once")
    lab.node(coordinator, "--name", "liar", "--advertise", closed_address).logged("connected to")
    lab.node(coordinator, "--name", "caller")
    coordinator.process.logged(f"'caller'.* cannot reach .*'liar' at {closed_address}.*--advertise")
    assert coordinator.process.wait() == 3


def test_a_waiting_coordinator_says_who_is_missing(lab):
    coordinator = lab.coordinator("--graph", "path:3", "--algorithm", "mis", "--processes", "each")
    lab.node(coordinator, "--name", "1")
    coordinator.process.logged(f"1 of 3 .*'0', '2' did not.*--coordinator {coordinator.address}")


def test_a_join_timeout_fails_with_an_address_that_processes_can_call(hosts, lab):
    options = ("--listen", "0.0.0.0:7400", "--join-timeout", 0)
    prefix = ("ip", "netns", "exec", hosts[1])
    coordinator = lab.coordinator(*RING, *options, env=ENV, prefix=prefix)
    assert coordinator.process.wait() == 3
    coordinator.process.logged(f"0 of 2 .*--coordinator {socket.gethostname()}:7400")


def test_a_node_beside_the_coordinator_is_reachable_though_the_name_is_loopback_there(hosts, lab):
    """Debian gives a machine's own name the address 127.0.1.1."""
    coordinator = coordinator_on(lab, hosts[1])
    for host, address in (hosts[1], "127.0.1.1"), (hosts[2], "10.77.0.1"):
        names = lab.directory / f"hosts-of-{host}"
        names.write_text(f"{address} head\n")
        prefix = on(host, "hosts", names)
        node = lab.start("reknit-node", "--coordinator", "head:7400", env=ENV, prefix=prefix)
        node.logged("connected to")
    assert_whole(coordinator)


def test_a_node_finds_a_coordinator_that_moved_to_another_address(hosts, lab):
    names = lab.directory / "hosts"
    names.write_text("10.77.0.1 head\n")
    first = coordinator_on(lab, hosts[1])
    for _ in range(2):
        prefix = on(hosts[3], "hosts", names)
        lab.start("reknit-node", "--coordinator", "head:7400", env=ENV, prefix=prefix)
    assert_whole(first)
    first.process.kill()
    names.write_text("10.77.0.2 head\n")
    assert_whole(coordinator_on(lab, hosts[2]))


def test_sigterm_does_not_wait_for_a_name_server_that_is_silent(hosts, lab):
    resolver = lab.directory / "resolv.conf"
    # A look-up then takes longer than the harness waits for a process to end.
    resolver.write_text("nameserver 127.0.0.1\noptions timeout:30 attempts:5\n")
    with in_namespace(hosts[1], lambda: socket.socket(type=socket.SOCK_DGRAM)) as server:
        server.bind(("127.0.0.1", 53))
        server.settimeout(60)
        prefix = on(hosts[1], "resolv.conf", resolver)
        node = lab.start("reknit-node", "--coordinator", "head.test:7400", prefix=prefix)
        assert b"head" in server.recv(512)
        node.signal(signal.SIGTERM)
        assert node.wait() == 0
