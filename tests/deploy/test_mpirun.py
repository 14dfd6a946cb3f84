"""The mpirun recipe, exactly as docs/deploy.md gives it."""

import json
import os
import re

from commands import run
from harness import BIN, ROOT
from legality import assert_mis


def test_the_recipe_runs_under_open_mpi(tmp_path):
    manual = (ROOT / "docs/deploy.md").read_text()
    recipe = re.search(r"## mpirun\n.*?```sh\n(.*?)```", manual, re.DOTALL)[1]
    recipe += "wait $!"  # mpirun must end by itself.
    env = {
        "PATH": f"{BIN}:{os.environ['PATH']}",
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        "OMPI_MCA_rmaps_base_oversubscribe": "1",
    }
    done = run(ROOT / "tests/deploy/own-machine.sh", "bash", "-ec", recipe, cwd=tmp_path, env=env)
    assert "4 processes" in done.stdout
    result = json.loads((tmp_path / "result.json").read_text())
    assert len(result["nodes"]) == 1024
    assert_mis(result)
