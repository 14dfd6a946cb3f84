"""What every algorithm in Python has in common."""

from abc import ABC
from typing import Any, ClassVar

from ._errors import InputError
from ._records import Inputs, Layout


class Definition(ABC):
    """One instance serves every node of a process, so it holds only parameters.

    All that belongs to a node lives in the node's records, and all randomness comes from its coins.
    """

    name: ClassVar[str]
    """What `--algorithm` calls it; by default the name of the class."""
    problem: ClassVar[str]
    """One line for `reknit algorithms`; by default the first of the docstring."""

    registers: Layout
    inputs: Inputs
    edge_inputs: Inputs

    _layouts: ClassVar[tuple[str, ...]] = ()
    """Those beside `registers`."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        cls.name = str(vars(cls).get("name", cls.__name__))
        cls.problem = str(vars(cls).get("problem", (cls.__doc__ or "").strip().split("\n")[0]))

    def declare(self) -> None:
        """Declares the fields of the layouts and the inputs. The parameters are set by now."""

    def _declare_on(self, registers: Layout) -> None:
        vars(self).update({name: Layout(name) for name in self._layouts}, registers=registers)
        self.inputs, self.edge_inputs = Inputs("inputs"), Inputs("edge_inputs")
        self.declare()


def complete_class(given: object) -> type[Definition]:
    """For an algorithm that is not given by its name."""
    if not (isinstance(given, type) and issubclass(given, Definition)):
        raise InputError(f"an algorithm is a name, or a class such as NodeAlgorithm: {given!r}")
    if missing := " or ".join(f"{name}()" for name in sorted(given.__abstractmethods__)):
        raise InputError(f"{given.name} has no {missing} method")
    return given
