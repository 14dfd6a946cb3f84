import os
import subprocess

import pytest
from harness import ip, lab  # noqa: F401 (a fixture)


@pytest.fixture
def hosts():
    """Three namespaces on a bridge in a fourth, with no way out. Host i has 10.77.0.i."""
    names = [f"reknit-{os.getpid()}-{number}" for number in range(4)]
    try:
        ip("netns", "add", names[0])
    except (FileNotFoundError, subprocess.CalledProcessError):
        assert not os.environ.get("CI"), "CI must be able to make network namespaces"
        pytest.skip("needs iproute2 and the right to make network namespaces")
    try:
        hub = ("-n", names[0])
        ip(*hub, "link", "add", "bridge0", "up", "type", "bridge")
        for number, name in enumerate(names[1:], 1):
            ip("netns", "add", name)
            ip(*hub, "link", "add", f"v{number}", "type", "veth", "peer", "eth0", "netns", name)
            ip(*hub, "link", "set", f"v{number}", "master", "bridge0", "up")
            ip("-n", name, "address", "add", f"10.77.0.{number}/24", "dev", "eth0")
            ip("-n", name, "link", "set", "eth0", "up")
            ip("-n", name, "link", "set", "lo", "up")
        yield names
    finally:
        for name in names:
            subprocess.run(["ip", "netns", "delete", name], check=False, capture_output=True)
