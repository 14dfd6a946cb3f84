"""Time until legal: beside central solvers, and beside the released commit."""

import json
import os
import statistics
import subprocess
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from bench import Bench, Command, mpirun, show
from measure import Result, measure

ROWS = (
    "mis",
    "coloring",
    "tight-coloring",
    "maximal-coloring",
    "incremental-coloring",
    "matching",
    "ssmm",
    "edge-coloring",
    "tight-edge-coloring",
    "tight-coloring --line-graph",
    "maximal-edge-coloring",
    "maximal-coloring --line-graph",
    "incremental-edge-coloring",
)
SOLVERS_SIDE = 1000
SOLVERS_POWERLAW = "powerlaw:100000,3"
ROWS_TORUS = "torus:316x316"
ROWS_POWERLAW = "powerlaw:2000,3"
TARGETS = {
    (ROWS_TORUS, "geometric mean"): ">= 4",
    (ROWS_TORUS, "least ratio"): ">= 1",
    (ROWS_TORUS, "tight-coloring --line-graph"): ">= 10",
    ("ca-GrQc.txt", "tight-coloring"): ">= 30",
}
EXIT_REFUSED = 2
# The released program does not check that a run fits the memory.
MEMORY_BYTES = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2


def graphs(bench: Bench, torus: str, powerlaw: str) -> Iterator[str]:
    for kind in bench.graphs:
        if kind == "file" and bench.graph_file is None:
            print("  skipped: ca-GrQc.txt, from SNAP; give its path with --graph FILE", flush=True)
        else:
            yield {"torus": torus, "file": str(bench.graph_file), "powerlaw": powerlaw}[kind]


def legal(bench: Bench) -> None:
    """Seconds of rounds from a clean start until legal, with the observer, beside other solvers"""
    for graph in graphs(bench, f"torus:{SOLVERS_SIDE}x{SOLVERS_SIDE}", SOLVERS_POWERLAW):
        with tempfile.TemporaryDirectory() as folder:
            edges = Path(folder) / "edges.csv"
            convert = ("graph", graph, "--seed", 1, "--output", edges, "--json")
            measure((bench.build / "bin" / "reknit", *convert))
            beside_solvers(bench, graph, edges)


def twice_at_once(command: Command) -> Result:
    """Two runs share nothing, so their gain over one is what the machine has to give."""
    with ThreadPoolExecutor(2) as pool:
        seconds = [run.figures["round_seconds"] for run in pool.map(measure, [command] * 2)]
    return Result({"round_seconds": statistics.mean(seconds)}, 0)


def beside_solvers(bench: Bench, graph: str, edges: Path) -> None:
    def seconds(result: Result) -> float:
        return float(result.figures["round_seconds"])

    central = (bench.build / "solvers" / "bin" / "python", Path(__file__).with_name("central.py"))
    is_torus = graph.startswith("torus:")
    rivals: dict[str, list[tuple[str, Command, str]]] = {
        "mis": [("NetworKit's Luby", (*central, "luby", edges), ">= 1" * is_torus)],
        "coloring": [("rustworkx's greedy", (*central, "greedy", edges), ">= 1" * is_torus)],
    }
    if is_torus:
        zoltan = (*mpirun(2, "vader"), bench.build / "zoltan" / "zoltan_torus", SOLVERS_SIDE)
        rivals["coloring"].append(("Zoltan on two ranks", zoltan, ""))
    for algorithm, others in rivals.items():
        run = bench.reknit(graph, "--processes", 0, algorithm=algorithm)
        over_tcp = bench.reknit(graph, "--processes", 2, algorithm=algorithm)
        commands = (command for _, command, _ in others)
        ours = (run, (*run, "--threads", 2), over_tcp, partial(twice_at_once, run))
        one, two, processes, pair, *times = bench.race(seconds, *ours, *commands)
        show(f"{algorithm} on {Path(graph).name}, one thread", f"{one:.4f}")
        gain = ">= 1.7" * (is_torus and algorithm == "mis")
        show("  two threads, and their gain", f"{two:.4f}", one / two, gain)
        show("  two processes, and their gain", f"{processes:.4f}", one / processes)
        show("  two runs at once, and their gain", f"{pair:.4f}", 2 * one / pair)
        for (name, _, target), time in zip(others, times):
            show(f"  {name}, against two threads", f"{time:.4f}", time / two, target)


