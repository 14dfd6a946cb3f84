"""Scenario files: what they mean, how they are refused, and that none can cost much."""

import json
import os
import random
import resource
import subprocess

import pytest
from harness import BIN, reknit, reknit_json

RUN = ("run", "--algorithm", "mis", "--processes", 0, "--seed", 1, "--scenario", "s.yaml")
LABELLED = {
    "nodes": [
        {"id": name, "label": label}
        for name, label in zip("abcde", ["DE", "FR", "twin", "twin", "a"], strict=True)
    ],
    "edges": [{"source": one, "target": other} for one, other in ("ab", "bc", "cd", "de")],
}


def play(folder, text, graph="ring:6"):
    """The digest, and the neighbours of each node at the end."""
    (folder / "s.yaml").write_bytes(text if isinstance(text, bytes) else text.encode())
    digest = reknit_json(*RUN, "--graph", graph, "--output", "out.json", cwd=folder)["digest"]
    result = json.loads((folder / "out.json").read_text())
    neighbors = {node["id"]: set() for node in result["nodes"]}
    for edge in result["edges"]:
        neighbors[edge["source"]].add(edge["target"])
        neighbors[edge["target"]].add(edge["source"])
    return digest, neighbors


def refusal(folder, text, graph="ring:6"):
    (folder / "s.yaml").write_text(text)
    return reknit(*RUN, "--graph", graph, cwd=folder, status=2).stderr


def capped(folder, text, graph="ring:6"):
    """Plays it within 400 MB and a minute of processor time. Returns the status and the output."""

    def cap():
        resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
        if not os.environ.get("TEST_SANITIZED"):
            resource.setrlimit(resource.RLIMIT_DATA, (400 << 20, 400 << 20))

    (folder / "s.yaml").write_text(text)
    command = [BIN / "reknit", *map(str, RUN), "--graph", graph, "--json"]
    done = subprocess.run(
        command, cwd=folder, capture_output=True, text=True, preexec_fn=cap, check=False
    )
    return done.returncode, done.stdout + done.stderr


@pytest.mark.parametrize(
    "text",
    [
        "- corrupt: &c {count: 2, near: 1}\n- wait: 1\n- corrupt: {<<: *c, near: 4}",
        "- corrupt: &c {count: 2, near: 1}\n- wait: 1\n- corrupt: {<<: [{near: 4}, *c]}",
        "---\n- corrupt: {count: &n 2, near: 1}\n- wait: 1\n- corrupt: {count: *n, near: 4}\n---\n---",
        "\t# tabs\n- corrupt:\t{count: 2, near: 1}\n\t\n- wait: 1\t\n- corrupt: {count: 2, near: 4}",
        '[{"corrupt":{"count":2,"near":1}},\n\t{"wait"\n:1.0},{"corrupt":{"count":2,"near":"4"}}]',
        '[{"corrupt":{"count":2,"near":1}}, // a: b\n{"wait":1},{"corrupt":{"count":2,"near":4}}]',
    ],
    ids=["merge", "merge of several", "empty documents", "tabs", "json", "json with a comment"],
)
def test_spellings_of_one_scenario(tmp_path, text):
    plain = "[corrupt: {count: 2, near: 1}, wait: 1, corrupt: {count: 2, near: %d}]"
    expected, other = (play(tmp_path, plain % centre) for centre in (4, 1))
    assert play(tmp_path, text) == expected != other


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("- wait: 1\n---\n---\n- wait: 2\n", 4, "another document"),
        ("---\n---\n- wait: 2\n", 3, "another document"),
        ('[{"wait":1}],', 1, "not valid"),
        ('- wait: 1\n- remove-node: "1\n- wait: 2\n', 3, "begins on line 2"),
        ('[{"wait": 1},\n {"wait": -1\n}]', 2, "'-1'"),
        ("steps:\n\t- wait: 1\n", 2, "tab"),
        ("steps:\n-\twait: 1\n", 2, "tab"),
        ("steps:\n- corrupt:\n  \tcount: 1\n", 3, "tab"),
        ("steps:\n\u00a0\u00a0- wait: 1\n", 2, "no-break space"),
        ("steps:\n- wait:\u00a01\n", 2, "no-break space"),
        ("steps:\u00a0\n  - wait: 1\n", 2, "no-break space"),
        ("steps:\n- add-edge: [0,\u00a02]\n", 2, "no-break space"),
        ("- wait: 1\n- remove-node:\n\n\n- wait: 1", 2, "a node's name"),
        ("- wait: 1.5", 1, "'1.5'"),
        ("- corrupt: {count: 1, silent: maybe}", 1, "true or false"),
        ("- rewire: {count: 1, silent: true}", 1, "unknown key 'silent'"),
        ("- wait: 1\n- remove-node: *x", 2, "anchor"),
        ("&a\n- repeat: {times: 1, steps: *a}", 2, "never end"),
    ],
)
def test_a_refusal_names_the_line_and_the_cause(tmp_path, text, line, cause):
    status, said = capped(tmp_path, text)
    assert status == 2 and f"s.yaml:{line}: " in said and cause in said, said


