"""What an idle agent costs, beside Debian's serf and babeld. Needs root and iproute2.

Each program runs on its own Ethernet segment of network namespaces, with a key and its default
timers. The figures are medians over the nodes.
"""

import argparse
import base64
import contextlib
import json
import os
import re
import shutil
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

WARM_UP_SECONDS = 30
C_LIBRARY = re.compile(r"ld-linux|lib(c|m|pthread|resolv|dl)\.so")


def run(*command: object, cwd: Path | None = None) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, check=True, capture_output=True, text=True, cwd=cwd).stdout


def address(node: int) -> str:
    return f"10.78.0.{node + 1}"


@dataclass
class Contender:
    title: str
    program: Path
    arguments: Callable[[int], Sequence[object]]
    """For the node of a number."""
    count_neighbors: Callable[["Contender", int], int]
    neighbors: int
    namespaces: list[str] = field(default_factory=list)
    processes: list["subprocess.Popen[bytes]"] = field(default_factory=list)

    def start(self, name: str, nodes: int, stack: contextlib.ExitStack) -> None:
        for namespace in [name, *(f"{name}-{node}" for node in range(nodes))]:
            run("ip", "netns", "add", namespace)
            stack.callback(run, "ip", "netns", "delete", namespace)
        hub = ("ip", "-n", name, "link")
        run(*hub, "add", "bridge0", "up", "type", "bridge")
        for node in range(nodes):
            host = f"{name}-{node}"
            self.namespaces.append(host)
            run(*hub, "add", f"v{node}", "type", "veth", "peer", "eth0", "netns", host)
            run(*hub, "set", f"v{node}", "master", "bridge0", "up")
            run("ip", "-n", host, "address", "add", f"{address(node)}/24", "dev", "eth0")
            for interface in "lo", "eth0":
                run("ip", "-n", host, "link", "set", interface, "up")
            command = ("ip", "netns", "exec", host, self.program, *self.arguments(node))
            process = subprocess.Popen(
                [str(word) for word in command],
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            self.processes.append(process)
            stack.callback(process.wait)
            stack.callback(process.kill)

    def ask(self, node: int, *command: object) -> str:
        return run("ip", "netns", "exec", self.namespaces[node], *command)

    def require_neighbors(self) -> None:
        found = [self.count_neighbors(self, node) for node in range(len(self.processes))]
        if set(found) != {self.neighbors}:
            raise SystemExit(f"{self.title}: the nodes have {found} neighbours")


def counters(pid: int) -> tuple[float, int]:
    """The seconds of CPU that a process has used, and the bytes that its eth0 has sent."""
    tasks = Path(f"/proc/{pid}/task").glob("*/schedstat")
    nanoseconds = sum(int(task.read_text().split()[0]) for task in tasks)
    interface = Path(f"/proc/{pid}/net/dev").read_text().split("eth0:")[1].split()
    return nanoseconds / 1e9, int(interface[8])


def memory_mb(pid: int, kind: str) -> float:
    text = Path(f"/proc/{pid}/smaps_rollup").read_text()
    return int(text.split(f"\n{kind}:")[1].split()[0]) * 1024 / 1e6


def disk_mb(program: Path, folder: Path) -> tuple[float, float]:
    """The program when stripped, and the shared libraries that it needs beside the C library."""
    run("strip", "-o", folder / "stripped", program)
    listed = subprocess.run(["ldd", program], capture_output=True, text=True, check=False).stdout
    libraries = [path for path in re.findall(r"=> (\S+)", listed) if not C_LIBRARY.search(path)]
    return (folder / "stripped").stat().st_size / 1e6, sum(map(os.path.getsize, libraries)) / 1e6


def contenders(binaries: Path, nodes: int, folder: Path) -> list[Contender]:
    # Unpacked and not installed, since the packages would start services.
    run("apt-get", "download", "serf", "babeld", "libb2-1", cwd=folder)
    for package in folder.glob("*.deb"):
        print(package.stem)
        run("dpkg", "--extract", package, folder)
    os.environ["LD_LIBRARY_PATH"] = str(next(folder.glob("usr/lib/*/libb2.so.1")).parent)
    serf = folder / "usr/bin/serf"
    key = os.urandom(32)
    (folder / "secret").write_text(key.hex())

    def agent(node: int) -> list[object]:
        return [
            *("--node", node, "--algorithm", "list-coloring", "--palette", f"1-{nodes}"),
            *("--listen", f"{address(node)}:7401", "--http", "127.0.0.1:7480"),
            *("--secret-file", folder / "secret"),
        ]

    def on_ring(node: int) -> list[object]:
        following = (node + 1) % nodes
        return [*agent(node), "--peer", f"{following}={address(following)}:7401"]

    def serf_agent(node: int) -> list[object]:
        return [
            *("agent", f"-node={node}", f"-bind={address(node)}", "-retry-interval=1s"),
            *(f"-retry-join={address(0)}", f"-encrypt={base64.b64encode(key).decode()}"),
        ]

    def babel_router(node: int) -> list[object]:
        return [
            *("-c", "/dev/null", "-I", "", "-S", folder / f"babel-{node}", "-g", 33123),
            *("-C", f"key id k type hmac-sha256 value {key.hex()}", "-C", "interface eth0 key k"),
        ]

    def links(contender: Contender, node: int) -> int:
        asked = ("curl", "-sf", "--oauth2-bearer", key.hex(), "127.0.0.1:7480/v1/status")
        neighbors = json.loads(contender.ask(node, *asked))["neighbors"]
        return sum(neighbor["link"] in ("up", "slow") for neighbor in neighbors)

    def members(contender: Contender, node: int) -> int:
        return contender.ask(node, serf, "members").count("alive") - 1

    def routers(contender: Contender, node: int) -> int:
        asked = r"exec 3<>/dev/tcp/::1/33123; printf 'dump\nquit\n' >&3; cat <&3"
        return contender.ask(node, "bash", "-c", asked).count("add neighbour")

    def discovering(node: int) -> list[object]:
        return [*agent(node), "--discover", "eth0"]

    def in_clique(node: int) -> list[object]:
        return [*agent(node), *(f"--peer={other}={address(other)}:7401" for other in range(node))]

    program, others = binaries / "reknit-node", nodes - 1
    static = binaries / "reknit-node-static"
    if not static.exists():
        raise SystemExit("build the target reknit-node-static first")
    return [
        Contender("reknit-node-static, --discover", static, discovering, links, others),
        Contender("reknit-node, --discover", program, discovering, links, others),
        Contender("reknit-node, --peer", program, in_clique, links, others),
        Contender("reknit-node, a ring", program, on_ring, links, 2),
        Contender("serf", serf, serf_agent, members, others),
        Contender("babeld", folder / "usr/sbin/babeld", babel_router, routers, others),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bin", type=Path, required=True, help="the folder with reknit-node")
    parser.add_argument("--nodes", type=int, default=8, choices=range(3, 251), metavar="N")
    parser.add_argument("--seconds", type=float, default=60, help="how long to watch them idle")
    options = parser.parse_args()
    for tool in "ip", "curl", "strip":
        if shutil.which(tool) is None:
            raise SystemExit(f"{tool} is not installed")

    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        everyone = contenders(options.bin.resolve(), options.nodes, folder)
        for number, contender in enumerate(everyone):
            contender.start(f"reknit-bench-{os.getpid()}-{number}", options.nodes, stack)
        time.sleep(WARM_UP_SECONDS)
        for contender in everyone:
            contender.require_neighbors()

        pids = [process.pid for contender in everyone for process in contender.processes]
        before = {pid: counters(pid) for pid in pids}
        time.sleep(options.seconds)
        after = {pid: counters(pid) for pid in pids}

        print(
            "| | Neighbours | Resident, MB | Not shared, MB | CPU, ms/s | Sent, bytes/s | Program, MB | Libraries, MB |"
        )
        print("|---|--:|--:|--:|--:|--:|--:|--:|")
        for contender in everyone:
            rows = [
                (
                    memory_mb(process.pid, "Rss"),
                    memory_mb(process.pid, "Anonymous"),
                    (after[process.pid][0] - before[process.pid][0]) * 1000 / options.seconds,
                    (after[process.pid][1] - before[process.pid][1]) / options.seconds,
                )
                for process in contender.processes
            ]
            resident, own, cpu, sent = map(statistics.median, zip(*rows))
            program, libraries = disk_mb(contender.program, folder)
            contender.require_neighbors()
            print(
                f"| {contender.title} | {contender.neighbors} | {resident:.1f} | {own:.1f} "
                f"| {cpu:.2f} | {sent:.0f} | {program:.2f} | {libraries:.1f} |"
            )


if __name__ == "__main__":
    main()
