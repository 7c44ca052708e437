"""Combinational logic as a graph of truth tables, and as clauses for a SAT solver."""

from collections.abc import Iterable, Sequence
from functools import cache

from fftforge.flow.netlist.functions import BUFFER, INVERTER, cubes, everything, reduced

__all__ = ["Graph", "clauses"]


@cache
def _clause_shapes(table: int, inputs: int) -> list[list[int]]:
    """Clauses as indices into [inputs..., output, -inputs..., -output]."""
    negated = inputs + 1
    return [
        [*(index + negated * value for index, value in term), inputs + negated * (not result)]
        for result, rows in ((1, table), (0, everything(inputs) ^ table))
        for term in cubes(rows, inputs)
    ]


def clauses(table: int, inputs: Sequence[int], output: int) -> list[list[int]]:
    """Clauses that make the SAT variable `output` this function of the literals `inputs`."""
    literals = [*inputs, output]
    literals += [-literal for literal in literals]
    return [[literals[index] for index in shape] for shape in _clause_shapes(table, len(inputs))]


class Graph:
    """A node is a number, higher than those of its inputs. Nodes 0 and 1 are the constants.

    A variable has no table. Node n is the SAT variable n + 1.
    """

    def __init__(self) -> None:
        self.tables: list[int | None] = [0, 1]
        self.inputs: list[tuple[int, ...]] = [(), ()]
        self._shared: dict[tuple[int, tuple[int, ...]], int] = {}
        self._clauses: dict[int, list[list[int]]] = {}

    def __len__(self) -> int:
        return len(self.tables)

    def add(self, table: int | None = None, inputs: Sequence[int] = ()) -> int:
        self.tables.append(table)
        self.inputs.append(tuple(inputs))
        return len(self.tables) - 1

    def share(self, table: int, inputs: Sequence[int]) -> int:
        """As `add`, but constants, buffers and pairs of inverters vanish, and equal nodes are one node."""
        key = table, inputs = reduced(table, inputs)
        if not inputs:
            return table
        if len(inputs) == 1 and table == BUFFER:
            return inputs[0]
        if len(inputs) == 1 and (plain := self.uninverted(inputs[0]))[1]:
            return plain[0]
        if key not in self._shared:
            self._shared[key] = self.add(table, inputs)
        return self._shared[key]

    def uninverted(self, node: int) -> tuple[int, int]:
        """An inverter's input and 1, or any other node itself and 0."""
        if self.tables[node] == INVERTER and len(self.inputs[node]) == 1:
            return self.inputs[node][0], 1
        return node, 0

    def cone(self, nodes: Iterable[int]) -> set[int]:
        """These nodes and all that they depend on."""
        found = fresh = set(nodes)
        while fresh:
            fresh = set().union(*map(self.inputs.__getitem__, fresh)) - found
            found |= fresh
        return found

    def clauses(self, node: int) -> list[list[int]]:
        if node not in self._clauses:
            table, inputs = self.tables[node], [source + 1 for source in self.inputs[node]]
            self._clauses[node] = [] if table is None else clauses(table, inputs, node + 1)
        return self._clauses[node]