@pytest.mark.parametrize("name", ["::1", "fe80::1", "00:1b:44", "10.0.0.1:80", "a?b", "-1", "a#b"])
def test_an_address_needs_no_quotes(tmp_path, name):
    steps = f"[add-node: {{id: {name}}}, add-edge: [{name}, 0], add-edge: [1, {name}]]"
    assert play(tmp_path, steps)[1][name] == {"0", "1"}


# Each adds one node. The names are those that release 0.1.0 gives it, which passes this test.
ODD_FILES = [
    (r"""- add-node: {id: "it\'s"}""", "it's"),
    (r"""- add-node: {id: 'it''s \'}""", "it's \\"),
    (r'- add-node: {id: "\x41\xe9\u00e9\U0001F600\/\e\ \L"}', "Aéé😀/\x1b \u2028"),
    (r'[add-node: {id: "\ud83d\ude00"}]', "😀"),
    (r'{steps: [{add-node: {id: "\\ud83d\uD83D\uDE00"}},]}  # not JSON', "\\ud83d😀"),
    ("- wait: &a.b/c 9\n- add-node: {id: *a.b/c}", "9"),
    ("- add-node: {id: &größe x}\n- corrupt: {nodes: [*größe]}", "x"),
    ("- wait: &a 1\n- wait: &a 77\n- add-node: {id: *a}", "77"),
    ('- add-node: {id: "a\x01\x1b\x7f\x9bb"}', "a\x01\x1b\x7f\x9bb"),
    ("# \x07\x1b[0m\x0c\n- add-node: {id: a\x02b}", "a\x02b"),
    ("- add-node: {id: a\x85b}", "a\x85b"),
    ('- add-node: {id: "a\x85b\u2028c\u2029 d"}', "a\x85b\u2028c\u2029 d"),
    ("# a\x85b\u2028c\n- add-node: {id: a\ufdd0b\ufeff\ufffe}", "a\ufdd0b\ufeff\ufffe"),
    ("%TAG !e! tag:example.com,2000:\n---\n- add-node: !e!step {id: !!str 7}", "7"),
    ("%YAML 1.3\n%OTHER x\n--- !plan\n- add-node: {id: !undeclared!x y}\n...\n", "y"),
    ("# first\n---\n# second\n  [add-node:\n{id: x}]\n---\nnull\n", "x"),
    ("--- {steps: [add-node: {id: ::1}]}", "::1"),
    ("\t[\n\t{add-node:\t{id: x}},\n]\t\n", "x"),
    ("- add-node:\n    id: >-\n      a\n      b\n", "a b"),
    ("- add-node:\n    id: |\n      a\n\n", "a\n"),
    ("- add-node:\n    id: |+\n      a\n\n", "a\n\n"),
    ('- add-node:\n    id: "a\\\n  b\nc"\n', "ab c"),
    ("- ? add-node\n  : ? id\n    : a *b &c, [d]\n", "a *b &c, [d]"),
    ("- add-node: {id: null}", "null"),
    ("- add-node:\n    id:\n      ~\n", "~"),
    ("\ufeff- add-node:\r\n    id: Null\r\n", "Null"),
    ("- add-node:\n    id: !<tag:x?y> a?b ?c?\n", "a?b ?c?"),
    ("- add-node: {id: <<}", "<<"),
]


@pytest.mark.parametrize(("text", "name"), ODD_FILES)
def test_the_dialect_is_that_of_the_first_release(tmp_path, text, name):
    assert set(play(tmp_path, text)[1]) == {*"012345", name}


def test_odd_spaces_and_an_anchored_null_are_names(tmp_path):
    steps = r'[add-node: {id: "é\N\_"}, add-node: {id: &n null}, add-edge: [*n, "é\x85\xa0"]]'
    assert play(tmp_path, steps)[1]["null"] == {"é\x85\xa0"}


def test_the_code_fence_around_a_copied_scenario_is_passed_over(tmp_path):
    assert "new" in play(tmp_path, "```yaml\n- add-node: {id: new}\n```\n")[1]


def test_a_guessed_encoding_is_used_and_reported(tmp_path):
    assert "Köln" in play(tmp_path, "- add-node: {id: Köln}".encode("cp1252"))[1]
    assert "s.yaml: not UTF-8" in reknit(*RUN, "--graph", "ring:6", cwd=tmp_path).stderr


def doubling(first, again, times):
    lines = (f"- {again.format(new=f'&a{i + 1}', old=f'*a{i}')}" for i in range(times))
    return "\n".join([f"- {first}", *lines])