@dataclass
class Cell:
    """One program's runs of one row."""

    command: Command
    runs: list[Result] = field(default_factory=list)
    excuse: str = ""
    """Why it has no time. It is then not run again."""
    refusal: str = ""

    def run(self, limit_seconds: float) -> None:
        if self.excuse:
            return
        words = [str(word) for word in ("prlimit", f"--as={MEMORY_BYTES}", *self.command)]
        try:
            ended = subprocess.run(
                words, capture_output=True, text=True, timeout=limit_seconds, check=False
            )
        except subprocess.TimeoutExpired:
            self.excuse = f"over {limit_seconds:g} s"
            return
        if ended.returncode == 0:
            self.runs.append(Result(json.loads(ended.stdout), 0))
        elif ended.returncode == EXIT_REFUSED:
            self.excuse, self.refusal = "refused", ended.stderr.splitlines()[-1]
        elif "out of memory" in ended.stderr:
            self.excuse = "no memory"
        else:
            raise SystemExit(f"{words} failed with status {ended.returncode}: {ended.stderr}")

    @property
    def timed_out(self) -> bool:
        return self.excuse.startswith("over")

    def median(self, key: str = "round_seconds") -> float:
        return statistics.median(float(run.figures[key]) for run in self.runs)

    def __str__(self) -> str:
        return self.excuse or f"{self.median():.4f}"


def race_row(bench: Bench, released_program: Path, graph: str, row: str) -> tuple[Cell, Cell]:
    algorithm, *flags = row.split()
    command = bench.reknit(graph, "--processes", 0, "--threads", 1, *flags, algorithm=algorithm)
    now, released = Cell(command), Cell((released_program, *command[1:]))
    for _ in range(bench.repeat):
        now.run(bench.limit_seconds)
        if now.refusal or now.excuse == "no memory":
            released.excuse = "not run"
        released.run(bench.limit_seconds)
    digests = [[run.figures["digest"] for run in cell.runs] for cell in (now, released)]
    if len({*digests[0], *digests[1]}) > 1:
        raise SystemExit(f"{row} on {graph}: digests {digests[0]} now, and {digests[1]} released")
    return now, released


def table(bench: Bench, released_program: Path, graph: str) -> None:
    name = Path(graph).name

    def line(what: str, cells: tuple[object, object], ratio: float | None, bound: bool) -> None:
        figure = f"{cells[0]!s:>11}{cells[1]!s:>11}"
        show(f"  {what}", figure, ratio, TARGETS.get((name, what), ""), at_least=bound)

    show(name, f"{'now':>11}{'released':>11}")
    ratios: dict[str, float] = {}
    bounded = set()
    slower = []
    for row in ROWS:
        now, released = race_row(bench, released_program, graph, row)
        if not now.excuse and not released.excuse:
            ratios[row] = released.median() / now.median()
        elif not now.excuse and released.timed_out:
            # The limit includes loading, so the time that it is set against does too.
            ratios[row] = bench.limit_seconds / (now.median() + now.median("load_seconds"))
            bounded.add(row)
        elif not released.excuse:
            slower.append(row)
        line(row, (now, released), ratios.get(row), row in bounded)
        if refusal := now.refusal or released.refusal:
            print(f"      ({refusal})", flush=True)
    # A target is for all rows, so a summary of fewer neither meets it nor misses it.
    part = "" if len(ratios) == len(ROWS) else f" of {len(ratios)} rows"
    if ratios:
        mean, least = (
            statistics.geometric_mean(ratios.values()),
            min(ratios, key=ratios.__getitem__),
        )
        line(f"geometric mean{part}", ("", ""), mean, bool(bounded))
        line(f"least ratio{part}", ("", ""), ratios[least], least in bounded)
    if part:
        print(f"    left out: {', '.join(row for row in ROWS if row not in ratios)}", flush=True)
    if slower:
        print(f"    ONLY THE RELEASED PROGRAM FINISHED: {', '.join(slower)}", flush=True)


def rows(bench: Bench) -> None:
    """Seconds until legal on one thread, now and in the released commit; released over now"""
    released_program = bench.build / "released" / "build" / "bin" / "reknit"
    if not released_program.exists():
        print(f"  skipped: tests/bench/build-released.sh has not made {released_program}")
        return
    print(f"  a run may take {bench.limit_seconds:g} s and {MEMORY_BYTES / 1e9:.1f} GB", flush=True)
    for graph in graphs(bench, ROWS_TORUS, ROWS_POWERLAW):
        table(bench, released_program, graph)
