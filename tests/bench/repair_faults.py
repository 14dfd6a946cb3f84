"""The faults of the repair benchmark.

Each burst is undone in an episode that does not count. So every burst hits a whole torus, and a
small one meets the same faults as a large one.
"""

import random
from dataclasses import dataclass
from typing import Any

Step = dict[str, Any]
Episode = dict[str, Any]

KINDS = ("corrupt", "add-edge", "remove-edge", "add-node", "remove-node")
BURSTS = 200
FAULTS = 10
WAIT: Step = {"wait": "legal"}


@dataclass(frozen=True)
class Torus:
    rows: int
    columns: int

    @property
    def name(self) -> str:
        return f"torus:{self.rows}x{self.columns}"

    def node(self, row: int, column: int) -> int:
        return row % self.rows * self.columns + column % self.columns

    def fault_and_undo(self, kind: str, row: int, column: int) -> tuple[Step, Step]:
        here, far = self.node(row, column), self.node(row + 2, column + 2)
        steps = ((1, 0), (-1, 0), (0, 1), (0, -1))
        around = [self.node(row + down, column + right) for down, right in steps]
        pairs: dict[str, tuple[Any, Step]] = {
            "corrupt": ({"nodes": [here]}, {"corrupt": {"nodes": [here]}}),
            "add-edge": ([here, far], {"remove-edge": [here, far]}),
            "remove-edge": ([here, around[0]], {"add-edge": [here, around[0]]}),
            "add-node": (
                {"id": f"new{here}", "neighbors": [here, around[2]]},
                {"remove-node": f"new{here}"},
            ),
            "remove-node": (here, {"add-node": {"id": here, "neighbors": around}}),
        }
        return {kind: pairs[kind][0]}, pairs[kind][1]

    def scenario(self) -> list[Step]:
        """The kinds take turns. A burst has a fault in each tenth of the rows, in both processes."""
        draw = random.Random(1)
        band = self.rows // FAULTS
        steps: list[Step] = []
        for kind in KINDS * BURSTS:
            rows = [band * i + draw.randrange(band - 1) for i in range(FAULTS)]
            pairs = [self.fault_and_undo(kind, row, draw.randrange(self.columns)) for row in rows]
            faults, undos = zip(*pairs)
            steps += [*faults, WAIT, *undos, WAIT]
        return steps


def by_kind(episodes: list[Episode]) -> dict[str, list[Episode]]:
    """Those that count, from a run of Torus.scenario()."""
    if len(episodes) != 2 * len(KINDS) * BURSTS:
        raise SystemExit(f"the repair scenario had {len(episodes)} episodes")
    return {kind: episodes[2 * i :: 2 * len(KINDS)] for i, kind in enumerate(KINDS)}
