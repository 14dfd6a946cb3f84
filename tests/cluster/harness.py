"""Starts real reknit processes for tests, talks to them, and ends them."""

import ctypes
import json
import os
import re
import signal
import socket
import subprocess
import time
import urllib.error
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from relay import Relay

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("TEST_BIN_DIR", ROOT / "build" / "bin"))
PATIENCE_SECONDS = int(os.environ.get("TEST_PATIENCE", "120"))
NO_PROXY = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def until(condition, what="a condition", patience=PATIENCE_SECONDS):
    """Polls until `condition()` is true, and returns its value."""
    give_up = time.monotonic() + patience
    while not (value := condition()):
        assert time.monotonic() < give_up, f"gave up waiting for {what}"
        time.sleep(0.01)
    return value


def reknit(*arguments, status=0, **options):
    """Runs reknit to its end, and checks the exit status."""
    done = subprocess.run(
        [BIN / "reknit", *map(str, arguments)],
        capture_output=True,
        text=True,
        timeout=600,
        check=False,
        **options,
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done


def reknit_json(*arguments, **options):
    return json.loads(reknit(*arguments, "--json", **options).stdout)


def children_of(pid):
    listed = subprocess.run(
        ["ps", "-o", "pid=", "--ppid", str(pid)], capture_output=True, check=False
    )
    return [int(word) for word in listed.stdout.split()]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rsplit(") ")[1][0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


def ip(*words):
    subprocess.run(["ip", *map(str, words)], check=True, capture_output=True)


def in_namespace(name, task):
    """Calls `task` on a thread of its own that has entered a network namespace."""

    def enter_and_call():
        with open(f"/run/netns/{name}") as namespace:
            assert ctypes.CDLL(None).setns(namespace.fileno(), 0) == 0
        return task()

    with ThreadPoolExecutor(1) as thread:
        return thread.submit(enter_and_call).result()


class Process:
    """A running program whose output goes to files."""

    def __init__(self, command, stem, env=None):
        self.out = Path(f"{stem}.out")
        self.err = Path(f"{stem}.err")
        with self.out.open("wb") as out, self.err.open("wb") as err:
            self.popen = subprocess.Popen(
                list(map(str, command)),
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=err,
                env=os.environ | (env or {}),
            )
        self.pid = self.popen.pid

    def log(self):
        return self.err.read_text(errors="replace")

    def logged(self, pattern):
        """Waits for the log to match, and returns the match."""

        def search():
            ended = self.popen.poll() is not None
            found = re.search(pattern, self.log())
            assert found or not ended, f"it ended without {pattern!r}:\n{self.log()}"
            return found

        return until(search, f"{pattern!r} in {self.err}")

    def signal(self, number):
        self.popen.send_signal(number)

    def wait(self):
        return self.popen.wait(PATIENCE_SECONDS)

    def kill(self):
        self.signal(signal.SIGKILL)
        self.wait()


class Coordinator:
    """A coordinator's process and its HTTP API."""

    def __init__(self, process, token=None):
        self.process = process
        self.token = token
        self.namespace = None
        self.url = process.logged(r"(https?://[^/\s]+)/")[1]

    @property
    def address(self):
        return self.process.logged(r"node processes on (\S+);")[1]

    def request(self, path, body=None, headers=None):
        """Returns the status and the text of the answer."""
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        sent = {"Content-Type": "application/json"} if data is not None else {}
        if self.token:
            sent["Authorization"] = f"Bearer {self.token}"
        call = urllib.request.Request(self.url + path, data, sent | (headers or {}))

        def ask():
            try:
                with NO_PROXY.open(call, timeout=PATIENCE_SECONDS) as answer:
                    return answer.status, answer.read().decode()
            except urllib.error.HTTPError as refusal:
                return refusal.code, refusal.read().decode()

        return in_namespace(self.namespace, ask) if self.namespace else ask()

    def post_and_leave(self, path, body):
        """Sends a request without waiting for its answer, and returns the open socket."""
        host = self.url.removeprefix("http://")
        text = json.dumps(body)
        caller = socket.create_connection(host.split(":"))
        head = f"POST {path} HTTP/1.1\r\nHost: {host}\r\nContent-Type: application/json\r\n"
        caller.sendall(f"{head}Content-Length: {len(text)}\r\n\r\n{text}".encode())
        return caller

    def call(self, path, body=None):
        status, text = self.request(path, body)
        assert status == 200, text
        return json.loads(text)

    def inject(self, *steps):
        return self.call("/v1/faults", {"steps": list(steps)})

    def status(self):
        return self.call("/v1/status")

    def legal(self, **expected):
        """Waits for a legal network whose status has these values, and returns the status."""

        def reached():
            status = self.status()
            return status["legal"] and expected.items() <= status.items() and status

        return until(reached, f"a legal network with {expected}")


class Lab:
    """Owns every process that a test starts."""

    def __init__(self, directory):
        self.directory = directory
        self.processes = []
        self.relays = []

    def start(self, program, *arguments, env=None, prefix=()):
        stem = self.directory / f"{len(self.processes)}-{program}"
        self.processes.append(Process([*prefix, BIN / program, *arguments], stem, env))
        return self.processes[-1]

    def coordinator(self, *arguments, token=None, **options):
        """Later arguments override the ephemeral ports and the seed."""
        defaults = ("--listen", "127.0.0.1:0", "--http", "127.0.0.1:0", "--seed", 1)
        process = self.start("reknit", "coordinator", *defaults, *arguments, **options)
        return Coordinator(process, token)

    def node(self, coordinator, *arguments, **options):
        return self.start(
            "reknit-node", "--coordinator", coordinator.address, *arguments, **options
        )

    def cluster(self, graph, algorithm, processes, *arguments):
        """A legal network. Process i is called "p<i>"."""
        coordinator = self.coordinator(
            "--graph", graph, "--algorithm", algorithm, "--processes", processes, *arguments
        )
        nodes = []
        for number in range(processes):
            nodes.append(self.node(coordinator, "--name", f"p{number}"))
            nodes[-1].logged("connected to")
        coordinator.legal()
        return coordinator, nodes

    def relay(self):
        self.relays.append(Relay())
        return self.relays[-1]

    def close(self):
        for relay in self.relays:
            relay.close()
        for process in self.processes:
            process.kill()
        for process in self.processes:
            assert not re.search("Sanitizer|runtime error", process.log()), process.log()


@pytest.fixture
def lab(tmp_path):
    owner = Lab(tmp_path)
    yield owner
    owner.close()
