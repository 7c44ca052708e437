"""A latch memory's netlist as a regular array: a row for each word and a column for each bit.

Words stand in the order of their modules' numbers. All else follows from the wiring, so it does not depend on
what synthesis has named or merged.
"""

import re
from collections import defaultdict, deque
from collections.abc import Callable
from itertools import chain, permutations
from statistics import fmean

import numpy as np

from fftforge.flow.netlist.model import Cell, Netlist
from fftforge.hdl.memory.latches.ram import TILE_WORDS
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["plan_array"]

_GATE, _DATA = TECHNOLOGY.cells.latch.inputs
_WORD = re.compile(r"\bword(\d+)")
_DEEPEST_LOGIC = 12
_GOLDEN = 0.618
_FULLEST_ROW = 1.015  # Of the mean.

Grid = list[list[list[Cell]]]


def plan_array(netlist: Netlist, rows: int) -> Grid:
    """For each row, for each column, its cells from left to right. The words take the highest rows."""
    drivers = {cell.pins[pin]: cell for cell in netlist.cells for pin in cell.outputs}
    (output,) = (port for port in netlist.ports.values() if port.direction == "output")
    trees = [_read_tree(net, drivers) for net in output.nets]
    latches = (cell for cell in trees[0] if cell.kind == "latch")
    words = [cell.pins[_GATE] for cell in sorted(latches, key=lambda cell: int(_WORD.findall(cell.name)[0]))]
    row_of = {net: row for row, net in enumerate(words, rows - len(words))}
    heights: dict[Cell, float] = {}
    for cell in (cell for tree in trees for cell in tree):
        # The gate before it in a ring's read line is stronger than the others that feed it, and may be far.
        sources = [source for source in _sources(cell, drivers) if source in heights]
        below = [heights[each] for each in [one for one in sources if one.module != cell.module] or sources]
        if cell.kind == "latch":
            heights[cell] = row_of[cell.pins[_GATE]]
        else:
            heights[cell] = fmean(below) if cell.kind == "logic" else 0
    in_row = {cell: int(heights[cell]) for cell in heights if cell.kind == "latch"}
    in_row |= {drivers[net]: row for net, row in row_of.items() if drivers[net].kind == "logic"}
    heights |= in_row

    column_of = {cell: at for at, tree in enumerate(trees) for cell in (*tree, *_writers(tree, drivers))}
    if is_ring := len(words) < rows:
        heights |= dict.fromkeys(netlist.of_kind("flop"), 0)  # Together, they need little clock wire.
    readers = defaultdict(list)
    for cell in netlist.cells:
        for pin in cell.inputs:
            readers[cell.pins[pin]].append(cell)
    driven = {
        cell: [reader for pin in cell.outputs for reader in readers[cell.pins[pin]]] for cell in netlist.cells
    }
    # A gate of the read tree has a word's latch on the pin that pairs with its select: A1 with A2, and so on.
    for cell in (cell for tree in trees for cell in tree if cell.kind == "logic"):
        for one, other in permutations(cell.inputs, 2):
            latch, select = drivers.get(cell.pins[one]), drivers.get(cell.pins[other])
            if one[0] == other[0] and latch and latch.kind == "latch" and select and select not in column_of:
                heights[select] = heights[latch]
    _follow_readers(driven, heights, rows / 2)

    # A word's clock and select run its whole row, so their drivers may stand anywhere in it. On a diagonal
    # they crowd no column, and those that share a decoded address line stand above each other. So do a ring's
    # clock buffers, which share their gates.
    places: dict[Cell, float] = dict(column_of)
    for cell in netlist.cells:
        if cell not in column_of and any(reader in column_of for reader in driven[cell]):
            step = round(heights[cell]) + (0 if cell.kind == "gate" else TILE_WORDS // 2)
            places[cell] = len(trees) * (0.5 if cell in in_row else step % TILE_WORDS / TILE_WORDS)
    _follow_readers(driven, places, len(trees) / 2)
    columns = [[cell for cell in netlist.cells if int(places[cell]) == at] for at in range(len(trees))]
    grid: Grid = [[[] for _ in columns] for _ in range(rows)]
    for cell, row in in_row.items():
        grid[row][int(places[cell])].append(cell)
    loose = [[cell for cell in column if cell not in in_row] for column in columns]
    if is_ring:
        # The read gates are the weakest, and the drivers of the long lines are next.
        _tuck_in(
            grid, loose, heights, lambda cell: (cell not in column_of, len(driven[cell]) > 1, -_area(cell))
        )
    else:
        _deal(grid, loose, heights)
    return grid


def _sources(cell: Cell, drivers: dict[int, Cell]) -> list[Cell]:
    return [drivers[cell.pins[pin]] for pin in cell.inputs if cell.pins[pin] in drivers]


def _read_tree(output: int, drivers: dict[int, Cell]) -> list[Cell]:
    """The latches of one bit and the cells between them and its output, each after those that feed it."""
    carries_data: dict[Cell, bool] = {}

    def visit(cell: Cell) -> bool:
        if cell not in carries_data:
            sources = _sources(cell, drivers)
            if cell.kind == "latch":
                sources = [source for source in sources if source.kind == "latch"]
            elif cell.kind != "logic":
                sources = [drivers[cell.pins[_DATA]]] if cell is drivers[output] else []
            fed = [visit(source) for source in sources]
            carries_data[cell] = cell.kind == "latch" or any(fed)
        return carries_data[cell]

    visit(drivers[output])
    return [cell for cell, carries in carries_data.items() if carries]


def _writers(tree: list[Cell], drivers: dict[int, Cell]) -> list[Cell]:
    """The register that holds one bit's new value, and any gates that copy it to the latches."""
    feeds = (drivers[cell.pins[_DATA]] for cell in tree if cell.kind == "latch")
    copies = list(dict.fromkeys(feed for feed in feeds if feed.kind != "latch"))
    if len(copies) == 1:
        return copies
    shared = set.intersection(*(set(_sources(copy, drivers)) for copy in copies))
    return [*copies, *sorted(shared, key=lambda cell: cell.name)]


def _follow_readers(driven: dict[Cell, list[Cell]], places: dict[Cell, float], middle: float) -> None:
    """Give each cell that has no place the mean of those that it drives. Its inputs may span the array."""
    loose = [cell for cell in driven if cell not in places]
    for _ in range(_DEEPEST_LOGIC):
        for cell in loose:
            if known := [places[reader] for reader in driven[cell] if reader in places]:
                places[cell] = fmean(known)
    places |= {cell: middle for cell in loose if cell not in places}


def _deal(grid: Grid, loose: list[list[Cell]], heights: dict[Cell, float]) -> None:
    """Each column's many cells go in order of height, and fill all rows alike."""
    waiting = [deque(sorted(column, key=heights.__getitem__)) for column in loose]
    shares = [sum(map(_area, cells)) / len(grid) for cells in waiting]
    owed = [0.0] * len(loose)
    for row in grid:
        owed = [debt + share for debt, share in zip(owed, shares, strict=True)]
        while any(waiting) and (sum(owed) > 0 or row is grid[-1]):
            index = max((at for at, cells in enumerate(waiting) if cells), key=owed.__getitem__)
            row[index].append(waiting[index].popleft())
            owed[index] -= _area(row[index][-1])


def _tuck_in(
    grid: Grid, loose: list[list[Cell]], heights: dict[Cell, float], rank: Callable[[Cell], tuple[float, ...]]
) -> None:
    """A ring has few cells beside its words. Each takes the nearest row that has room, by `rank`."""
    filled = np.array([sum(map(_area, chain(*row))) for row in grid])
    most = _FULLEST_ROW * (filled.sum() + sum(map(_area, chain(*loose)))) / len(grid)
    cells = [(cell, index) for index, column in enumerate(loose) for cell in column]
    # Neighbouring columns take different rows, or their cells would push all of a row's latches one way.
    for cell, index in sorted(cells, key=lambda each: (rank(each[0]), each[1] * _GOLDEN % 1)):
        overflow = np.maximum(0, filled + _area(cell) - most)
        row = int(np.argmin(len(grid) * overflow + abs(np.arange(len(grid)) - heights[cell])))
        grid[row][index].append(cell)
        filled[row] += _area(cell)


def _area(cell: Cell) -> float:
    return cell.type.area if cell.type else 0.0
