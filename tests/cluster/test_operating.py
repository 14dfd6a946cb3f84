"""What an operator meets: names, status, full disks, upgrades and unfriendly networks."""

import json
import os
import resource
import shutil
import signal
import socket
from pathlib import Path

from harness import BIN, PATIENCE_SECONDS, Process, in_namespace, reknit, until
from printed import printed
from test_failures import assert_replays, footprint, recorded_cluster

SECRET = {"REKNIT_SECRET": "a secret of some length"}


def metric(coordinator, name):
    lines = coordinator.request("/metrics")[1].splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(f"reknit_{name} "))


def test_a_mistyped_name_shifts_nobody_else(lab):
    coordinator = lab.coordinator("--graph", "ring:4", "--algorithm", "mis", "--processes", "each")
    nodes = {}
    for name in "tow", "0", "1", "3":
        nodes[name] = lab.node(coordinator, "--name", name, "--print-outputs")
        nodes[name].logged("connected to")
    coordinator.legal()
    held = {name: [node for node, _ in printed(process)] for name, process in nodes.items()}
    assert held == {"tow": ["2"], "0": ["0"], "1": ["1"], "3": ["3"]}
    assert "no node is called 'tow'" in coordinator.process.log()

    rightful = lab.node(coordinator, "--name", "2", "--print-outputs")
    coordinator.legal(nodes=4, spares=1)
    assert list(until(lambda: printed(rightful))) == [("2", None)]


def test_status_tells_of_nodes_that_are_down_and_of_spares(lab):
    coordinator, nodes = lab.cluster("ring:8", "mis", 2)
    status = ("status", "--http", coordinator.url)
    spare = lab.node(coordinator)
    coordinator.legal(spares=1, nodes_down=0)
    assert "spares 1" in reknit(*status).stdout and metric(coordinator, "spares") == 1
    spare.kill()
    coordinator.legal(spares=0)

    nodes[0].kill()
    coordinator.legal(nodes_down=4)
    assert "NODES DOWN: 4" in reknit(*status).stdout and metric(coordinator, "nodes_down") == 4
    nodes[1].kill()
    until(lambda: coordinator.status()["nodes_down"] == 8, "the loss")
    assert "every node is down" in reknit(*status, status=1).stdout
    assert metric(coordinator, "legal") == 0


def test_nodes_that_have_left_are_not_down_and_are_not_kept(lab):
    coordinator, _, recording = recorded_cluster(lab, "ring:8", "mis", 1)
    for turn in range(5):
        joiner = lab.node(coordinator, "--node", f"x{turn}", "--neighbors", "0")
        coordinator.legal(nodes=9)
        joiner.signal(signal.SIGTERM)
        status = coordinator.legal(nodes=8, nodes_down=0)
    assert [member["left"] for member in status["members"]] == [False, True]
    assert metric(coordinator, "processes_down") == 0
    assert_replays(coordinator, recording)


def test_churn_with_fresh_names_costs_no_memory(lab):
    coordinator, nodes, recording = recorded_cluster(lab, "ring:8", "mis", 1)

    def churn(batches):
        for batch in batches:
            steps = []
            for name in (f"a node that is number {batch}.{turn}" for turn in range(2000)):
                steps += [{"add-node": {"id": name, "neighbors": ["0"]}}, {"remove-node": name}]
            coordinator.inject(*steps, {"wait": "legal"})
        return sum(footprint(process.pid)[0] for process in (coordinator.process, nodes[0]))

    early, late = churn(range(8)), churn(range(8, 38))
    assert late < early + 5000 or os.environ.get(
        "TEST_SANITIZED"
    )  # 180 bytes a cycle would be 10,800.
    assert_replays(coordinator, recording)


def test_status_and_signals_are_served_during_a_long_run_of_steps(lab):
    coordinator, _ = lab.cluster("star:3000", "mis", 1)
    steps = [
        {"remove-node": "1"},
        {"repeat": {"times": 20_000, "steps": [{"rewire": {"nodes": ["0"]}}]}},
        {"remove-node": "2"},
    ]
    before = coordinator.status()["nodes"]
    with coordinator.post_and_leave("/v1/faults", {"steps": steps}) as caller:
        assert until(lambda: before - coordinator.status()["nodes"]) == 1
        coordinator.process.signal(signal.SIGTERM)
        answer = json.loads(caller.makefile("rb").read().split(b"\r\n\r\n")[1])
    assert 1 <= answer["applied_count"] < 20_002


def test_a_recording_that_cannot_be_written_does_not_stop_the_network(lab):
    recording = lab.directory / "live.rec"
    ignoring = ("sh", "-c", 'trap "" XFSZ; exec "$0" "$@"')
    coordinator = lab.coordinator(
        "--graph",
        "torus:30x30",
        "--algorithm",
        "mis",
        "--processes",
        1,
        "--record",
        recording,
        prefix=ignoring,
    )
    lab.node(coordinator)
    coordinator.legal()
    limit = recording.stat().st_size + 1000
    resource.prlimit(coordinator.process.pid, resource.RLIMIT_FSIZE, (limit, limit))
    for _ in range(2):
        coordinator.inject({"corrupt": {"count": 900}}, {"wait": "legal"})
    assert "recording ends here" in coordinator.process.log()
    assert "cut short" in reknit("replay", recording).stderr


