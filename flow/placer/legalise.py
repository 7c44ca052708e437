"""python -m fftforge.flow.placer.legalise FOLDER: puts the cells that legalise.tcl lists there into rows.

OpenROAD sends a new cell to the nearest gap that holds it whole, which in a full die may be far away. Here it
stays, and its neighbours make room: along their row, or by passing a cell from each stretch to the next.
"""

import heapq
import sys
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import NamedTuple

__all__ = ["Cell", "Stretch", "legalise"]

_WIDEST_FIXED_CELL = 8


class Cell(NamedTuple):
    """Where a cell wants its lower left corner. All lengths are in sites. One that `stays` keeps its row."""

    x: float
    y: float
    width: int
    number: int
    stays: bool = False


@dataclass(eq=False)
class Stretch:
    """The free sites of a row, between two fixed cells."""

    y: float
    left: int
    right: int
    cells: list[Cell] = field(default_factory=list)
    neighbours: list["Stretch"] = field(default_factory=list)

    @property
    def free(self) -> int:
        return self.right - self.left - sum(cell.width for cell in self.cells)

    def cost(self, cell: Cell) -> float:
        return (abs(cell.y - self.y) + max(0, self.left - cell.x, cell.x + cell.width - self.right)) ** 2


_Moves = tuple[tuple[Cell, Stretch, Stretch], ...]


def legalise(stretches: Sequence[Stretch], cells: Sequence[Cell]) -> list[tuple[int, float]]:
    """Each cell's place. Those for which there is no room are left to overlap."""
    rows = defaultdict(list)
    for stretch in sorted(stretches, key=lambda each: (each.y, each.left)):
        rows[stretch.y].append(stretch)
    heights = list(rows)
    for at, y in enumerate(heights):
        beside = [each for near in heights[max(0, at - 1) : at + 2] for each in rows[near]]
        for one in rows[y]:
            one.neighbours = [
                other for other in beside if other is not one and _gap(one, other) < _WIDEST_FIXED_CELL
            ]
    lefts = {y: [stretch.left for stretch in row] for y, row in rows.items()}
    for cell in cells:
        nearest, at = stretches[0], bisect_right(heights, cell.y)
        for way in (range(at - 1, -1, -1), range(at, len(heights))):
            for y in (heights[index] for index in way):
                if (y - cell.y) ** 2 >= nearest.cost(cell):
                    break
                place = bisect_right(lefts[y], cell.x)
                nearest = min(nearest, *rows[y][max(0, place - 1) : place + 1], key=lambda s: s.cost(cell))
        nearest.cells.append(cell)
    for stretch in sorted(stretches, key=lambda each: each.free):
        while stretch.free < 0 and (moves := _cheapest_relief(stretch)):
            for cell, source, target in moves:
                source.cells.remove(cell)
                target.cells.append(cell)
    places = {
        cell.number: (x, stretch.y) for stretch in stretches for cell, x in _reseated([*_packed(stretch)])
    }
    return [places[cell.number] for cell in cells]


def _gap(one: Stretch, other: Stretch) -> int:
    return max(one.left, other.left) - min(one.right, other.right)


def _cheapest_relief(full: Stretch) -> _Moves:
    """A chain of moves that takes a cell out of `full`, and overfills no stretch any further."""
    order, least_excess = count(), dict[Stretch, int]()
    queue: list[tuple[float, int, Stretch, int, _Moves]] = [(0.0, next(order), full, 1, ())]
    while queue:
        cost, _, here, excess, moves = heapq.heappop(queue)
        if excess <= 0:
            return moves
        if least_excess.get(here, excess + 1) <= excess:
            continue
        least_excess[here], passed = excess, {source for _, source, _ in moves}
        present = (*here.cells, *(move[0] for move in moves[-1:]))
        leaving = [cell for cell in present if cell.width >= excess and not cell.stays]
        for there in here.neighbours:
            if there not in passed:
                room = max(0, there.free)
                for cell in leaving:
                    more = max(1.0, there.cost(cell) - here.cost(cell))
                    longer = (*moves, (cell, here, there))
                    heapq.heappush(queue, (cost + more, next(order), there, cell.width - room, longer))
    return ()


def _packed(stretch: Stretch) -> Iterator[tuple[Cell, int]]:
    """Cells keep their order. Those that touch move as one, to where they want to be on average."""
    runs: list[tuple[int, int, list[Cell]]] = []
    for cell in sorted(stretch.cells, key=lambda each: each.x + each.width / 2):
        run = [cell]
        while True:
            width, wanted = 0, 0.0
            for each in run:
                wanted, width = wanted + each.x - width, width + each.width
            start = max(stretch.left, min(round(wanted / len(run)), stretch.right - width))
            if not runs or runs[-1][1] <= start:
                break
            run = runs.pop()[2] + run
        runs.append((start, start + width, run))
    for x, _, run in runs:
        for cell in run:
            yield cell, x
            x += cell.width


def _reseated(places: list[tuple[Cell, int]]) -> list[tuple[Cell, int]]:
    """A cell that `stays` and was pushed along goes back past its neighbours, as near as it can get."""
    is_settled = False
    while not is_settled:
        is_settled = True
        for at in range(len(places) - 1):
            (one, left), (other, right) = places[at : at + 2]
            swapped = [(other, left), (one, right + other.width - one.width)]
            if one.stays != other.stays and _astray(swapped) < _astray(places[at : at + 2]):
                places[at : at + 2], is_settled = swapped, False
    return places


def _astray(places: list[tuple[Cell, int]]) -> float:
    return sum(abs(x - cell.x) for cell, x in places if cell.stays)


def _main(folder: Path) -> None:
    def lines(name: str) -> Iterator[list[str]]:
        return map(str.split, (folder / name).read_text().splitlines())

    stretches = [Stretch(float(y), int(left), int(right)) for y, left, right in lines("stretches.txt")]
    cells = [
        Cell(float(x), float(y), int(width), at, stays == "1")
        for at, (x, y, width, stays) in enumerate(lines("wanted.txt"))
    ]
    (folder / "legal.txt").write_text("".join(f"{x} {y!r}\n" for x, y in legalise(stretches, cells)))


if __name__ == "__main__":
    _main(Path(sys.argv[1]))
