"""One node of a network, inside a Python program. docs/library.md is the manual."""

import math
import os
import time
import traceback
import weakref
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, Self, TypedDict, Unpack, overload

from . import _native
from ._definitions import Definition, complete_class
from ._errors import InputError
from ._plain import is_several, to_json
from ._progress import log
from ._records import Record

State = Literal["undecided", "decided", "off"]
_Path = str | os.PathLike[str]
_ERROR = 40  # The level of the module `logging`.


class NeighborStatus(TypedDict):
    name: str
    link: Literal["up", "slow", "down", "refused"]
    output: int | None
    """The neighbour's; on an edge problem, that of the edge to it."""
    value: int | None
    rtt_seconds: float | None
    cause: str
    inputs: dict[str, float]
    """Those of the edge, such as `weight`, as both ends use them. Empty without a link."""


class PeerStatus(TypedDict):
    """What a node knows of itself and its neighbours, as /v1/status of reknit-node has it."""

    node: str
    output: int | None
    value: int | None
    state: State
    settled: bool
    vouched: bool
    neighbors: list[NeighborStatus]
    refused_frames: int


class _CoreOptions(TypedDict, total=False):
    palette: str | Iterable[int] | None
    colors: int | None
    epsilon: float | None
    max_degree: int | None
    line_graph: bool | None
    sync: str | None
    distance: int | None
    overlap: str | Iterable[float] | None
    move_cost: float | None
    effort: int | None
    weight_unit: Literal["linear", "dBm"] | None
    param: Mapping[str, int] | None
    plugin: _Path | Iterable[_Path] | None
    inputs: Mapping[str, object] | None
    seed: int | None
    deadline: float | None
    settle: float | None


class _PeerOptions(_CoreOptions, total=False):
    listen: str | None
    advertise: str | None
    peers: Mapping[str, str] | None
    state: _Path | None
    barrier: Literal["local", "peers"] | None
    secret: str | None
    secret_file: _Path | None
    insecure: bool | None


def _to_text(value: object) -> str:
    if isinstance(value, str | os.PathLike | bytes):
        return os.fsdecode(value)
    if isinstance(value, Iterable) and not isinstance(value, Mapping):
        return to_json([*value])
    return to_json(value)


def _to_texts(inputs: Mapping[str, object]) -> dict[str, str]:
    return {name: _to_text(value) for name, value in inputs.items()}


def _to_settings(options: Mapping[str, Any]) -> list[str]:
    """NAME=VALUE for each option. The library checks both."""
    settings = []
    for keyword, value in options.items():
        name = {"inputs": "input", "peers": "peer"}.get(keyword, keyword.replace("_", "-"))
        if isinstance(value, Mapping):
            settings += [f"{name}={key}={_to_text(item)}" for key, item in value.items()]
        elif is_several(value) and name == "overlap":
            settings.append(f"{name}={','.join(map(_to_text, value))}")
        elif is_several(value) and name != "palette":
            settings += [f"{name}={_to_text(item)}" for item in value]
        elif value is not None:
            settings.append(f"{name}={_to_text(value)}")
    return settings


def _arguments(
    name: str, algorithm: object, options: Mapping[str, Any]
) -> tuple[str, str, list[str], type[Definition] | None]:
    """For the constructors of both native classes."""
    if not isinstance(name, str):
        raise InputError(f"a node's name is a string, not {name!r}")
    if isinstance(algorithm, str):
        return name, algorithm, _to_settings(options), None
    own = complete_class(algorithm)
    return name, own.name, _to_settings(options), own


def _named(name: str, status: PeerStatus) -> PeerStatus:
    status["node"] = name
    return status


class PeerCore:
    """A node with no socket, thread or clock: you carry its frames, and tell it the time.

    `now` is in seconds, on any clock that never goes back. Only tick() acts; the other calls take
    note, and bring `wake_at` forward. Frames are not authenticated: your transport must do that.
    """

    def __init__(
        self, name: str, algorithm: str | type[Definition], **options: Unpack[_CoreOptions]
    ) -> None:
        self._core = _native.Core(*_arguments(name, algorithm, options), None)
        self.name = name

    def add_neighbor(self, name: str, now: float) -> None:
        """Both ends of an edge must add each other."""
        self._core.add_neighbor(name, now)

    def remove_neighbor(self, name: str, now: float) -> None:
        self._core.remove_neighbor(name, now)

    def set_input(self, now: float, **inputs: object) -> None:
        """Such as `allowed=[1, 6]`. None brings back the default."""
        self._core.set_inputs(_to_texts(inputs), now)

    def set_edge_input(self, neighbor: str, now: float, **inputs: object) -> None:
        """What this end has measured, such as `weight=0.3`. None takes it back.

        Both ends use the larger of their two figures.
        """
        self._core.set_edge_inputs(neighbor, _to_texts(inputs), now)

    def receive(self, neighbor: str, frame: bytes | bytearray | memoryview, now: float) -> bool:
        """Takes any bytes from anybody, and returns whether they were a frame for this node."""
        return self._core.receive(neighbor, memoryview(frame).tobytes(), now)

    def tick(self, now: float) -> None:
        """Does all that is due."""
        self._core.tick(now)

    def outgoing(self) -> list[tuple[str, bytes]]:
        """Hands over the newest frame for each neighbour. It may be lost, repeated or overtaken."""
        return self._core.outgoing()

    @property
    def wake_at(self) -> float:
        """When tick() must be called at the latest."""
        return self._core.wake_at()

    def status(self) -> PeerStatus:
        return _named(self.name, self._core.status())

    @property
    def output(self) -> int | None:
        return self.status()["output"]

    @property
    def value(self) -> int | None:
        """The palette's value for the output."""
        return self.status()["value"]

    @property
    def state(self) -> State:
        return self.status()["state"]


