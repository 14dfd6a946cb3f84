"""What every installed copy of reknit must be able to do."""

import json
import re
from urllib.parse import urljoin

from commands import run
from legality import assert_matching, assert_mis
from rows import every_fault

SECRET = "a secret of the deployment tests"
WITH_DASHBOARD = ("run", "--graph", "torus:8x8", "--algorithm", "mis", "--ui")


def assert_heals(reknit, folder):
    """`reknit` is the command that starts it, in `folder`."""
    for algorithm, on, check in (
        ("mis", "nodes", assert_mis),
        ("matching", "edges", assert_matching),
    ):
        scenario = every_fault(on, ("0", "1"), ("2", "40"), "100")
        (folder / "faults.json").write_text(json.dumps(scenario))
        job = ["run", "--graph", "torus:16x16", "--algorithm", algorithm, "--processes", 4]
        job += ["--seed", 1, "--scenario", "faults.json", "--output", "result.json", "--json"]
        summary = json.loads(run(*reknit, *job, cwd=folder).stdout)
        assert summary["episodes"]
        assert summary["tcp_bytes"] > 0
        result = json.loads((folder / "result.json").read_text())
        assert len(result["nodes"]) == 256
        check(result)


def assert_serves_the_dashboard(api):
    """The page, all that it loads, and the network that it draws."""
    status, page = api.request("/")
    assert (status, "<canvas" in page) == (200, True)
    assets = re.findall(r'<(?:script|link)[^>]* (?:src|href)="(?!data:)([^"]+)"', page)
    assert assets
    for asset in assets:
        assert api.request(urljoin("/", asset))[0] == 200, asset
    api.legal()
    assert_mis(api.call("/v1/graph"))