BOMBS = {
    "steps": doubling("&a0 {wait: 0}", "{new} {{repeat: {{times: 0, steps: [{old}, {old}]}}}}", 40),
    "merges": doubling("&a0 {wait: 0}", "{new} {{<<: [{old}, {old}]}}", 40),
    "long names": f"- corrupt: {{nodes: [&a {'x' * 4000}{', *a' * 500_000}]}}",
    "brackets": "[" * 4_000_000,
    "brackets that may be a key": "- " + "[" * 4_000_000,
    "names that may be a key": "- [" + "1," * 2_000_000,
    "documents in a bracket": "- [\n" + "---\n" * 1_000_000,
    "dashes": "- " * 2_000_000,
    "directives": "".join(f"%TAG !t{i}! x\n" for i in range(250_000)) + "--- []",
}


@pytest.mark.parametrize("name", BOMBS)
def test_a_bomb_is_refused_before_it_goes_off(tmp_path, name):
    status, said = capped(tmp_path, BOMBS[name])
    assert status == 2 and "s.yaml:" in said, said


@pytest.mark.parametrize(
    ("start", "piece", "end"),
    [
        ("[", '{"wait":0},', '{"remove-node":1}]'),
        ("[", "wait: 0,", "remove-node: 1]"),
        ("[repeat: {times: 0, steps: [rewire: {nodes: [", "1,", "1]}]}, remove-node: 1]"),
        ("# a comment\n---\n{steps: [", "{wait: 0},", "{remove-node: 1}]}"),
    ],
    ids=["json", "yaml", "names", "braces"],
)
def test_four_legal_megabytes_are_read_to_their_end(tmp_path, start, piece, end):
    status, said = capped(tmp_path, start + piece * (4_000_000 // len(piece)) + end)
    assert status == 0 and json.loads(said)["nodes"] == 5


def test_a_step_at_a_hub_does_not_cost_its_degree(tmp_path):
    steps = "".join(f"- add-node: {{id: x{i}, neighbors: [0]}}\n" for i in range(100_000))
    status, said = capped(tmp_path, steps, "star:3")
    assert status == 0 and json.loads(said)["nodes"] == 100_003


def test_a_label_stands_for_its_node_unless_it_is_a_name_or_is_shared(tmp_path):
    (tmp_path / "g.json").write_text(json.dumps(LABELLED))
    steps = """[corrupt: {count: 2, near: %s}, remove-edge: [%s, %s], set-output: {node: a, value: 2},
                add-node: {id: x, neighbors: [%s]}]"""
    by_name = play(tmp_path, steps % tuple("babb"), "g.json")
    assert play(tmp_path, steps % ("FR", "DE", "FR", "FR"), "g.json") == by_name
    assert set(play(tmp_path, "[remove-node: a]", "g.json")[1]) == set("bcde")
    assert set(play(tmp_path, "[add-node: {id: DE}, remove-node: DE]", "g.json")[1]) == set("abcde")
    assert "several nodes" in refusal(tmp_path, "[remove-node: c, remove-node: twin]", "g.json")
    assert "its own neighbour" in refusal(tmp_path, "[add-edge: [DE, a]]", "g.json")
    assert "no node 'a'" in refusal(tmp_path, "[remove-node: DE, remove-node: a]", "g.json")


def try_step(graph, draw, most_neighbors):
    """A random step on a model of the network, and the graph after it, or None if it cannot be."""
    after = {node: set(others) for node, others in graph.items()}
    one, other = (str(draw.randrange(8)) for _ in range(2))
    kind = draw.choice(["add-edge", "add-edge", "remove-edge", "add-node", "remove-node"])
    if kind == "remove-node":
        rest = {node: others - {one} for node, others in graph.items() if node != one}
        return {kind: one}, rest if one in graph else None
    step = {kind: {"id": one, "neighbors": [other]} if kind == "add-node" else [one, other]}
    if one == other or other not in graph or (one in graph) == (kind == "add-node"):
        return step, None
    if (one in graph[other]) != (kind == "remove-edge"):
        return step, None
    after[one] = after.get(one, set()) ^ {other}
    after[other] ^= {one}
    return step, after if max(map(len, after.values())) <= most_neighbors else None


@pytest.mark.parametrize("seed", range(20))
def test_the_check_beforehand_agrees_with_a_model(tmp_path, monkeypatch, seed):
    monkeypatch.setenv("REKNIT_MAX_DEGREE", "3")
    draw, lines = random.Random(seed), ""
    graph = {str(i): {str((i + 1) % 6), str((i - 1) % 6)} for i in range(6)}
    for _ in range(60):
        step, after = try_step(graph, draw, 3)
        line = f"- {json.dumps(step)}\n"
        if after is not None:
            graph, lines = after, lines + line
        elif draw.randrange(4) == 0:
            # The wait would never end, so only a check beforehand can answer.
            said = refusal(tmp_path, "- wait: 1000000000\n" + lines + line)
            assert f"s.yaml:{lines.count(chr(10)) + 2}:" in said
    assert play(tmp_path, lines)[1] == graph


def test_legal_may_be_typed_in_any_case(tmp_path):
    steps = "- corrupt: {{count: 3}}\n- wait: {}\n- remove-edge: [0, 1]\n"
    assert play(tmp_path, steps.format("LEGAL")) == play(tmp_path, steps.format("legal"))
