"""A netlist and its delays, as the arrays that cells.c reads."""

from array import array
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from fftforge.errors import InputError
from fftforge.flow.netlist.hierarchy import Hierarchy, bound_ports
from fftforge.flow.netlist.library import CellType
from fftforge.flow.netlist.model import Cell, Netlist, Pin
from fftforge.flow.netlist.sdf import Delays

__all__ = ["Tables", "describe", "packed"]

_NO_TIME = (0, 0)
_UNIT_TIME = (1, 1)
# The columns of cells.c's Cell and Pin.
_CELL_FIELDS, _INPUTS, _CLOCK, _FIRST_PIN, _OUTPUTS, _BITS = 9, 1, 2, 5, slice(6, 8), 8
_PIN_FIELDS, _CELL, _NET, _WIRES, _TIMES, _DELAYS = 12, 0, 1, slice(2, 4), slice(2, None), slice(8, None)

_Array = NDArray[np.int32]


def packed(*arrays: Iterable[int]) -> bytes:
    rows = [np.asarray(each if isinstance(each, np.ndarray) else list(each), np.int32) for each in arrays]
    return b"".join(np.int32(row.size).tobytes() + row.tobytes() for row in rows)


@cache
def _table(cell_type: CellType, outputs: tuple[str, ...]) -> list[int]:
    tables, count = cell_type.tables, len(cell_type.inputs)
    entries = []
    for clock_moved in (False, True):
        for row in range(2 << count):
            if cell_type.stores:
                holds = {name: table >> row & 1 for name, table in tables.items()}
                loads = holds["clock"] and (clock_moved or cell_type.kind != "flop")
                stored = holds["next"] if loads else row >> count
                stored = 0 if holds.get("clear") else 1 if holds.get("preset") else stored
            else:
                stored = 0
            row = row & ~(1 << count) | stored << count
            entries.append(stored + sum((tables[pin] >> row & 1) << at for at, pin in enumerate(outputs, 1)))
    return entries


@dataclass(frozen=True)
class _Rows:
    """`carries` says of each pin whether a clock passes through it. `parts` name the pins: each has the
    number of its first, the path of its instance, its netlist and its pins."""

    cells: _Array
    pins: _Array
    carries: NDArray[np.bool_]
    parts: list[tuple[int, str, Netlist, list[Pin]]]


def _in_settling_order(netlist: Netlist) -> list[Cell]:
    """The latches of one bit line lie together, since they are visited together."""
    logic = netlist.of_kind("logic")
    order = list(netlist.in_order(logic))
    if looped := [cell.name for cell in set(logic) - set(order) if cell.outputs]:
        raise InputError(f"{netlist.top}: logic forms a loop, at or before {min(looped)}")
    latches = sorted(netlist.of_kind("latch"), key=lambda cell: cell.pins["D"])
    return [cell for cell in (*netlist.of_kind("flop", "gate"), *latches, *order) if cell.outputs]


