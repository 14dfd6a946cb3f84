"""--start FILE. tests/property has every row, on flawed solutions too."""

import json

import pytest
from harness import reknit, reknit_json
from legality import assert_mis
from rows import ROWS


@pytest.mark.parametrize("row", ROWS, ids=lambda row: "".join(row[0]))
def test_a_run_from_its_own_result_changes_nothing(row, tmp_path):
    run = ("run", "--graph", "torus:4x4", "--algorithm", *row[0])
    result = tmp_path / ("result.csv" if len(row[0]) % 2 else "result.json")
    reknit(*run, "--seed", 1, "--processes", 0, "--output", result)
    before = result.read_bytes()
    for barrier in "coordinator", "peers":
        again = ("--start", result, "--output", result, "--record", tmp_path / "r.rec")
        assert (
            reknit_json(
                *run,
                "--seed",
                2,
                "--processes",
                3,
                "--barrier",
                barrier,
                *again,
                "--min-rounds",
                20,
            )["digest"]
            == "0" * 16
        )
        assert result.read_bytes() == before
        assert reknit_json("replay", tmp_path / "r.rec")["matches"]


def test_a_partial_table_is_completed(tmp_path):
    (tmp_path / "plan.csv").write_text("node,output\n0,1\n4,1\n")
    reknit(
        "run",
        "--graph",
        "ring:9",
        "--algorithm",
        "mis",
        "--start",
        tmp_path / "plan.csv",
        "--output",
        tmp_path / "r.json",
    )
    result = json.loads((tmp_path / "r.json").read_text())
    assert_mis(result)
    assert [result["nodes"][node]["output"] for node in (0, 4)] == [1, 1]


@pytest.mark.parametrize(
    ("algorithm", "table", "cause"),
    [
        ("mis", "node,output\n0,1\nnine,2\n", "plan.csv:3: the graph has no node 'nine'"),
        ("mis", "node,output\n0,3\n", "plan.csv:2: the output 3 is impossible"),
        ("matching", "source,target,output\n0,4,1\n", "plan.csv:2: the graph has no edge"),
    ],
)
def test_a_solution_that_does_not_fit_is_refused_with_its_line(tmp_path, algorithm, table, cause):
    (tmp_path / "plan.csv").write_text(table)
    run = ("run", "--graph", "ring:9", "--algorithm", algorithm, "--start", tmp_path / "plan.csv")
    assert cause in reknit(*run, status=2).stderr
