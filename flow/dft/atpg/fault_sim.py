"""Fault simulation of many patterns at once: a node's value in pattern p is bit p of one integer."""

from collections.abc import Callable, Sequence
from functools import cache
from heapq import heappop, heappush

import numpy as np
from numpy.typing import NDArray

from fftforge.flow.dft.atpg.frames import OUTPUT, Model
from fftforge.flow.netlist.functions import cubes, everything, variable

__all__ = ["FaultSimulator", "Rows", "Sites", "as_columns", "as_rows", "compiled"]

Rows = NDArray[np.uint8]  # A row for each pattern, of 0 and 1.
Sites = Sequence[tuple[int, int]]
_Function = Callable[[Sequence[int], Sequence[int], int], int]


@cache
def compiled(table: int, inputs: int) -> _Function:
    """Python for a table, which takes the values, the indices of its inputs among them, and all ones."""

    def spelled(rows: int) -> list[str]:
        parity = 0
        for index in range(inputs):
            parity ^= variable(index, inputs)
        if inputs and rows == parity:
            return ["^".join(f"v[i[{index}]]" for index in range(inputs))]
        terms = cubes(rows, inputs)
        # De Morgan's form of a sum of products needs the opposite complements.
        return [
            outer.join(
                "("
                + inner.join(f"v[i[{at}]]" if bit == plain else f"(v[i[{at}]]^ones)" for at, bit in term)
                + ")"
                for term in terms
            ).join(wrap)
            for outer, inner, plain, wrap in (("|", "&", 1, "()"), ("&", "|", 0, ("((", ")^ones)")))
        ]

    if not inputs:
        return lambda values, indices, ones: ones * table
    opposite = [
        f"({text})^ones".replace("^ones))^ones", "))") for text in spelled(everything(inputs) ^ table)
    ]
    text = min(spelled(table) + opposite, key=lambda text: text.count("v") + text.count("ones"))
    function: _Function = eval(f"lambda v, i, ones: {text}")
    return function


def as_columns(rows: Rows) -> list[int]:
    """An integer for each column, with a bit for each row."""
    packed = np.packbits(rows.T, axis=1, bitorder="little")
    return [int.from_bytes(column.tobytes(), "little") for column in packed]


def as_rows(columns: Sequence[int], count: int) -> Rows:
    size = -(-count // 8)
    octets = np.frombuffer(b"".join(column.to_bytes(size, "little") for column in columns), dtype=np.uint8)
    return np.unpackbits(octets.reshape(len(columns), size), axis=1, count=count, bitorder="little").T


class FaultSimulator:
    """`readers` leaves out logic that nothing observes."""

    def __init__(self, model: Model) -> None:
        self.model, graph = model, model.graph
        self.observed, self.alive = set(model.observed), graph.cone(model.observed)
        self.readers: list[list[int]] = [[] for _ in graph.inputs]
        self._functions: dict[int, _Function] = {}
        for node in sorted(self.alive | {0, 1}):
            if (table := graph.tables[node]) is not None:
                self._functions[node] = compiled(table, len(graph.inputs[node]))
            for source in dict.fromkeys(graph.inputs[node]):
                self.readers[source].append(node)
        self._values: list[int] = []
        self._ones = 0
        self._seen: dict[int, int] = {}

    def apply(self, rows: Rows) -> None:
        """Simulate the good circuit. `rows` has a column for each of the model's variables."""
        inputs, ones = self.model.graph.inputs, (1 << len(rows)) - 1
        values = [0] * len(inputs)
        for node, column in zip(self.model.variables, as_columns(rows), strict=True):
            values[node] = column
        for node, function in self._functions.items():
            values[node] = function(values, inputs[node], ones)
        self._values, self._ones, self._seen = values, ones, dict.fromkeys(self.observed, ones)

    def read(self, nodes: Sequence[int]) -> Rows:
        return as_rows([self._values[node] for node in nodes], self._ones.bit_length())

    def detections(self, sites: Sites, stuck: int) -> int:
        """The patterns, as bits, in which this fault changes something that is observed."""
        forced = {node: position for node, position in sites if node in self.alive}
        level = self._ones * stuck
        if len(forced) != 1:
            return self._spread(sorted(forced), forced, level)
        ((node, position),) = forced.items()
        change = self._with(node, position, level) ^ self._values[node]
        return change and change & self._visibility(node)

    def _with(self, node: int, position: int, level: int) -> int:
        if position == OUTPUT:
            return level
        inputs = [self._values[source] for source in self.model.graph.inputs[node]]
        inputs[position] = level
        return self._functions[node](inputs, range(len(inputs)), self._ones)

    def _visibility(self, node: int) -> int:
        """The patterns in which flipping this node shows. Worked out once, whatever the fault."""
        if node not in self._seen:
            self._values[node] ^= self._ones
            self._seen[node] = self._spread(list(self.readers[node]), {}, 0, node)
        return self._seen[node]

    def _spread(
        self, queue: list[int], forced: dict[int, int], level: int, flipped: int | None = None
    ) -> int:
        """Follow changes from the sorted nodes of `queue` to what is observed, and then undo them."""
        values, ones, functions, readers = self._values, self._ones, self._functions, self.readers
        inputs, observed, queued = self.model.graph.inputs, self.observed, set(queue)
        undo = {} if flipped is None else {flipped: values[flipped] ^ ones}
        shown = change = node = 0
        while queue:
            node = heappop(queue)
            if node in forced:
                value = self._with(node, forced[node], level)
            else:
                value = functions[node](values, inputs[node], ones)
            change = value ^ values[node]
            if change and queue:
                undo[node], values[node] = values[node], value
                if node in observed:
                    shown |= change
                for reader in readers[node]:
                    if reader not in queued:
                        queued.add(reader)
                        heappush(queue, reader)
        for changed, value in undo.items():
            values[changed] = value
        # Whatever change is left goes through this one node.
        return shown | change & self._visibility(node) if change else shown
