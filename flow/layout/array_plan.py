"""A latch RAM's netlist as a regular array: a row for each word and a column for each bit.

The order comes from the wiring alone, so it does not depend on what synthesis has named or merged.
"""

from collections import defaultdict, deque
from itertools import accumulate
from statistics import fmean

from fftforge.flow.gates.netlist import Cell, Netlist

__all__ = ["column_starts", "plan_array"]

_OUTPUT = "read_data"
_DEEPEST_LOGIC = 12


def plan_array(netlist: Netlist) -> list[list[list[Cell]]]:
    """For each row, for each column, its cells from left to right. The middle column has the decoders."""
    drivers = {cell.pins[pin]: cell for cell in netlist.cells for pin in cell.outputs}
    trees = [_read_tree(net, drivers) for net in netlist.ports[_OUTPUT].nets]
    # Words that meet early in the read tree become neighbours.
    words = [cell.pins["GATE"] for cell in trees[0] if cell.kind == "latch"]
    row_of = {net: row for row, net in enumerate(words)}
    heights: dict[Cell, float] = {}
    for cell in (cell for tree in trees for cell in tree):
        below = [heights[source] for source in _sources(cell, drivers) if source in heights]
        heights[cell] = row_of[cell.pins["GATE"]] if cell.kind == "latch" else fmean(below)

    columns = [[*tree, drivers[tree[0].pins["D"]]] for tree in trees]
    taken = {cell for column in columns for cell in column}
    columns.insert(len(columns) // 2, [cell for cell in netlist.cells if cell not in taken])
    _settle(netlist, heights, len(words) / 2)
    return _deal(columns, heights, len(words))


def column_starts(rows: list[list[list[Cell]]]) -> list[float]:
    """Where each column begins, as a share of a row's length."""
    areas = [sum(_area(cell) for cells in column for cell in cells) for column in zip(*rows, strict=True)]
    return [before / sum(areas) for before in accumulate(areas[:-1], initial=0.0)]


def _sources(cell: Cell, drivers: dict[int, Cell]) -> list[Cell]:
    return [drivers[cell.pins[pin]] for pin in cell.inputs if cell.pins[pin] in drivers]


def _read_tree(output: int, drivers: dict[int, Cell]) -> list[Cell]:
    """The latches of one bit and the gates between them and its output, each after those that feed it."""
    carries_data: dict[Cell, bool] = {}

    def visit(cell: Cell) -> bool:
        if cell not in carries_data:
            fed = [visit(source) for source in _sources(cell, drivers)] if cell.kind == "logic" else []
            carries_data[cell] = cell.kind == "latch" or any(fed)
        return carries_data[cell]

    visit(drivers[output])
    return [cell for cell, carries in carries_data.items() if carries]


def _settle(netlist: Netlist, heights: dict[Cell, float], middle: float) -> None:
    """Give each other cell the mean height of the cells that it drives. Its inputs may span the array."""
    readers = defaultdict(list)
    for cell in netlist.cells:
        for pin in cell.inputs:
            readers[cell.pins[pin]].append(cell)
    loose = [cell for cell in netlist.cells if cell not in heights]
    for _ in range(_DEEPEST_LOGIC):
        for cell in loose:
            driven = (reader for pin in cell.outputs for reader in readers[cell.pins[pin]])
            if known := [heights[reader] for reader in driven if reader in heights]:
                heights[cell] = fmean(known)
    heights |= {cell: middle for cell in loose if cell not in heights}


def _deal(columns: list[list[Cell]], heights: dict[Cell, float], rows: int) -> list[list[list[Cell]]]:
    """Latches go to their word's row. The other cells go in order of height, and fill all rows alike."""
    grid: list[list[list[Cell]]] = [[[] for _ in columns] for _ in range(rows)]
    for index, column in enumerate(columns):
        for latch in (cell for cell in column if cell.kind == "latch"):
            grid[int(heights[latch])][index].append(latch)
    waiting = [
        deque(sorted((cell for cell in column if cell.kind != "latch"), key=heights.__getitem__))
        for column in columns
    ]
    shares = [sum(map(_area, cells)) / rows for cells in waiting]
    owed = [0.0] * len(columns)
    for row in grid:
        owed = [debt + share for debt, share in zip(owed, shares, strict=True)]
        while any(waiting) and (sum(owed) > 0 or row is grid[-1]):
            index = max((at for at, cells in enumerate(waiting) if cells), key=owed.__getitem__)
            row[index].append(waiting[index].popleft())
            owed[index] -= _area(row[index][-1])
    return grid


def _area(cell: Cell) -> float:
    return cell.type.area if cell.type else 0.0
