"""The commands that run to an end. Keyword arguments are their flags, with _ for -."""

import csv
import json
import os
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from . import _children, _failures, _native, _programs, _scenarios
from ._calls import AlgorithmLike, Call, listed
from ._errors import InputError
from ._graphs import GraphLike, convert
from ._names import Names
from ._progress import Progress, in_notebook
from ._results import Report, Result, Sweep


def run(
    graph: GraphLike, algorithm: AlgorithmLike, *, progress: bool | None = None, **flags: Any
) -> Result:
    """Runs until the network is legal, plays `scenario=` if given, and heals again.

    Args:
        graph: A NetworkX graph, whose node attributes are the inputs; a SciPy sparse matrix; an
            array or list of edges; a path; or a generator such as "torus:16x16".
            With `trace` it may be None.
        algorithm: A name from `reknit algorithms`, or a class.
        progress: Whether to show a progress line; by default on a terminal or in a notebook.
        **flags: Those of `reknit run`, such as seed=1 or processes=4; processes is 0 by default.
            `scenario` may be a list of steps, `start` a Result or a dict of outputs, and `inputs` a
            dict of dicts by node. `start_values` is like `start`, with the values of the palette.

    Raises:
        InputError: For what the command line refuses. Not being legal in time is no error.
        ClusterError: If a node process fails unasked.
    """
    return _run(graph, algorithm, flags, progress=progress, records_page=in_notebook())


def _run(
    graph: GraphLike,
    algorithm: AlgorithmLike,
    flags: dict[str, Any],
    *,
    progress: bool | None,
    records_page: bool,
) -> Result:
    with Call("run", flags) as call, Progress(progress) as line:
        call.set_network(graph, algorithm)
        report = (
            call.result_file("report", "run.html")
            if records_page or "report" in call.flags
            else None
        )
        # Were the GIL let go, a busy thread would delay each call of the algorithm by a time slice.
        single_threaded = call.flags["processes"] == 0 and call.flags.get("threads", 1) == 1
        _programs.prepare_launches(str(call.folder))
        text, snapshot = _native.run(
            ["run", "--json", *call.words()],
            call.graph,
            line.show,
            single_threaded and call.runs_python(),
        )
        recorded = report.read_text(encoding="utf-8") if report and report.is_file() else None
    summary = json.loads(text, object_hook=Report)
    if call.start:
        call.start.warn_if_shifted(snapshot.palette())

    @cache
    def page() -> str:
        if recorded is not None:
            return recorded
        same = flags | {"seed": summary["seed"], "output": None, "record": None, "report": None}
        again = _run(graph, algorithm, same, progress=progress, records_page=True)
        if again.digest != summary["digest"]:
            raise InputError("this run cannot be repeated for its playback: give it report=FILE")
        return again.page()

    return Result(summary, snapshot, call.names, page)


def replay(
    file: str | os.PathLike[str],
    algorithm: AlgorithmLike | None = None,
    *,
    graph: GraphLike = None,
    progress: bool | None = None,
    **flags: Any,
) -> Result:
    """Runs a recording again. The result's `matches` says whether its history was the same.

    Args:
        file: What `record=` wrote, or a coordinator's state.rec.
        algorithm: The class, if it was made with one.
        graph: The graph that it was made on, to key the outputs by its nodes in place of names.
    """
    with Call("replay", flags) as call:
        if algorithm is not None:
            call.algorithm(algorithm)
        output = call.result_file("output", "result.json")
        if output.suffix != ".json":
            raise InputError("from Python, replay's output= is a .json file")
        report = call.result_file("report", "run.html")
        summary = _children.execute(call, "--", os.fspath(file), progress=progress)
        names = Names() if graph is None else convert(graph).names
        page = report.read_text(encoding="utf-8")
        return Result(summary, output.read_text(encoding="utf-8"), names, lambda: page)


def _study(call: Call, algorithm: AlgorithmLike, graph: GraphLike, progress: bool | None) -> Report:
    call.flags["algorithm"] = call.algorithm(algorithm)
    if graph is not None:
        call.flags["graph"] = call.graph_file(graph)
    call.write_tables()
    return _children.execute(call, progress=progress)


def check(
    algorithm: AlgorithmLike, graph: GraphLike = None, *, progress: bool | None = None, **flags: Any
) -> Report:
    """Tests whether an algorithm is fit for the transformer: see `eligible` and `checks`."""
    with Call("check", flags) as call:
        return _study(call, algorithm, graph, progress)


