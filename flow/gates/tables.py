"""A netlist and its delays, as the arrays that cells.c reads."""

import random
from array import array
from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np

from fftforge.errors import InputError
from fftforge.flow.gates.library import CellType
from fftforge.flow.gates.netlist import Cell, Netlist, Pin
from fftforge.flow.gates.sdf import Delays

__all__ = ["describe", "packed"]

_NO_TIME = (0, 0)
_UNIT_TIME = (1, 1)
_PIN_FIELDS = 12


def packed(*arrays: Iterable[int]) -> bytes:
    rows = [array("i", values) for values in arrays]
    return b"".join(array("i", [len(row)]).tobytes() + row.tobytes() for row in rows)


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


def _power_up(netlist: Netlist, cells: list[Cell], seed: int) -> tuple[list[int], dict[Cell, int]]:
    """The level of each net and the bits of each cell, with random contents and the logic settled."""
    rng, levels = random.Random(seed), [0, 1] + [0] * (len(netlist.names) - 2)
    stored = {cell: rng.getrandbits(1) for cell in cells if cell.kind != "logic"}
    bits = {}

    def settle(cell: Cell) -> None:
        assert cell.type
        row = sum(levels[cell.pins[pin]] << at for at, pin in enumerate(cell.inputs))
        row |= stored.get(cell, 0) << len(cell.inputs)
        entry = _table(cell.type, cell.outputs)[row]
        bits[cell] = row & ~(1 << len(cell.inputs)) | (entry & 1) << len(cell.inputs)
        for at, pin in enumerate(cell.outputs, 1):
            levels[cell.pins[pin]] = entry >> at & 1

    order = list(netlist.in_order(netlist.of_kind("logic")))
    if looped := set(cells) - stored.keys() - set(order):
        raise InputError(
            f"{netlist.top}: logic forms a loop, at or before {min(cell.name for cell in looped)}"
        )
    for _ in range(100):  # Again while an open latch or an asynchronous reset changes something.
        before = list(levels)
        for cell in (*stored, *order):
            settle(cell)
        if levels == before:
            break
    return levels, bits


def describe(
    netlist: Netlist, delays: Delays | None, ideal: set[Cell] | None, ends: Sequence[Sequence[int]], seed: int
) -> tuple[bytes, list[Pin]]:
    """The contents of cells.bin, and the pins as it numbers them. `ends` are the input and the output nets.

    Before layout, `ideal` is the clock tree. Then it and the wires take no time, and timing is not checked.
    """
    cells = [cell for cell in netlist.cells if cell.type and cell.outputs]
    levels, bits = _power_up(netlist, cells, seed)
    arcs = delays.arcs if delays else {}
    wires, checks = (delays.wires, delays.checks) if delays and ideal is None else ({}, {})
    timed = {name for name, _, _ in arcs}
    tables: list[int] = []
    offsets: dict[tuple[CellType, tuple[str, ...]], int] = {}
    cell_rows, pin_rows, pins = array("i"), array("i"), list[Pin]()
    for number, cell in enumerate(cells):
        kind, outputs = cell.type, cell.outputs
        assert kind
        if delays and kind.inputs and cell.name not in timed:
            raise InputError(f"the SDF file has no delay for {cell.name}, so it is another netlist's")
        if (kind, outputs) not in offsets:
            offsets[kind, outputs] = len(tables)
            tables += _table(kind, outputs)
        clock = kind.inputs.index(kind.clock_pin) if kind.stores else -1
        check_level = kind.stores and kind.clock_level == (kind.kind == "flop")
        nets = [*(cell.pins[pin] for pin in outputs), 0][:2]
        cell_rows.extend([offsets[kind, outputs], len(kind.inputs), clock, check_level, len(pins), *nets])
        cell_rows.append(bits[cell])
        for pin in kind.inputs:
            wire, setup, hold, early = list(wires.get((cell.name, pin), _NO_TIME)), [0, 0], [0, 0], 0
            for level in (0, 1) if checks and kind.stores else ():
                # A negative hold time means that the pin reaches the storage late, so delay it by as much.
                limit = checks.get((cell.name, pin, "HOLD", level), 0)
                wire[level] += max(-limit, 0)
                setup[level] = checks.get((cell.name, pin, "SETUP", level), 0) + min(limit, 0)
                hold[level], early = max(limit, 0), max(early, -limit)
            pin_rows.extend([number, cell.pins[pin], *(max(time, 0) for time in wire), *setup, *hold])
            for output in (*outputs, "")[:2]:
                fall, rise = arcs.get((cell.name, pin, output), _UNIT_TIME)
                pin_rows.extend(
                    _NO_TIME if ideal and cell in ideal else (max(fall - early, 1), max(rise - early, 1))
                )
            pins.append((cell, pin))
    rows = np.frombuffer(pin_rows, dtype=np.int32).reshape(-1, _PIN_FIELDS)
    readers = np.argsort(rows[:, 1], kind="stable")
    first_readers = np.searchsorted(rows[readers, 1], np.arange(len(levels) + 1))
    wheel = 1 << (2 * int(rows[:, 2:].max(initial=1))).bit_length()
    settings = [wheel, int(bool(checks))]
    return packed(settings, tables, cell_rows, pin_rows, readers, first_readers, levels, *ends), pins
