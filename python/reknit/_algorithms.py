"""A predicate with a fault-free phase procedure, which the transformer makes self-stabilizing."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, Self

from ._definitions import Definition
from ._errors import InputError
from ._native import Coins
from ._peers import Peer
from ._records import Layout, Record, whole


@dataclass(frozen=True)
class Palette:
    """How many colours an algorithm has. It needs `per_degree * max_degree + plus`.

    With the choice "colors", `colors=` can give it more, and without that it has `usual` if that is
    more. With "epsilon" it has `(per_degree + epsilon) * max_degree`.
    """

    per_degree: int = 0
    plus: int = 2
    choice: Literal["colors", "epsilon"] | None = None
    usual: int = 0

    def __post_init__(self) -> None:
        whole(self.per_degree, "a palette's per_degree")
        whole(self.plus, "a palette's plus", -(2**31), 2**31 - 1)
        whole(self.usual, "a palette's usual")
        if self.choice not in (None, "colors", "epsilon"):
            raise InputError(f"a palette's choice is 'colors' or 'epsilon', not {self.choice!r}")


class _Step:
    __slots__ = ("coins", "edge_inputs", "index", "inputs", "peers", "registers")
    index: int
    registers: Record
    """Zero when a phase starts."""
    inputs: Record
    coins: Coins
    peers: Sequence[Peer]
    edge_inputs: Sequence[Record]
    """If the algorithm declares any: in the order of `heard`, or on edges of `peers`."""


class NodeStep(_Step):
    """What an undecided node has in one step.

    `peers` is in the order of `heard`, and is empty unless there are port messages or registers.
    """

    __slots__ = ("heard", "previous", "say")
    heard: Sequence[Record]
    """What each undecided neighbour in this phase said in the step before; blank in step 1."""
    say: Record
    """What this node tells all of those neighbours."""
    previous: int
    """With `remembers_output`, in decide(): the output that it had last, or any after a fault."""


class EdgeStep(_Step):
    """What a node with undecided edges has in one step. An edge can drop out of `peers` later."""

    __slots__ = ("decided",)
    decided: Sequence[int]
    """The outputs of this node's decided edges, sorted; for the last two steps only."""


class PhaseAlgorithm(Definition):
    palette: ClassVar[Palette] = Palette()
    steps: ClassVar[int] = 3
    """The length of a phase, from 3 to 15."""
    safe_to_overlap: ClassVar[bool] = False
    """Whether decisions stay right if a phase starts in every round, as sync="pipelined" does."""
    needs_degree_bound: ClassVar[bool] = False
    """Refuse faults that would raise a degree past `max_degree`."""
    propagation_radius: int | None = None
    """The paper's psi. Left out, it is derived from content() where that is quick."""

    colors: int
    """Outputs are 1..colors."""
    max_degree: int
    message: Layout

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if not isinstance(cls.palette, Palette):
            raise InputError(f"the palette of {cls.name} is a reknit.Palette, not {cls.palette!r}")

    def content(self, own: int, around: Sequence[int]) -> bool:
        """Whether the output `own` is legal beside those of the decided neighbours, sorted."""
        raise InputError(f"{self.name} has no content() method")

    def _has_extras(self) -> bool:
        return bool(self.inputs._fields or self.edge_inputs._fields)

    @classmethod
    def _make(cls, max_degree: int, colors: int) -> Self:
        self = cls()
        self.max_degree, self.colors = max_degree, colors
        self._declare_on(Layout("registers"))
        return self


class NodeAlgorithm(PhaseAlgorithm):
    """An algorithm that labels nodes. Define declare(), content(), step() and decide()."""

    remembers_output: ClassVar[bool] = False
    """Asks for NodeStep.previous."""
    port_message: Layout
    """For each neighbour alone. With fields here, it runs neither pipelined nor on edges."""
    port_registers: Layout

    _layouts = ("message", "port_message", "port_registers")
    _step_type = NodeStep

    def _has_extras(self) -> bool:
        layouts = self.inputs, self.edge_inputs, self.port_message, self.port_registers
        return self.remembers_output or any(layout._fields for layout in layouts)

    def content_with(self, inputs: Record, own: int, around: Sequence[int]) -> bool:
        """Takes the place of content() for a predicate that reads the node's inputs."""
        return self.content(own, around)

    def forced(self, inputs: Record) -> int | None:
        """The output that these inputs force, with which the node is content whatever is around."""
        return None

    @abstractmethod
    def step(self, node: NodeStep) -> None:
        """Steps 1 to `steps` - 2. In step 0, undecided nodes find each other."""

    @abstractmethod
    def decide(self, node: NodeStep, decided: Sequence[int]) -> int | None:
        """The last step: an output, or None to try again. `decided` is as `around` in content()."""


class EdgeAlgorithm(PhaseAlgorithm):
    """An algorithm that labels edges. Define declare(), content(), step() and decide()."""

    edge_registers: Layout
    """What a node keeps for each of its edges, as Peer.registers."""

    _layouts = ("message", "edge_registers")
    _step_type = EdgeStep

    @abstractmethod
    def step(self, node: EdgeStep) -> None:
        """Steps 0 to `steps` - 2."""

    @abstractmethod
    def decide(self, node: EdgeStep) -> None:
        """The last step: sets Peer.output of the edges that it decides."""
