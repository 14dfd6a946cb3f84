"""Input that cannot work exits 2, names its cause, runs no round, and harms no file."""

import pytest
from harness import reknit

RUN = ("run", "--graph", "ring:6", "--algorithm", "mis", "--processes", 2)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--algorithm nis", "unknown algorithm 'nis'"),
        ("--graph missing.txt", "missing.txt"),
        ("--processes -1", "--processes"),
        ("--threads 0", "--threads"),
        ("--seed 1e3", "--seed"),
        ("--frobnicate", "--frobnicate"),
        ("--colors 3", "exactly 2 colours"),
        ("--epsilon 1", "no use for --epsilon"),
        ("--max-degree 1", "degree 2"),
        ("--algorithm coloring --epsilon 0", "--epsilon"),
        ("--algorithm coloring --colors 2", "needs --colors 3"),
        ("--algorithm maximal-coloring --colors 1", "needs --colors 2"),
        ("--algorithm maximal-coloring --colors 99999", "fits up to --colors"),
        ("--algorithm tight-coloring --line-graph --max-degree 69", "or use edge-coloring"),
        ("--algorithm matching --line-graph", "needs a node algorithm"),
        ("--algorithm ssmm --sync pipelined", "not offered"),
        ("--line-graph --sync pipelined", "not offered"),
        ("--output nowhere/out.json", "nowhere/out.json"),
        ("--record out.json --output out.json", "would be overwritten"),
    ],
)
def test_impossible_options(tmp_path, arguments, cause):
    done = reknit(*RUN, *arguments.split(), status=2, cwd=tmp_path)
    assert cause in done.stderr
    assert done.stdout == ""
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("step", "cause", "arguments"),
    [
        ("corupt: {count: 1}", "unknown key 'corupt'", ""),
        ("corrupt: {cuont: 1}", "unknown key 'cuont'", ""),
        ("corrupt: {count: 1, count: 2}", "twice", ""),
        ("corrupt: {count: 6}", "5 nodes", ""),
        ("corrupt: {nodes: [9]}", "no node '9'", ""),
        ("corrupt: {nodes: [00]}", "no node '00'", ""),
        ("corrupt: {nodes: [5]}", "no node '5'", ""),
        ("corrupt: {nodes: [0}", "not valid YAML", ""),
        ("corrupt:", "expected a mapping", ""),
        ("wait: soon", "'legal'", ""),
        ("wait: -1", "'legal'", ""),
        ("set-output: {node: 0}", "'value' is missing", ""),
        ("set-output: {node: 0, neighbor: 1, value: 1}", "leave out 'neighbor'", ""),
        ("set-output: {node: 0, value: 1}", "'neighbor' is needed", "--algorithm matching"),
        ("add-edge: [0, 1]", "already", ""),
        ("add-edge: [0, 0]", "its own neighbour", ""),
        ("add-edge: [1, 3]", "--max-degree", "--algorithm coloring"),
        ("remove-edge: [0, 2]", "no edge", ""),
        ("add-node: {id: 0}", "already", ""),
        ("repeat: {times: 2, steps: [remove-node: 1]}", "no node '1'", ""),
        ("kill: {process: 2}", "no process 2", ""),
        ("kill: {process: 0}", "--processes 0", "--processes 0"),
    ],
)
def test_impossible_steps(tmp_path, step, cause, arguments):
    (tmp_path / "s.yaml").write_text(f"steps:\n  - remove-node: 5\n  - {step}\n")
    for name in "out.json", "r.rec":
        (tmp_path / name).write_text("precious")
    files = ("--scenario", "s.yaml", "--output", "out.json", "--record", "r.rec")
    done = reknit(*RUN, *files, *arguments.split(), status=2, cwd=tmp_path)
    assert "s.yaml:3:" in done.stderr
    assert cause in done.stderr
    assert (tmp_path / "out.json").read_text() == (tmp_path / "r.rec").read_text() == "precious"


def test_the_result_does_not_replace_the_graph(tmp_path):
    (tmp_path / "g.csv").write_text("a,b\nb,c\n")
    reknit(*RUN, "--graph", "g.csv", "--output", "./g.csv", status=2, cwd=tmp_path)
    assert (tmp_path / "g.csv").read_text() == "a,b\nb,c\n"