def explore(
    algorithm: AlgorithmLike, graph: GraphLike, *, progress: bool | None = None, **flags: Any
) -> Report:
    """Visits every configuration of a protocol on a small graph, and every choice of the daemon.

    See `closed`, `converges`, `worst_steps`, `worst_moves`, `worst_rounds` and
    `worst_expected_steps`. The graph "all:5" is every connected one of 5 nodes. `output=` writes the
    worst case as a scenario for run().
    """
    with Call("explore", flags) as call:
        return _study(call, algorithm, graph, progress)


def chaos(
    algorithm: AlgorithmLike, graph: GraphLike = None, *, progress: bool | None = None, **flags: Any
) -> Report:
    """Tries random fault schedules, and shrinks the first that breaks a guarantee.

    See `passed`. `failure` and `slowest` have a `scenario` and a `seed`, which run() takes. If the
    algorithm raises an exception, so does this, with the `failure` as its attribute and in a note.
    """
    with Call("chaos", flags) as call:
        kept = "output" in call.flags
        call.result_file("output", "scenario.yaml")
        verdict = _study(call, algorithm, graph, progress)
        for found in verdict["failure"], verdict["slowest"]:
            if found and not kept:
                found.update(scenario_file=None, command=None)
        try:
            _failures.raise_any(call.folder)
        except Exception as error:
            failure = verdict["failure"]
            if failure is None:
                raise  # Only the search of the daemon's choices met it, so it has no schedule.
            if failure.check != "exceptions":
                return verdict  # It was raised in another schedule than the first that failed.
            vars(error)["failure"] = failure
            where = failure.graph if graph is None else "the graph"
            error.add_note(f"chaos met it on {where}, with seed={failure.seed} and this scenario:")
            error.add_note(failure.scenario.rstrip())
            raise
    return verdict


def sweep(
    algorithm: AlgorithmLike | Iterable[AlgorithmLike] | None = None,
    graph: GraphLike = None,
    *,
    progress: bool | None = None,
    **flags: Any,
) -> Sweep:
    """Measures recovery over many settings and seeds.

    `graph` may be a list of graphs, and each value in the dict `param` a list of numbers.
    `scenario` is a file, a list of files, or a dict from names to lists of steps.
    """
    with Call("sweep", flags) as call:
        call.flags["algorithm"] = [call.algorithm(one) for one in listed(algorithm)]
        several = isinstance(graph, list) and not any(isinstance(g, tuple | list) for g in graph)
        graphs = graph if several else [] if graph is None else [graph]
        call.flags["graph"] = [call.graph_file(g, f"graph{i}") for i, g in enumerate(graphs)]
        if isinstance(params := call.flags.get("param"), Mapping):
            call.flags["param"] = [f"{name}={n}" for name in params for n in listed(params[name])]
        call.flags["scenario"] = _scenario_files(call, call.flags.get("scenario"))
        table = call.result_file("output", "episodes.csv")
        report = call.result_file("report", "sweep.html")
        summary = _children.execute(call, progress=progress)
        with table.open(newline="", encoding="utf-8") as file:
            rows = [*map(_typed, csv.DictReader(file))]
        for row in rows + summary["points"]:
            row["graph"] = str(row["graph"]).removeprefix(f"{call.folder}/")
            if row["scenario"] is not None:
                row["scenario"] = str(row["scenario"]).removeprefix(f"{call.folder}/scenarios/")
        return Sweep(rows, summary, report.read_text(encoding="utf-8"))


def _scenario_files(call: Call, given: Any) -> list[Any]:
    """Writes each scenario of a dict to a file of its name, by which the results call it."""
    if not isinstance(given, Mapping):
        if not all(map(_scenarios.is_file, listed(given))):
            raise InputError("sweep's scenario= takes files, or a dict from names to steps")
        return listed(given)
    folder = call.folder / "scenarios"
    folder.mkdir()
    for name, steps in given.items():
        if not isinstance(name, str) or name in ("", ".", "..") or {"/", "\0"} & set(name):
            raise InputError(f"{name!r} cannot name a scenario: it must do as the name of a file")
        (folder / name).write_text(_scenarios.to_text(steps, call.names), encoding="utf-8")
    return [folder / name for name in given]


def _typed(cells: dict[str, str]) -> Report:
    words = {"": None, "true": True, "false": False}
    row = Report({key: int(c) if c.isdecimal() else words.get(c, c) for key, c in cells.items()})
    if seconds := cells["simulated_seconds"]:
        row["simulated_seconds"] = float(seconds)
    return row
