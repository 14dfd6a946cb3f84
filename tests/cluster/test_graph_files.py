"""Graph files as the programs see them: what reaches a result, and what a bomb may cost."""

import bz2
import gzip
import json
import lzma
import os
import resource
import zipfile

import pytest
from harness import reknit, reknit_json

MIB = 1 << 20


def test_attributes_reach_the_result_through_faults(tmp_path):
    network = {
        "nodes": [{"id": name, "floor": floor} for floor, name in enumerate("abcd")],
        "links": [{"source": a, "target": b, "km": 0.5} for a, b in ("ab", "cb", "cd")],
    }
    (tmp_path / "g.json").write_text(json.dumps(network))
    (tmp_path / "s.json").write_text(json.dumps({"steps": [{"remove-node": "a"}]}))
    run = ("run", "--graph", "g.json", "--algorithm", "mis", "--processes", 2, "--seed", 1)
    reknit(*run, "--scenario", "s.json", "--output", "out.json", cwd=tmp_path)
    result = json.loads((tmp_path / "out.json").read_text())
    assert {node["id"]: node["floor"] for node in result["nodes"]} == {"b": 1, "c": 2, "d": 3}
    assert {node["output"] for node in result["nodes"]} == {1, 2}
    assert result["edges"] == network["links"][1:]


def test_the_flag_that_a_refusal_names_settles_it(tmp_path):
    with zipfile.ZipFile(tmp_path / "g.zip", "w") as archive:
        archive.writestr("monday.txt", "20 7 8\n20 8 9\n40 9 7\n60 7 8\n")
        archive.writestr("tuesday.txt", "1 2\n")
    graph = ("graph", tmp_path / "g.zip")
    assert "--member" in reknit(*graph, status=2).stderr
    doubt = reknit(*graph, "--member", "monday.txt", status=2).stderr
    assert "g.zip[monday.txt]:1:" in doubt and "--columns 2,3" in doubt and "20 8 9" in doubt
    assert reknit_json(*graph, "--member", "monday.txt", "--columns", "2,3")["edges"] == 3


@pytest.mark.skipif("TEST_SANITIZED" in os.environ, reason="sanitizers reserve terabytes")
@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
def test_a_bomb_is_refused_within_a_memory_cap(tmp_path, compress):
    stream = compress(b"1 2\n" * MIB)
    (tmp_path / "bomb").write_bytes(stream * 256)

    def cap_memory():
        resource.setrlimit(resource.RLIMIT_DATA, (128 * MIB, 128 * MIB))

    refusal = reknit("graph", tmp_path / "bomb", status=2, preexec_fn=cap_memory)
    assert "grows past its limit" in refusal.stderr
