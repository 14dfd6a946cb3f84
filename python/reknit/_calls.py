"""From the arguments of a call to a command line, and the files that it names."""

import csv
import os
import shutil
import tempfile
import weakref
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, Self

from . import _failures, _native, _plugins, _scenarios
from ._definitions import Definition, complete_class
from ._errors import InputError
from ._graphs import GraphLike, convert
from ._names import Names
from ._native import Takes
from ._plain import is_several, to_json
from ._starts import Start, take_start

AlgorithmLike = str | type[Definition]
"""One of `reknit algorithms`, or a class."""

options_of = cache(_native.options_of)


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return os.fsdecode(value) if isinstance(value, os.PathLike | bytes) else str(value)


def listed(value: Any) -> list[Any]:
    if isinstance(value, Mapping):
        return [f"{key}={_text(item)}" for key, item in value.items()]
    return list(value) if is_several(value) else [] if value is None else [value]


def to_words(command: str, flags: Mapping[str, Any]) -> list[str]:
    """Nothing is checked here: the command's own parser does that."""
    words = []
    for keyword, value in flags.items():
        name = "--" + keyword.replace("_", "-")
        takes = options_of(command).get(name, Takes.NOTHING)
        if value is None or (value is False and name in options_of(command) and not takes.value):
            continue
        if takes is Takes.NOTHING:
            words.append(name if value is True else f"{name}={_text(value)}")
            continue
        texts = [*map(_text, listed(value))]
        for text in texts if takes is Takes.MANY else [",".join(texts)]:
            words += [name, text]
    for word in words:
        if "\0" in word or word.encode(errors="replace").decode() != word:
            raise InputError(f"{word!a} cannot be an argument: it is not text")
    return words


def _remove(folder: Path, owner: int) -> None:
    if os.getpid() == owner:  # And not a fork of it.
        shutil.rmtree(folder, ignore_errors=True)


class Call:
    """The flags of one command, and a private folder for what they can only name as a file."""

    def __init__(self, command: str, flags: Mapping[str, Any]) -> None:
        for keyword in "json", "ui", "help", "log_level":
            if keyword in flags:
                raise InputError(f"{keyword}= is for the command line only")
        self.command = command
        self.flags = {keyword: value for keyword, value in flags.items() if value is not None}
        self.names = Names()
        self.graph: _native.Graph | None = None
        self.start: Start | None = None
        self.folder = Path(tempfile.mkdtemp(prefix="reknit-"))
        self.close = weakref.finalize(self, _remove, self.folder, os.getpid())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        try:
            _failures.raise_any(self.folder)
        finally:
            self.close()

    def words(self) -> list[str]:
        return to_words(self.command, self.flags)

    def result_file(self, keyword: str, name: str) -> Path:
        """Where the command writes that: as the caller has said, or else in the folder."""
        return Path(_text(self.flags.setdefault(keyword, self.folder / name)))

    def algorithm(self, given: AlgorithmLike, *, for_others: bool = True) -> str:
        """Its name. A class becomes a plug-in."""
        if isinstance(given, str):
            return given
        plugins = listed(self.flags.get("plugin"))
        file = self.folder / f"algorithm{len(plugins)}.py"
        _plugins.write(complete_class(given), file, for_others=for_others)
        self.flags["plugin"] = [*plugins, file]
        return given.name

    def runs_python(self) -> bool:
        return any(_text(file).endswith(".py") for file in listed(self.flags.get("plugin")))

    def graph_file(self, graph: GraphLike, name: str = "graph") -> str:
        """What another process can read it from."""
        source, self.names = convert(graph, with_edge_inputs=True)
        if isinstance(source, str):
            return source
        file = self.folder / f"{name}.json"
        source.write(os.fspath(file))
        return str(file)

    def set_network(self, graph: GraphLike, algorithm: AlgorithmLike) -> None:
        """For a network that this process coordinates."""
        flags = self.flags
        if graph is not None or "trace" not in flags:
            is_built_in = isinstance(algorithm, str) and not flags.get("plugin")
            may_read_edges = not is_built_in or _native.reads_edges(str(algorithm))
            source, self.names = convert(graph, with_edge_inputs=may_read_edges)
            self.graph = None if isinstance(source, str) else source
            flags["graph"] = source if self.graph is None else "graph"
        embedded = _text(flags.setdefault("processes", 0)) == "0"
        flags["algorithm"] = self.algorithm(algorithm, for_others=not embedded)
        self.write_tables()
        if "scenario" in flags and not _scenarios.is_file(flags["scenario"]):
            text = _scenarios.to_text(flags.pop("scenario"), self.names)
            self.result_file("scenario", "scenario").write_text(text, encoding="utf-8")

    def write_tables(self) -> None:
        """Turns the start and `inputs=` into files, where they are given by node."""
        self.start, inputs = take_start(self.flags), self.flags.get("inputs")
        if self.start:
            rows = [(*self._ends(key), number) for key, number in self.start.numbers.items()]
            ends = ("source", "target") if any(len(row) == 3 for row in rows) else ("node",)
            self._write("start", [(*ends, self.start.column), *rows])
        if isinstance(inputs, Mapping):
            if not all(isinstance(given, Mapping) for given in inputs.values()):
                raise InputError("inputs= maps each node to a dict, such as {'pinned': 6}")
            fields = [*{field: None for given in inputs.values() for field in given}]
            cells = [
                (self.names.name(node), *(_cell(given.get(field)) for field in fields))
                for node, given in inputs.items()
            ]
            self._write("inputs", [("node", *fields), *cells])

    def _ends(self, key: Any) -> list[str]:
        is_edge = isinstance(key, tuple) and len(key) == 2 and key not in self.names
        return [self.names.name(node) for node in (key if is_edge else [key])]

    def _write(self, keyword: str, rows: list[tuple[Any, ...]]) -> None:
        self.flags.pop(keyword, None)
        path = self.result_file(keyword, f"{keyword}.csv")
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, quoting=csv.QUOTE_NONNUMERIC).writerows(rows)


def _cell(value: object) -> object:
    return value if value is None or isinstance(value, str) else to_json(value)
