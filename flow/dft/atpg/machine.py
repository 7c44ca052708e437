"""Fault simulation cycle by cycle. Unlike `Frames`, it follows faults in the clocks."""

import ctypes
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fftforge.flow.dft.atpg.fault_sim import Rows
from fftforge.flow.dft.atpg.faults import Fault
from fftforge.flow.dft.atpg.frames import Model
from fftforge.flow.dft.chains import looped_latches
from fftforge.flow.netlist.functions import cubes, everything, variable
from fftforge.flow.netlist.library import CellType
from fftforge.flow.netlist.model import Cell, Netlist
from fftforge.flow.tools.compiler import compiled

__all__ = ["FAULTS_AT_ONCE", "Machine", "Run"]

_COPIES = 256
FAULTS_AT_ONCE = _COPIES - 1
_SOURCE = Path(__file__).with_suffix(".c")


@cache
def _engine() -> ctypes.CDLL:
    return ctypes.CDLL(str(compiled("machine.so", [_SOURCE], f"-DCOPIES={_COPIES}", "-shared", "-fPIC")))


@cache
def _next_stored(kind: CellType) -> int:
    """From the inputs, the stored bit, and whether the clock was active a step before.

    A latch opens that step late, so that a flip-flop on the same edge takes its old value.
    """
    count = len(kind.inputs) + 2
    tables = {name: table | table << (1 << count - 1) for name, table in kind.tables.items()}
    stored, was_active = variable(count - 2, count), variable(count - 1, count)
    loads = {"flop": tables["clock"] & ~was_active, "latch": was_active, "gate": tables["clock"]}[kind.kind]
    loaded = loads & tables["next"] | ~loads & stored
    return (loaded | tables.get("preset", 0)) & ~tables.get("clear", 0) & everything(count)


def _shape(table: int, inputs: int) -> list[int]:
    forms = []
    for is_inverted, rows in enumerate((table, everything(inputs) ^ table)):
        terms = [[2 * index + (not level) for index, level in term] for term in cubes(rows, inputs)]
        forms.append([is_inverted, len(terms), *(word for term in terms for word in (len(term), *term))])
    return min(forms, key=len)


@dataclass(frozen=True, eq=False)
class Run:
    """Of the good netlist: the outputs and the work of each cycle, and each node's level at the end."""

    outputs: Rows
    work: NDArray[np.int64]
    levels: Rows
    caught: list[Fault]


class Machine(Model):
    """Storage starts at seeded random levels, and a macro's outputs are 0. `stored` has the node of each bit.

    A cycle is a row of 0 and 1: whether the clock pulses, each of the `inputs`, and whether each of the
    `outputs` is read. `work` counts the nodes that were evaluated.
    """

    def __init__(self, netlist: Netlist, clock: str) -> None:
        super().__init__()
        self.work, self._feeds = 0, dict[int, int]()
        nets = [0, 1] + [0] * (len(netlist.names) - 2)
        inputs, outputs = netlist.port_bits("input"), netlist.port_bits("output")
        self.inputs, self.outputs = [name for name in inputs if name != clock], list(outputs)
        for net in inputs.values():
            nets[net] = self._variable()
        self.stored = {cell: self._variable() for cell in netlist.of_kind("flop", "latch", "gate")}
        late = dict.fromkeys([*netlist.of_kind("flop"), *looped_latches(netlist)])
        for cell in late:
            self._show(cell, self.stored[cell], nets)
        for cell in netlist.in_order(c for c in netlist.of_kind("logic", "gate", "latch") if c not in late):
            if cell.kind == "logic":
                self._logic(cell, nets)
            elif cell.kind == "latch":
                self._show(cell, self._store(cell, nets), nets)
            else:
                self._gate(cell, nets)
        for cell in late:
            self._store(cell, nets)
        ports = [inputs[clock], *(inputs[name] for name in self.inputs), *outputs.values()]
        self._ports = np.array([nets[net] for net in ports], np.int32)
        self._arrays = self._packed()

    def _store(self, cell: Cell, nets: list[int]) -> int:
        assert cell.type
        given, was_active = [*(nets[cell.pins[pin]] for pin in cell.inputs), self.stored[cell]], 0
        if cell.kind != "gate":
            was_active = self._variable()
            self._feeds[self._node(cell, cell.type.tables["clock"], given)] = was_active
        node = self._node(cell, _next_stored(cell.type), [*given, was_active])
        self._feeds[node] = self.stored[cell]
        return node

    def _gate(self, cell: Cell, nets: list[int]) -> None:
        assert cell.type
        self._store(cell, nets)
        given = [*(nets[cell.pins[pin]] for pin in cell.inputs), self.stored[cell]]
        for pin in cell.outputs:
            nets[cell.pins[pin]] = self._node(cell, cell.type.tables[pin], given, pin)

    def _packed(self) -> list[NDArray[np.int32]]:
        """The nodes, shapes, inputs and readers of machine.c."""
        graph, shapes, offsets = self.graph, list[int](), dict[tuple[int, int], int]()
        counts = list(map(len, graph.inputs))
        nodes = np.zeros((len(graph) + 1, 4), np.int32)
        for node, (table, count) in enumerate(zip(graph.tables, counts, strict=True)):
            if table is not None and (table, count) not in offsets:
                offsets[table, count] = len(shapes)
                shapes += _shape(table, count)
            nodes[node, 0] = -1 if table is None else offsets[table, count]
        sources = np.array([source for each in graph.inputs for source in each], np.int32)
        order = np.argsort(sources, kind="stable")
        nodes[1:, 1] = np.cumsum(counts)
        nodes[:, 2] = np.searchsorted(sources[order], np.arange(len(nodes)))
        nodes[list(self._feeds), 3] = list(self._feeds.values())
        readers = np.repeat(np.arange(len(graph), dtype=np.int32), counts)[order]
        return [nodes, np.array(shapes, np.int32), sources, readers]

    def run(self, cycles: Rows, faults: Sequence[Fault] = ()) -> Run:
        """It stops as soon as all `faults` are caught."""
        sites = sorted(
            (node, position, copy, stuck)
            for copy, (cell, pin, stuck) in enumerate(faults, 1)
            for node, position in self.sites[cell, pin]
        )
        levels = np.random.default_rng(0).integers(2, size=len(self.graph), dtype=np.uint8)
        levels[[0, 1, self._ports[0]]] = 0, 1, 0
        rows, work = np.array(cycles, np.uint8, order="C"), np.zeros(len(cycles), np.int64)
        unseen = np.packbits([0 < copy <= len(faults) for copy in range(_COPIES)], bitorder="little")
        arguments = [len(levels), *self._arrays, levels, len(sites), np.array([*sites, (-1,) * 4], np.int32)]
        arguments += [len(self.inputs), len(self._ports), self._ports, len(rows), rows, work, unseen]
        if not _engine().run(*(each.ctypes if isinstance(each, np.ndarray) else each for each in arguments)):
            raise MemoryError
        self.work += int(work.sum())
        missed = np.unpackbits(unseen, bitorder="little")[1:]
        caught = [fault for fault, is_missed in zip(faults, missed, strict=False) if not is_missed]
        return Run(rows[:, 1 + len(self.inputs) :], work, levels, caught)

    def caught(self, cycles: Rows, faults: Sequence[Fault]) -> list[Fault]:
        batches = (faults[at : at + FAULTS_AT_ONCE] for at in range(0, len(faults), FAULTS_AT_ONCE))
        return [fault for batch in batches for fault in self.run(cycles, batch).caught]
