"""The other ways to build a cell from its inputs: other sizes, other orders of pins, and smaller gates."""

import re
from collections.abc import Iterator
from itertools import combinations

from fftforge.flow.netlist.functions import cubes, everything, rewired
from fftforge.flow.netlist.library import CellType, Library
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["Form", "Gates", "forms"]

# Each part is a cell's name, then its inputs and outputs: an input's number, or ~node. The outputs of the
# whole are the first nodes.
Form = list[tuple[str, tuple[int, ...]]]

_WIDEST_CUT = 4  # The engine finds the forms of cells with so many inputs by itself.


class Gates:
    """The smallest cells for some functions, or None where the library has none."""

    def __init__(self, library: Library) -> None:
        self._by_table: dict[tuple[int, int], list[str]] = {}
        for cell in sorted(library.values(), key=lambda cell: (cell.area, cell.name)):
            if cell.kind == "logic" and len(cell.outputs) == 1:
                self._by_table.setdefault((len(cell.inputs), *cell.tables.values()), []).append(cell.name)  # type: ignore[arg-type]

    def all(self, inputs: int, table: int) -> list[str]:
        return self._by_table.get((inputs, table), [])

    def smallest(self, inputs: int, table: int) -> str:
        return next(iter(self.all(inputs, table)), "")

    def nand(self, inputs: int) -> str:
        return self.smallest(inputs, everything(inputs) >> 1)


def forms(cell: CellType, library: Library, gates: Gates) -> list[Form]:
    inputs, outputs = tuple(range(len(cell.inputs))), tuple(~node for node in range(len(cell.outputs)))
    family = re.sub(TECHNOLOGY.cells.strength, "", cell.name)
    found = [
        [(name, inputs + outputs)]
        for name in library
        if name != cell.name and re.sub(TECHNOLOGY.cells.strength, "", name) == family
    ]
    if cell.kind != "logic":
        return found if cell.kind == "flop" else []
    for one, other in combinations(inputs, 2):
        order = tuple({one: other, other: one}.get(pin, pin) for pin in inputs)
        if all(rewired(table, order, len(order)) == table for table in cell.tables.values()):
            found.append([(cell.name, order + outputs)])
    if cell.name == TECHNOLOGY.cells.full_adder.name:
        found += _full_adders(cell, gates)
    elif len(inputs) > _WIDEST_CUT and len(outputs) == 1:
        found += _sums_of_products(cell, gates)
    return [form for form in found if all(name for name, _ in form)]


def _full_adders(cell: CellType, gates: Gates) -> Iterator[Form]:
    """Two halves, each of which shares a NAND between its sum and the carry. Input `late` skips the first."""
    nand, either_and, invert = gates.nand(2), gates.smallest(3, 0b11100000), gates.nand(1)
    either_nand = gates.smallest(3, 0b00011111)
    total, carry = (~cell.outputs.index(pin) for pin in TECHNOLOGY.cells.full_adder.outputs)
    not_both, odd, not_passed, even = (~node for node in range(2, 6))
    for late in range(3):
        a, b = (pin for pin in range(3) if pin != late)
        second_half: Form = [(nand, (odd, late, not_passed)), (either_and, (odd, late, not_passed, total))]
        second_half.append((nand, (not_passed, not_both, carry)))
        yield [(nand, (a, b, not_both)), (either_and, (a, b, not_both, odd)), *second_half]
        # This one is smaller than it looks, once the inverter joins the cell that drives it.
        yield [
            (nand, (a, b, not_both)),
            (either_nand, (a, b, not_both, even)),
            (invert, (late, odd)),
            (either_nand, (even, odd, not_both, carry)),
            (gates.smallest(2, 0b0110), (even, odd, total)),
        ]


def _sums_of_products(cell: CellType, gates: Gates) -> Iterator[Form]:
    (table,), count = cell.tables.values(), len(cell.inputs)
    for inverted in (False, True):
        terms = cubes(table ^ everything(count) * inverted, count)
        if all(level for term in terms for _, level in term):
            nodes = tuple(~node for node in range(2, 2 + len(terms)))
            form = [
                (gates.nand(len(t)), (*(pin for pin, _ in t), n)) for t, n in zip(terms, nodes, strict=True)
            ]
            yield [
                *form,
                (gates.nand(len(terms)), (*nodes, ~inverted)),
                *[(gates.nand(1), (~1, ~0))] * inverted,
            ]
