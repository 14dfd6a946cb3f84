"""The batch script on a real Slurm. Needs root, and Debian's slurm-wlm."""

import json
import os

from commands import run
from harness import BIN, ROOT
from legality import assert_mis

WITH_SLURM = (ROOT / "tests/deploy/own-machine.sh", ROOT / "tests/deploy/with-slurm.sh")


def submit(folder, *options, status, export="ALL"):
    """Returns what the job wrote."""
    sbatch = ("sbatch", "--wait", "--ntasks", 3, "--output", "job.log", f"--export={export}")
    job = (ROOT / "deploy/slurm/reknit.sbatch", "--algorithm", "mis", "--seed", 1, *options)
    job += ("--join-timeout", 30)
    env = {"PATH": f"{BIN}:{os.environ['PATH']}"}
    done = run(*WITH_SLURM, *sbatch, *job, cwd=folder, env=env, status=None)
    log = folder / "job.log"
    assert done.returncode == status, done.stderr + (log.read_text() if log.exists() else "")
    return log.read_text()


def test_a_job_heals_from_corruption_and_from_the_death_of_a_task(tmp_path):
    steps = [{"corrupt": {"count": 9}}, {"wait": "legal"}, {"kill": {"process": 1}}]
    (tmp_path / "faults.json").write_text(json.dumps({"steps": steps}))
    files = ("--scenario", "faults.json", "--output", "result.json")
    log = submit(tmp_path, "--graph", "torus:12x12", *files, status=0)
    assert "'rank-" in log
    result = json.loads((tmp_path / "result.json").read_text())
    assert 0 < len(result["nodes"]) < 144
    assert_mis(result)


def test_the_tasks_get_the_secret_when_the_job_exports_only_its_path(tmp_path):
    assert "legal after" in submit(tmp_path, "--graph", "ring:9", status=0, export="PATH")


def test_the_verdict_is_the_status_of_the_job(tmp_path):
    assert "NOT LEGAL" in submit(tmp_path, "--graph", "ring:99", "--max-rounds", 1, status=1)


def test_bad_input_ends_the_job_at_once(tmp_path):
    assert "missing.txt" in submit(tmp_path, "--graph", "missing.txt", status=2)