class Tables:
    """Each block is described once, and its rows are copied for its instances.

    Unless `routed`, wires take no time and timing is not checked.
    """

    def __init__(self, design: Hierarchy, *, routed: bool) -> None:
        self._routed, self._checking, self._net_count = routed, False, design.net_count
        self._tables: list[int] = []
        self._offsets: dict[tuple[CellType, tuple[str, ...]], int] = {}
        self._rows = rows = self._whole(design)
        self._readers = np.argsort(rows.pins[:, _NET], kind="stable")
        self._first_readers = np.searchsorted(rows.pins[self._readers, _NET], np.arange(self._net_count + 1))

    def make_ideal(self, clock: int) -> None:
        """Let the cells that this net's clock passes through take no time."""
        rows, ideal, nets = self._rows, np.zeros(len(self._rows.cells), dtype=bool), [clock]
        while nets:
            net = nets.pop()
            pins = self._readers[self._first_readers[net] : self._first_readers[net + 1]]
            for cell in rows.pins[pins[rows.carries[pins]], _CELL]:
                if not ideal[cell]:
                    ideal[cell] = True
                    nets += filter(None, rows.cells[cell, _OUTPUTS])
        rows.pins[ideal[rows.pins[:, _CELL]], _DELAYS] = 0

    def contents(self, ends: Sequence[Sequence[int]], seed: int) -> bytes:
        """Those of cells.bin, with random stored bits. `ends` are the input and the output nets."""
        cells, pins = self._rows.cells, self._rows.pins
        stored = np.random.default_rng(seed).integers(2, size=len(cells)) & (cells[:, _CLOCK] >= 0)
        cells[:, _BITS] = stored << cells[:, _INPUTS]
        wheel = 1 << (2 * int(pins[:, _TIMES].max(initial=1))).bit_length()
        settings = [wheel, int(self._checking)]
        return packed(settings, self._tables, cells, pins, self._readers, self._first_readers, *ends)

    def pin_name(self, number: int) -> str:
        """With the net that its cell drives."""
        parts = self._rows.parts
        first, path, netlist, pins = parts[bisect_right(parts, number, key=lambda part: part[0]) - 1]
        cell, pin = pins[number - first]
        return f"{path}{cell.name}/{pin} ({path}{netlist.names[cell.pins[cell.outputs[0]]]})"

    def _whole(self, design: Hierarchy) -> _Rows:
        own = self._own(design.netlist, design.delays)
        blocks = {name: self._whole(block) for name, block in design.blocks.items()}
        cells, pins, carries, parts = [own.cells], [own.pins], [own.carries], list(own.parts)
        wires = design.delays.wires if design.delays and self._routed else {}
        for instance, numbers in design.nets.items():
            block, first_cell, first_pin = blocks[instance.module], sum(map(len, cells)), sum(map(len, pins))
            arrivals = np.zeros((len(numbers), 2), dtype=np.int32)
            for bit, (net, _) in bound_ports(instance, design.blocks[instance.module].netlist).items():
                arrivals[net] = np.maximum(wires.get((instance.name, bit), _NO_TIME), 0)
            cells.append(block.cells.copy())
            cells[-1][:, _FIRST_PIN] += first_pin
            cells[-1][:, _OUTPUTS] = numbers[block.cells[:, _OUTPUTS]]
            pins.append(block.pins.copy())
            pins[-1][:, _CELL] += first_cell
            pins[-1][:, _NET] = numbers[block.pins[:, _NET]]
            pins[-1][:, _WIRES] += arrivals[block.pins[:, _NET]]
            carries.append(block.carries)
            for first, path, netlist, named in block.parts:
                parts.append((first_pin + first, f"{instance.name}/{path}", netlist, named))
        return _Rows(np.vstack(cells), np.vstack(pins), np.concatenate(carries), parts)

    def _own(self, netlist: Netlist, delays: Delays | None) -> _Rows:
        arcs = delays.arcs if delays else {}
        wires, checks = (delays.wires, delays.checks) if delays and self._routed else ({}, {})
        self._checking |= bool(checks)
        timed = {name for name, _, _ in arcs}
        cell_rows, pin_rows, pins = array("i"), array("i"), list[Pin]()
        for number, cell in enumerate(_in_settling_order(netlist)):
            kind, outputs = cell.type, cell.outputs
            assert kind
            if delays and kind.inputs and cell.name not in timed:
                raise InputError(f"the SDF file has no delay for {cell.name}, so it is another netlist's")
            if (kind, outputs) not in self._offsets:
                self._offsets[kind, outputs] = len(self._tables)
                self._tables += _table(kind, outputs)
            clock = kind.inputs.index(kind.clock_pin) if kind.stores else -1
            check_level = kind.stores and kind.clock_level == (kind.kind == "flop")
            resets = "clear" in kind.functions or "preset" in kind.functions
            cell_rows.extend([self._offsets[kind, outputs], len(kind.inputs), clock, check_level, resets])
            cell_rows.extend([len(pins), *[*(cell.pins[pin] for pin in outputs), 0][:2], 0])
            for pin in kind.inputs:
                wire, setup, hold, early = list(wires.get((cell.name, pin), _NO_TIME)), [0, 0], [0, 0], 0
                for level in (0, 1) if checks and kind.stores else ():
                    # A negative hold time means that the pin reaches the storage late, so delay it as much.
                    limit = checks.get((cell.name, pin, "HOLD", level), 0)
                    wire[level] += max(-limit, 0)
                    setup[level] = checks.get((cell.name, pin, "SETUP", level), 0) + min(limit, 0)
                    hold[level], early = max(limit, 0), max(early, -limit)
                pin_rows.extend([number, cell.pins[pin], max(wire[0], 0), max(wire[1], 0), *setup, *hold])
                for output in (*outputs, "")[:2]:
                    # A pin with no path to the output never moves it, and must not seem to be a fast one.
                    unused = kind.stores and (cell.name, pin, output) not in arcs
                    fall, rise = arcs.get((cell.name, kind.clock_pin if unused else pin, output), _UNIT_TIME)
                    fall, rise = (fall, rise) if unused else (fall - early, rise - early)
                    pin_rows.extend((max(fall, 1), max(rise, 1)))
                pins.append((cell, pin))
        return _Rows(
            np.array(cell_rows, dtype=np.int32).reshape(-1, _CELL_FIELDS),
            np.array(pin_rows, dtype=np.int32).reshape(-1, _PIN_FIELDS),
            np.array(
                [cell.kind == "logic" or (cell.kind, pin) == ("gate", "CLK") for cell, pin in pins], bool
            ),
            [(0, "", netlist, pins)],
        )


def describe(
    netlist: Netlist, delays: Delays | None, ideal: set[Cell] | None, ends: Sequence[Sequence[int]], seed: int
) -> tuple[bytes, list[Pin]]:
    """The contents of cells.bin for a flat netlist, and the pins as it numbers them.

    Before layout, `ideal` is the clock tree. Then it and the wires take no time, and timing is not checked.
    """
    tables = Tables(Hierarchy(netlist, delays=delays), routed=ideal is None)
    pins = tables._rows.parts[0][3]
    tables._rows.pins[[cell in (ideal or ()) for cell, _ in pins], _DELAYS] = 0
    return tables.contents(ends, seed), pins