def test_a_state_is_kept_and_locked_on_a_file_system_with_no_flock(lab):
    library = BIN.parent / "tests" / "plugins" / "libno_flock.so"
    assert library.exists()
    options = ("--graph", "ring:8", "--algorithm", "mis", "--processes", 1)
    options += ("--state", lab.directory / "state", "--record", lab.directory / "live.rec")
    coordinator = lab.coordinator(*options, env={"LD_PRELOAD": str(library)})
    lab.node(coordinator)
    coordinator.legal()
    ports = ("--listen", "127.0.0.1:0", "--http", "off")
    second = lab.start("reknit", "coordinator", *options, *ports, env={"LD_PRELOAD": str(library)})
    assert second.wait() == 2
    assert "another reknit" in second.log()


def test_restart_works_after_the_program_was_upgraded(lab):
    program = Path(shutil.copy(BIN / "reknit-node", lab.directory))
    coordinator = lab.coordinator("--graph", "ring:8", "--algorithm", "mis", "--processes", 1)
    node = Process([program, "--coordinator", coordinator.address], lab.directory / "node")
    lab.processes.append(node)
    coordinator.legal()
    program.unlink()
    shutil.copy(BIN / "reknit-node", program)
    coordinator.inject({"restart": {"process": 0}}, {"wait": "legal"})
    coordinator.legal(processes=1)
    assert os.readlink(f"/proc/{node.pid}/exe") == str(program)


def test_a_plain_answer_from_a_proxy_is_not_taken_for_another_secret(lab):
    with socket.create_server(("127.0.0.1", 0)) as proxy:
        address = f"127.0.0.1:{proxy.getsockname()[1]}"
        node = lab.start("reknit-node", "--coordinator", address, env=SECRET)
        proxy.settimeout(PATIENCE_SECONDS)
        for _ in range(2):
            with proxy.accept()[0] as caller:
                caller.recv(4096)
                caller.sendall(b"HTTP/1.1 502 Bad Gateway\r\n\r\n")
    lab.coordinator(
        "--graph", "ring:8", "--algorithm", "mis", "--processes", 1, "--listen", address, env=SECRET
    )
    node.logged("joined")


def test_a_coordinator_that_stalls_on_a_full_window_keeps_its_processes(lab):
    network = ("--graph", "torus:1500x1500", "--algorithm", "mis", "--start", "random")
    coordinator = lab.coordinator(*network, "--processes", 1, "--deadline", 120)
    node = lab.node(coordinator)
    port = f"{int(coordinator.address.split(':')[1]):04X}"

    def probes():
        """How often the node's kernel has asked whether the window is open again."""
        rows = [line.split() for line in Path("/proc/net/tcp").read_text().splitlines()]
        timer = next((row[5] for row in rows if row[2].endswith(port)), "")
        return timer.startswith("04:") and int(timer[3:], 16)

    until(lambda: coordinator.status()["started"], "the start")
    coordinator.process.signal(signal.SIGSTOP)
    # The wait for the next probe doubles, so one of 12 s begins after as long a stall.
    until(lambda: probes() > 1200, "a long stall")
    coordinator.process.signal(signal.SIGCONT)
    assert coordinator.legal()["episode_count"] == 0
    assert node.log().count("joined") == 1


def test_a_slow_name_server_delays_a_process_and_does_not_keep_it_out(hosts, lab):
    """The name server never answers. After its time-out, the name is found in the hosts file."""
    files = {
        "resolv.conf": "nameserver 127.0.0.1\noptions timeout:6 attempts:1\n",
        "nsswitch.conf": "hosts: dns files\n",
        "hosts": "127.0.0.1 coordinator.test\n",
    }
    mounts = ""
    for name, text in files.items():
        (lab.directory / name).write_text(text)
        mounts += f"mount --bind {lab.directory / name} /etc/{name} && "
    inside = ("ip", "netns", "exec", hosts[1])
    with in_namespace(hosts[1], lambda: socket.socket(type=socket.SOCK_DGRAM)) as dead:
        dead.bind(("127.0.0.1", 53))
        coordinator = lab.coordinator(
            "--graph", "ring:8", "--algorithm", "mis", "--processes", 1, prefix=inside
        )
        address = coordinator.address.replace("127.0.0.1", "coordinator.test")
        node = lab.start(
            "reknit-node",
            "--coordinator",
            address,
            prefix=(*inside, "sh", "-c", mounts + 'exec "$0" "$@"'),
        )
        node.logged("joined")
    assert "name servers" in node.log()
