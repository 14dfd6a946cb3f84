"""Options, their variables and their help, for every command."""

import os
import re
import shlex
import subprocess

import pytest
from harness import BIN, reknit, reknit_json
from programs import commands, help_of, options_of, reserved_address, variable_of

# No number, address, choice or path is like this.
POISON = "/dev/null/poison:x"
NETWORK = {"--graph": "ring:4", "--algorithm": "mis", "--seed": "1"}
GOOD_VALUES = {"SECONDS": "0.1", "HOST:PORT": "127.0.0.1:0", "FILE.html": "page.html"}


@pytest.fixture(scope="module")
def nobody():
    with reserved_address() as address:
        yield address


def quick_call(command, nobody):
    """Arguments and options with which the command soon ends."""
    local = {"--listen": "127.0.0.1:0", "--http": "127.0.0.1:0"}
    once = {"--processes": "1", "--once": "true", "--join-timeout": "0"}
    sweep = {"--algorithm": "mis", "--seed": "1", "--nodes": "8", "--k": "1", "--seeds": "1"}
    calls = {
        "reknit run": ([], NETWORK | {"--processes": "0"}),
        "reknit coordinator": ([], NETWORK | local | once),
        "reknit check": ([], NETWORK | {"--max-degree": "1"}),
        "reknit chaos": ([], NETWORK | {"--schedules": "1"}),
        "reknit explore": ([], NETWORK | {"--algorithm": "id-mis"}),
        "reknit sweep": ([], sweep),
        "reknit graph": (["ring:4"], {}),
        "reknit replay": (["missing.rec"], {}),
        "reknit inject": (["wait: 1"], {"--http": nobody}),
        "reknit inspect": (["0"], {"--http": nobody}),
        "reknit-node": ([], {"--coordinator": nobody, "--plugin": "missing.so"}),
    }
    return calls.get(command, ([], {"--http": nobody} if "--http" in options_of(command) else {}))


def outcome(folder, command, arguments, options, variables):
    """What a call did, without its times and ports."""
    program, *words = command.split()
    typed = [f"{name}={value}" for name, value in options.items()]
    done = subprocess.run(
        [BIN / program, *words, *arguments, *typed],
        capture_output=True,
        text=True,
        cwd=folder,
        env=os.environ | variables,
        timeout=120,
        check=False,
    )
    said = re.sub(r" \(--\S+ is set by the variable \w+\)", "", done.stdout + done.stderr)
    return done.returncode, re.sub(r"\d[\d.e+-]*", "N", said)


@pytest.mark.parametrize("command", commands())
def test_a_variable_acts_as_its_option_unless_that_is_typed(tmp_path, nobody, command):
    arguments, usual = quick_call(command, nobody)

    def call(options, variables):
        return outcome(tmp_path, command, arguments, options, variables)

    felt = []
    for name, placeholder in options_of(command).items():
        words = [word for word in placeholder.split("|") if word.islower()]
        good = words[-1] if words else GOOD_VALUES.get(placeholder, "1") if placeholder else "false"
        typed, poisoned = {name: good} | usual, {variable_of(name): POISON}
        expected = call(typed, {})
        assert call(typed, poisoned) == expected, name
        if name == "--scenario" and arguments:
            continue  # Typed steps win over it too.
        rest = {other: value for other, value in usual.items() if other != name}
        alone = call(rest, poisoned)
        assert alone == call(rest | {name: POISON}, {}), name
        felt.append(alone != expected)
    assert sum(felt) > len(felt) / 3, "too few options show in this call for it to prove anything"


@pytest.mark.parametrize("command", commands())
def test_the_variables_of_other_commands_are_not_read(tmp_path, nobody, command):
    foreign = {name for other in commands() for name in options_of(other)} - {*options_of(command)}
    call = (tmp_path, command, *quick_call(command, nobody))
    assert outcome(*call, {variable_of(name): POISON for name in foreign}) == outcome(*call, {})


def test_inject_hits_the_typed_cluster_with_the_typed_steps(lab):
    (usual, _), (typed, _) = (lab.cluster("ring:6", "mis", 1) for _ in range(2))
    env = os.environ | {"REKNIT_HTTP": usual.url, "REKNIT_SCENARIO": POISON}
    reknit("inject", "remove-node: 0", "--http", typed.url, env=env)
    assert (usual.status()["nodes"], typed.status()["nodes"]) == (6, 5)
    reknit("inject", "remove-node: 1", "remove-node: 2", env=env)
    assert (usual.status()["nodes"], typed.status()["nodes"]) == (4, 5)


def test_a_typed_palette_wins_over_the_variable_that_says_it_another_way():
    run = ("run", "--graph", "ring:6", "--algorithm", "coloring", "--processes", 0, "--seed", 1)
    env = os.environ | {"REKNIT_COLORS": "9", "REKNIT_EPSILON": "2"}
    assert reknit_json(*run, "--epsilon", 1, env=env)["colors"] == 4
    assert reknit_json(*run, "--colors", 5, env=env)["colors"] == 5


def test_a_bad_variable_is_named_but_does_not_hide_the_help():
    env = os.environ | {"REKNIT_SEED": "soon"}
    assert "REKNIT_SEED" in reknit("graph", "ring:4", env=env, status=2).stderr
    assert "Usage" in reknit("graph", "--help", env=env).stdout


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("run --algoritm mis", "--algorithm"),
        ("run --grahp=ring:4", "--graph"),
        ("run -graph ring:4", "--graph"),
        ("check --algo mis", "--algorithm"),
        ("graph --formt csv g.txt", "--format"),
        ("statsu", "status"),
        ("help coordinater", "coordinator"),
        ("run --frobnicate", None),
    ],
)
def test_a_slip_gets_a_suggestion(typed, meant):
    suggested = re.search(r"did you mean (\S+)\?", reknit(*typed.split(), status=2).stderr)
    assert (suggested and suggested[1]) == meant


@pytest.mark.parametrize("command", commands()[:-1])
def test_help_is_also_a_command_and_its_examples_use_real_options(command):
    text = reknit("help", command.split()[1]).stdout
    assert text == help_of(command) and "\n\n\n" not in text
    for example in re.findall(rf"^  ({command}\b.*)", text, re.MULTILINE):
        assert len(example) <= 98
        assert {word for word in shlex.split(example) if word[:2] == "--"} <= {*options_of(command)}
