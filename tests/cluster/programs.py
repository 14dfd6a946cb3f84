"""The built programs and their build folder, as a user or a packager sees them."""

import re
import socket
import subprocess
from contextlib import contextmanager

from harness import BIN

BUILD = BIN.parent


def output_of(*command, **options):
    done = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, timeout=600, check=False, **options
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def cmake_setting(name):
    return re.search(rf"^{name}:\w+=(.*)$", (BUILD / "CMakeCache.txt").read_text(), re.MULTILINE)[1]


def install(prefix):
    output_of("cmake", "--install", BUILD, "--prefix", prefix)
    return prefix


def help_of(command):
    """`command` is as typed, such as "reknit run"."""
    program, *words = command.split()
    return output_of(BIN / program, *words, "--help")


def commands():
    listed = help_of("reknit").split("Subcommands:\n")[1].split("\n\n")[0]
    names = re.findall(r"^  (\w\S*)", listed, re.MULTILINE)
    return [*(f"reknit {name}" for name in names), "reknit-node"]


def options_of(command):
    """The placeholder of each option; that of a toggle is empty."""
    found = re.findall(r"^  (--\S+)(?: ([^ (]\S*))?", help_of(command), re.MULTILINE)
    return {name: placeholder for name, placeholder in found if name != "--version"}


def variable_of(option):
    return "REKNIT_" + option.removeprefix("--").upper().replace("-", "_")


@contextmanager
def reserved_address():
    """A port that refuses calls, and that the system gives to nobody who does not name it."""
    with socket.socket() as holder:
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{holder.getsockname()[1]}"
