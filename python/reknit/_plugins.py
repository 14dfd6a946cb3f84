"""Plug-ins in Python: files of classes, and classes that are written to such a file."""

import importlib.util
import inspect
import io
import marshal
import os
import sys
import traceback
from collections import ChainMap
from pathlib import Path
from types import CodeType
from typing import Any
from weakref import WeakValueDictionary

from . import _failures
from ._definitions import Definition
from ._errors import InputError

_written: WeakValueDictionary[str, type[Definition]] = WeakValueDictionary()


def write(algorithm: type[Definition], file: Path, *, for_others: bool) -> None:
    """Makes `file` a plug-in that is this class. Other processes can load it only `for_others`."""
    _written[str(file)] = algorithm
    if not for_others:
        file.touch()
        return
    try:
        pickled = _pickle(algorithm)
    except Exception as error:
        raise InputError(f"{algorithm.name} cannot be sent to other processes: {error}") from error
    folders = [os.path.abspath(folder) for folder in sys.path]
    file.write_text(
        f"import pickle, sys\nsys.path[:0] = {folders!a}\n"
        f"ALGORITHMS = [pickle.loads({pickled!r})]\n"
    )


def _pickle(algorithm: type[Definition]) -> bytes:
    import cloudpickle

    stream = io.BytesIO()
    # cloudpickle's own way drops the names of files, which tracebacks need.
    code = {CodeType: lambda code: (marshal.loads, (marshal.dumps(code),))}
    table = ChainMap(code, cloudpickle.Pickler.dispatch_table)
    type("Pickler", (cloudpickle.Pickler,), {"dispatch_table": table})(stream).dump(algorithm)
    return stream.getvalue()


def load(file: str) -> list[type[Definition]]:
    """What the file lists as ALGORITHMS; or else its own complete classes with no _ in front."""
    if file in _written:
        return [_written[file]]
    members = _execute(os.path.abspath(file))
    found = [
        item
        for item in members.get("ALGORITHMS", members.values())
        if isinstance(item, type) and issubclass(item, Definition) and not inspect.isabstract(item)
        if "ALGORITHMS" in members
        or (item.__module__ == members["__name__"] and not item.__name__.startswith("_"))
    ]
    if not found:
        raise InputError(
            f"{file} is not a reknit plug-in: it has no complete subclass of NodeAlgorithm, "
            "EdgeAlgorithm, GuardedRules or RoundProtocol"
        )
    return list(dict.fromkeys(found))


def _execute(file: str) -> dict[str, Any]:
    spec = importlib.util.spec_from_file_location(f"reknit_plugin_{Path(file).stem}", file)
    assert spec is not None
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    sys.path.append(os.path.dirname(file))  # So that it can import the files beside it.
    try:
        # Not through the loader, whose cache misses an edit within the same second.
        exec(compile(Path(file).read_bytes(), file, "exec"), vars(module))  # noqa: S102
    except Exception as error:
        if not _failures.hosting or os.environ.get(_failures.VARIABLE):
            raise
        cause = "".join(traceback.format_exception(error)).rstrip()
        raise InputError(f"cannot load plug-in {file}:\n{cause}") from error
    finally:
        sys.path.remove(os.path.dirname(file))
    return vars(module)
