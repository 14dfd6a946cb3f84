"""Protocols that stabilize by themselves: guarded rules, or a round over ports."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Self, overload

from ._actions import Action, ActionWatch
from ._definitions import Definition
from ._errors import InputError
from ._native import Coins
from ._peers import Peer
from ._records import Layout, Record


class Survey(NamedTuple):
    """What is known of a network before it starts."""

    nodes: int
    """0 if there is no graph to go by."""
    max_degree: int
    ids: int
    """One more than the largest id."""


@dataclass(frozen=True)
class Param:
    """A class attribute that `param={"name": value}` sets, and that an instance reads as an int."""

    usual: int | Callable[[Survey], int]
    least: int = 0
    help: str = ""

    def _usual_for(self, survey: Survey) -> int:
        return self.usual(survey) if callable(self.usual) else self.usual

    @overload
    def __get__(self, instance: None, owner: type) -> Self: ...
    @overload
    def __get__(self, instance: object, owner: type) -> int: ...
    def __get__(self, instance: object, owner: type) -> Self | int:
        return self  # An instance's own attribute, which is the settled value, hides this.


class Node(Record):
    """A node's state. Its registers are attributes, beside these."""

    __slots__ = ("_before", "coins", "edge_inputs", "inputs", "is_root", "neighbors", "predecessor")
    inputs: Record
    neighbors: Sequence["Node"]
    """In no meaningful order. Only in legitimate() do they have neighbours in turn."""
    edge_inputs: Sequence[Record]
    """If the protocol declares any: those of the edge to each of `neighbors`."""
    coins: Coins
    """Only in a rule's action."""
    is_root: bool
    """After Inputs.ring()."""
    predecessor: "Node"
    """After Inputs.ring(). While the ring is broken here, it is a copy of the node itself."""


class NodeRound:
    """What a node has in one round of a RoundProtocol."""

    __slots__ = ("coins", "edge_inputs", "inputs", "peers", "registers")
    registers: Record
    inputs: Record
    peers: Sequence[Peer]
    """One for each port. What they say is blank at first."""
    edge_inputs: Sequence[Record]
    """If the protocol declares any: those of the edge to each of `peers`."""
    coins: Coins


class Protocol(Definition):
    """A configuration is legitimate if every node is content(), and then legitimate() holds."""

    takes_palette: ClassVar[bool] = False
    values: int
    """With `takes_palette`, the number of values in `palette=`."""

    _shown: tuple[int, bool] | None = None

    def content(self, node: Node) -> bool:
        """Whether all is well around one node. It is asked only where something changed."""
        return True

    def legitimate(self, nodes: Sequence[Node]) -> bool:
        """Whether the whole configuration is as it should be."""
        return True

    @classmethod
    def objection(cls, graph: Survey) -> str | None:
        """Why it cannot run on such a network, if so."""
        return None

    def show(self, register: str, *, as_color: bool = False) -> None:
        """For declare(): makes a node's output 1 + this register.

        With `as_color` the output is the register itself, where 0 is undecided.
        """
        for index, field in enumerate(self.registers._fields):
            if field.name == register and field.kind != "color_set":
                self._shown = index, as_color
                return
        raise InputError(f"{self.name} shows {register!r}, and has declared no such number")

    @classmethod
    def _members(cls) -> dict[str, object]:
        return {name: item for base in reversed(cls.__mro__) for name, item in vars(base).items()}

    @classmethod
    def _params(cls) -> dict[str, Param]:
        return {name: item for name, item in cls._members().items() if isinstance(item, Param)}

    @classmethod
    def _defines(cls, method: str) -> bool:
        return getattr(cls, method) is not getattr(Protocol, method)

    @classmethod
    def _new_registers(cls) -> Layout:
        return Layout("registers", Node)

    @classmethod
    def _make(cls, params: dict[str, int], values: int) -> Self:
        self = cls()
        vars(self).update(params, values=values)
        self._declare_on(cls._new_registers())
        if self._shown is None:
            raise InputError(f"{cls.name} has no output: call show() in declare()")
        return self


class Rule(NamedTuple):
    guard: Callable[[Any, Node], object]
    action: Callable[[Any, Node], None]


def rule(guard: Callable[[Any, Any], object]) -> Callable[[Action], Rule]:
    """Makes a method of GuardedRules the action of a rule. It sets the node's own registers.

    `guard(self, node)` says when the rule is enabled.
    """
    return lambda action: Rule(guard, action)


class GuardedRules(Protocol):
    """Rules over the state of a node and its neighbours. Define declare() and each @rule.

    In each step the daemon picks among the enabled nodes, and each of them moves by its first rule
    whose guard holds. All of them read their neighbours as they were before the step.
    """

    silent: ClassVar[bool] = False
    """Whether no node is enabled in a legitimate configuration."""

    _rules: list[Rule]
    _action_watch: ActionWatch

    def enabled(self, node: Node) -> bool:
        """Whether any guard holds."""
        return any(rule.guard(self, node) for rule in self._rules)

    def _act(self, action: Action, node: Any) -> int | None:
        """Returns the place of the neighbour that gets the node's token, if any does."""
        self._action_watch.run(action, self, node)
        return None

    @classmethod
    def _make(cls, params: dict[str, int], values: int) -> Self:
        self = super()._make(params, values)
        self._rules = [item for item in cls._members().values() if isinstance(item, Rule)]
        self._action_watch = ActionWatch()
        if not self._rules:
            raise InputError(f"{cls.name} has no rule: mark a method with @reknit.rule(guard)")
        return self


class RoundProtocol(Protocol):
    """Synchronous rounds, with a message for each port. Define declare() and round()."""

    message: Layout
    port_registers: Layout

    _layouts = ("message", "port_registers")

    @abstractmethod
    def round(self, node: NodeRound) -> bool | None:
        """Runs one round. True means that the node is at rest, and waits until its mail changes.

        That is so only if, with the same mail, more rounds would change nothing and say the same.
        """

    def speak(self, node: NodeRound) -> None:
        """Says what a node at rest would, and changes nothing. A given output starts so."""