class Peer:
    """A node on a thread of its own, which speaks with reknit-node over TCP or TLS.

    `on_change` is called on that thread with each new status. An exception from it is logged.

    The name has a second meaning: in an algorithm, each of `node.peers` is a Peer that is the
    node's end of one edge. Such a record, like `Peer()` with no arguments, runs nothing, and has
    only `heard`, `say`, `registers` and `output`.
    """

    __slots__ = ("__weakref__", "_name", "_output", "_running", "heard", "registers", "say")
    heard: Record
    """In a record: what the other end said in the step before."""
    say: Record
    """In a record: what this end tells it now."""
    registers: Record

    @overload
    def __init__(self) -> None: ...
    @overload
    def __init__(
        self,
        name: str,
        algorithm: str | type[Definition],
        *,
        on_change: Callable[[PeerStatus], object] | None = None,
        **options: Unpack[_PeerOptions],
    ) -> None: ...
    def __init__(
        self, name: Any = None, algorithm: Any = None, *, on_change: Any = None, **options: Any
    ) -> None:
        if name is None and algorithm is None and on_change is None and not options:
            return
        if on_change is not None and not callable(on_change):
            raise InputError(f"on_change must be a function, not {on_change!r}")

        def report(status: PeerStatus) -> None:
            try:
                on_change(_named(name, status))
            except Exception:  # noqa: BLE001 - The node must go on healing.
                log(_ERROR, f"{name}: on_change failed:\n{traceback.format_exc()}")

        self._name = name
        callback = None if on_change is None else report
        self._running = _native.Peer(*_arguments(name, algorithm, options), callback)
        weakref.finalize(self, self._running.close)

    @property
    def _node(self) -> _native.Peer:
        if not hasattr(self, "_running"):
            raise AttributeError("this Peer is an algorithm's end of an edge, and runs no node")
        return self._running

    @property
    def address(self) -> str | None:
        """HOST:PORT, with the port that it really got; None if it does not listen."""
        return self._node.address() or None

    def add_neighbor(self, name: str, address: str) -> None:
        """It is enough that one end of an edge names the other."""
        self._node.add_neighbor(name, address)

    def remove_neighbor(self, name: str) -> None:
        """The edge stays for as long as the other end names this node."""
        self._node.remove_neighbor(name)

    def set_input(self, **inputs: object) -> None:
        """Such as `allowed=[1, 6]`. None brings back the default."""
        self._node.set_inputs(_to_texts(inputs))

    def set_edge_input(self, neighbor: str, **inputs: object) -> None:
        """As that of PeerCore. The neighbour may be one that only the other end names."""
        self._node.set_edge_inputs(neighbor, _to_texts(inputs))

    def status(self) -> PeerStatus:
        status = self._node.status()
        return _named(self._name, status)

    @property
    def output(self) -> int | None:
        """In a record, it is for EdgeAlgorithm.decide(), in which both ends must set the same."""
        return self.status()["output"] if hasattr(self, "_running") else self._output

    @output.setter
    def output(self, output: int | None) -> None:
        if hasattr(self, "_running"):
            raise AttributeError("a running Peer chooses its own output; see set_input()")
        self._output = output

    @property
    def value(self) -> int | None:
        """The palette's value for the output."""
        return self.status()["value"]

    @property
    def state(self) -> State:
        return self.status()["state"]

    def wait_settled(self, timeout: float | None = None) -> PeerStatus:
        """Returns the first status that it finds settled, or raises TimeoutError."""
        left = math.inf if timeout is None else timeout
        give_up = time.monotonic() + left
        while True:
            self._node.wait_settled(min(left, 0.1))  # Between two waits, Ctrl-C can end it.
            if (status := self.status())["settled"]:
                return status
            if (left := give_up - time.monotonic()) <= 0:
                raise TimeoutError(f"'{self._name}' has not settled within {timeout} s")

    def close(self) -> None:
        """Says goodbye to the neighbours, and ends the thread. Its last output stays readable."""
        self._node.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


class EdgeEnd(Peer):
    """The records that algorithms are handed. Their `output` is a plain slot, which is faster."""

    __slots__ = ("output",)
