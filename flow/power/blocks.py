"""Which block of the source each cell of a flat netlist came from, going by the names of nets."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from fftforge.flow.netlist.model import Cell, Netlist

__all__ = ["GROUPS", "SHARED", "Place", "places"]

GROUPS = ("clock", "memory", "arithmetic", "registers")
SHARED = "(shared)"
_MEMORY = re.compile(r"(delay_line|tapped_line|store|(\w+_)?(ram|memory))\d*")
_ARRAY_BIT = re.compile(r"\[\d+\]\[\d+\]$")

_Path = tuple[str, ...]


@dataclass(frozen=True)
class Place:
    """`group` is one of GROUPS. `module` is the top-level block."""

    group: str
    module: str


def _path(name: str) -> _Path | None:
    """The blocks around a net. A dot follows a module, and two underscores the one that drives the net."""
    if name.startswith(("clknet_", "delaynet_", "scan_")):
        return None
    return tuple(re.split(r"__|[./]", name)[:-1]) or None


def _common(paths: Iterable[_Path | None]) -> _Path | None:
    known = {path for path in paths if path is not None}
    if len(known) < 2:
        return next(iter(known), None)
    low, high = min(known), max(known)
    return next((low[:at] for at, level in enumerate(low) if level != high[at]), low)


def _in_memory(path: _Path | None) -> bool:
    return any(map(_MEMORY.fullmatch, path or ()))


def places(netlist: Netlist, clock: str) -> dict[Cell, Place]:
    """A cell belongs to the block of the net that it drives; if that has no name, to the block that it feeds.

    Logic that only reads one memory, such as its read multiplexer, belongs to that memory.
    """
    readers, drivers, clock_tree = netlist.readers(), netlist.drivers(), netlist.clock_tree(clock)
    logic = list(netlist.in_order(netlist.of_kind("logic", "gate")))
    paths = {
        cell: _common(_path(netlist.names[cell.pins[pin]]) for pin in cell.outputs) for cell in netlist.cells
    }

    def sources(cell: Cell) -> list[Cell | None]:
        return [drivers[net][0] if (net := cell.pins[pin]) in drivers else None for pin in cell.inputs]

    def fed(cell: Cell) -> list[Cell]:
        return [reader for pin in cell.outputs for reader, _ in readers[cell.pins[pin]]]

    memory = {
        cell
        for cell in netlist.of_kind("flop", "latch", "macro")
        if cell.kind != "flop"
        or _in_memory(paths[cell])
        or any(_ARRAY_BIT.search(netlist.names[cell.pins[pin]]) for pin in cell.outputs)
    }
    for cell in logic:
        inputs = sources(cell)
        if inputs and memory.issuperset(inputs) and len(cell.outputs) == 1 and cell not in clock_tree:
            shared = _common(paths[source] for source in inputs if source)
            if _in_memory(shared):
                memory.add(cell)
                paths[cell] = shared
    for cell in reversed(logic):
        if paths[cell] is None:
            paths[cell] = _common(paths[reader] for reader in fed(cell))
    # What only feeds a port is named after the port, so it goes with what feeds it.
    for cell in (*logic, *netlist.cells, *logic):
        if paths[cell] is None:
            paths[cell] = _common(
                paths[source] for source in sources(cell) if source and source not in clock_tree
            )

    found = {}
    for cell, path in paths.items():
        if cell in clock_tree:
            group = "clock"
        elif cell in memory or _in_memory(path):
            group = "memory"
        else:
            group = "registers" if cell.kind == "flop" else "arithmetic"
        levels = [level for at, level in enumerate(path or ()) if (at, level) != (0, "fft")]
        found[cell] = Place(group, levels[0].rstrip("_") if levels else SHARED)
    return found
