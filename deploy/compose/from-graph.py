#!/usr/bin/env python3
"""Writes a Compose project with one container for each node of a graph."""

import argparse
import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
# A Linux bridge has 1023 ports.
MAX_NODES = 1000
BAD_INPUT = 2


def parse_arguments() -> tuple[argparse.Namespace, list[str]]:
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog="Other options, such as --colors 5, go to `reknit coordinator`, which sees no file.",
        allow_abbrev=False,
    )
    parser.add_argument("graph", metavar="G", help="a file, - or a generator such as ring:8")
    parser.add_argument("directory", type=Path, help="where the project goes; must be new or empty")
    parser.add_argument("--algorithm", default="mis", help="default: mis")
    parser.add_argument("--format", help="the graph file's format, if it is not detected")
    parser.add_argument("--seed", help="for a random graph, and for the run")
    return parser.parse_known_args()


def find_reknit() -> str:
    found = shutil.which("reknit") or shutil.which("reknit", path=HERE.parents[1] / "build/bin")
    if found is None:
        raise ValueError("reknit is needed to read the graph: build it, or put it on the PATH")
    return found


def given(arguments: argparse.Namespace, *names: str) -> list[str]:
    return [f"--{name}={vars(arguments)[name]}" for name in names if vars(arguments)[name]]


def read_graph(arguments: argparse.Namespace) -> str:
    """The graph as node-link JSON."""
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "graph.json")
        command = [find_reknit(), "graph", arguments.graph, "--output", str(path)]
        subprocess.run(
            command + given(arguments, "format", "seed"), stdout=subprocess.DEVNULL, check=True
        )
        return path.read_text(encoding="utf-8")


def check_options(graph: str, options: list[str]) -> None:
    """Lets a coordinator refuse them now, and not later inside its container."""
    command = [find_reknit(), "coordinator", "--graph=-", "--processes=each", *options]
    command += ["--listen=127.0.0.1:0", "--http=127.0.0.1:0", "--join-timeout=0"]
    trial = subprocess.run(command, input=graph, capture_output=True, encoding="utf-8", check=False)
    if trial.returncode == BAD_INPUT:
        raise ValueError(trial.stderr.strip().removeprefix("reknit: "))


def service_names(nodes: list[str]) -> list[str]:
    """Distinct host names that resemble the nodes' names."""
    names: list[str] = []
    for node in nodes:
        stem = name = "-".join(["node", *re.findall("[a-z0-9]+", node.lower()[:24])])
        count = 1
        while name in names:
            count += 1
            name = f"{stem}-{count}"
        names.append(name)
    return names


def literal(text: str) -> str:
    """Keeps Compose from reading a variable into it."""
    return text.replace("$", "$$")


def services(nodes: list[str], options: list[str]) -> dict[str, Any]:
    command = ["--graph=/graph.json", "--processes=each", *options]
    all_services: dict[str, Any] = {
        "coordinator": {
            "extends": {"file": "services.yaml", "service": "coordinator"},
            "build": {"context": literal(str(HERE.parents[1]))},
            "command": [literal(word) for word in command],
            "volumes": ["./graph.json:/graph.json:ro"],
        }
    }
    for name, node in zip(service_names(nodes), nodes, strict=True):
        all_services[name] = {
            "extends": {"file": "services.yaml", "service": "node"},
            "environment": {"REKNIT_NAME": literal(node), "REKNIT_PRINT_OUTPUTS": "1"},
            "depends_on": {"coordinator": {"condition": "service_healthy"}},
        }
    return all_services


def compose_file(nodes: list[str], options: list[str]) -> str:
    """YAML whose values are written as JSON, which settles all quoting."""
    lines = ["# One container for each node of graph.json. Written by from-graph.py.", "services:"]
    for name, service in services(nodes, options).items():
        lines.append(f"  {name}:")
        for key, value in service.items():
            text = json.dumps(value, ensure_ascii=False)
            # YAML forbids some characters that JSON lets pass, and has no surrogate pairs.
            text = "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in text)
            lines.append(f"    {key}: {text}")
    return "\n".join([*lines, "volumes:", "  secret:", ""])


def write_project(arguments: argparse.Namespace, others: list[str]) -> None:
    directory: Path = arguments.directory
    if directory.exists() and any(directory.iterdir()):
        raise ValueError(f"{directory} is not empty: choose a new directory")
    graph = read_graph(arguments)
    nodes = [node["id"] for node in json.loads(graph)["nodes"]]
    if not 1 <= len(nodes) <= MAX_NODES:
        raise ValueError(
            f"the graph has {len(nodes)} nodes, and one Docker network takes 1 to {MAX_NODES}; "
            f"{HERE / 'compose.yaml'} shares any graph among a few containers"
        )
    options = given(arguments, "algorithm", "seed") + others
    check_options(graph, options)

    directory.mkdir(parents=True, exist_ok=True)
    (directory / "graph.json").write_text(graph, encoding="utf-8")
    (directory / "graph.json").chmod(0o644)  # The container's user is not its owner.
    shutil.copyfile(HERE / "services.yaml", directory / "services.yaml")
    (directory / "compose.yaml").write_text(compose_file(nodes, options), encoding="utf-8")
    print(f"{len(nodes)} node containers. Start them in {directory} with: docker compose up")


def main() -> int:
    try:
        write_project(*parse_arguments())
    except subprocess.CalledProcessError as failure:
        return failure.returncode
    except (ValueError, OSError) as error:
        print(f"from-graph.py: {error}", file=sys.stderr)
        return BAD_INPUT
    return 0


if __name__ == "__main__":
    sys.exit(main())
