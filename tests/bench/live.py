"""The benchmarks that need a live cluster."""

import contextlib
import json
import os
import re
import secrets
import signal
import statistics
import subprocess
import tempfile
import time
import urllib.request
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from measure import Result

Process = subprocess.Popen[bytes]


def await_log(process: Process, log: Path, pattern: str) -> tuple[str, ...]:
    while not (found := re.search(pattern, log.read_text(), re.DOTALL)):
        if process.poll() is not None:
            raise SystemExit(log.read_text())
        time.sleep(0.005)
    return found.groups()


class Cluster:
    """A coordinator of `mis` on loopback, and its node processes."""

    def __init__(self, build: Path, folder: Path, options: tuple[object, ...]) -> None:
        self.bin = build / "bin"
        self.log = folder / "log"
        self.options = options
        self.address = "127.0.0.1:0"
        self.nodes: list[Process] = []
        self.start_coordinator()

    def start_coordinator(self) -> None:
        words = ("--algorithm", "mis", "--seed", 1, "--http", "127.0.0.1:0", *self.options)
        with self.log.open("wb") as log:
            command = [self.bin / "reknit", "coordinator", "--listen", self.address, *words]
            self.coordinator = subprocess.Popen(list(map(str, command)), stderr=log)
        pattern = r"(http://\S+)/\n.*processes on (\S+);"
        self.url, self.address = await_log(self.coordinator, self.log, pattern)

    def call(self, path: str, *steps: object) -> Any:
        body = json.dumps({"steps": steps}).encode() if steps else None
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(self.url + path, body) as answer:
            return json.load(answer)

    def wait_until_legal(self) -> None:
        while not self.call("/v1/status?episodes=0")["legal"]:
            time.sleep(0.005)

    def heal(self, *steps: object) -> float:
        """The seconds from the request until the network is legal again."""
        begun = time.monotonic()
        self.call("/v1/faults?wait=600", *steps, {"wait": "legal"})
        return time.monotonic() - begun


@contextlib.contextmanager
def running(build: Path, graph: str, processes: int, *options: object) -> Iterator[Cluster]:
    with tempfile.TemporaryDirectory() as folder:
        cluster = Cluster(
            build, Path(folder), ("--graph", graph, "--processes", processes, *options)
        )
        try:
            node = [
                str(cluster.bin / "reknit-node"),
                "--coordinator",
                cluster.address,
                "--log-level",
                "off",
            ]
            cluster.nodes = [subprocess.Popen(node) for _ in range(processes)]
            cluster.wait_until_legal()
            yield cluster
        finally:
            for process in *cluster.nodes, cluster.coordinator:
                process.kill()
                process.wait()


def run_once(
    build: Path, graph: str, nodes: int, *options: object, with_secret: bool = False
) -> Result:
    """A run of `mis` under `reknit coordinator --once`, with a process for each node."""
    environment = {**os.environ, "REKNIT_SECRET": secrets.token_hex() if with_secret else ""}
    with tempfile.NamedTemporaryFile() as log, contextlib.ExitStack() as stack:

        def start(program: str, *words: object) -> Process:
            command = [str(word) for word in (build / "bin" / program, *words)]
            process = subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=log)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        network = ("--graph", graph, "--algorithm", "mis", "--seed", 1, "--processes", "each")
        serving = ("--listen", "127.0.0.1:0", "--http", "off", "--join-timeout", 60)
        coordinator = start(
            "reknit", "coordinator", "--once", "--json", *network, *serving, *options
        )
        (address,) = await_log(coordinator, Path(log.name), r"processes on (\S+);")
        for node in range(nodes):
            start("reknit-node", "--coordinator", address, "--name", node, "--log-level", "off")
        output, _ = coordinator.communicate()
        if coordinator.returncode != 0:
            raise SystemExit(Path(log.name).read_text())
        return Result(json.loads(output), 0)


def beside_a_frozen_process(build: Path) -> tuple[float, float]:
    """Median milliseconds to heal three corrupted nodes, and the same with the opposite one frozen."""
    fault = {"corrupt": {"nodes": ["31", "32", "33"]}}
    with running(build, "ring:64", 64, "--barrier", "peers") as cluster:
        opposite = cluster.call("/v1/status")["members"][0]["pid"]
        free, frozen = [], []
        for _ in range(41):
            free.append(cluster.heal(fault))
            time.sleep(0.05)
            os.kill(opposite, signal.SIGSTOP)
            frozen.append(cluster.heal(fault))
            os.kill(opposite, signal.SIGCONT)
            while cluster.call("/v1/status?episodes=0")["processes"] < 64:
                time.sleep(0.05)
            time.sleep(0.05)
        print(f"  ({sum(seconds > 1 for seconds in frozen)} of 41 had to wait for the deadline)")
    return 1000 * statistics.median(free), 1000 * statistics.median(frozen)


def cpu_seconds(process: Process) -> float:
    return int(Path(f"/proc/{process.pid}/schedstat").read_text().split()[0]) / 1e9


def silent_faults(build: Path, graph: str, processes: int) -> tuple[list[float], float]:
    """The seconds to heal ten silent faults, from right after the start-up on; and the largest share
    of a core that a process uses afterwards."""
    with running(build, graph, processes, "--deadline", 120) as cluster:
        seconds = [cluster.heal({"corrupt": {"count": 10, "silent": True}}) for _ in range(9)]
        everyone = [cluster.coordinator, *cluster.nodes]
        before = [cpu_seconds(process) for process in everyone]
        time.sleep(10)
        return seconds, max(cpu_seconds(one) - old for one, old in zip(everyone, before)) / 10


def restarts(build: Path) -> list[tuple[float, int]]:
    """The median seconds from a coordinator's start until legal, and the bytes of its state, after
    10,000 faults and after 100,000."""
    figures = []
    with (
        tempfile.TemporaryDirectory() as state,
        running(build, "torus:316x316", 2, "--state", state) as cluster,
    ):
        for bursts in 1000, 9000:
            steps = [{"corrupt": {"count": 10}}, {"wait": "legal"}]
            cluster.heal({"repeat": {"times": bursts, "steps": steps}})
            cluster.coordinator.kill()
            saved = (Path(state) / "state.rec").read_bytes()
            seconds = []
            for _ in range(5):
                cluster.coordinator.kill()
                cluster.coordinator.wait()
                (Path(state) / "state.rec").write_bytes(saved)
                begun = time.monotonic()
                cluster.start_coordinator()
                cluster.wait_until_legal()
                seconds.append(time.monotonic() - begun)
            figures.append((statistics.median(seconds), len(saved)))
    return figures
