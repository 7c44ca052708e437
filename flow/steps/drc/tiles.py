"""Cuts a layout into overlapping tiles, whose design rules can be checked one by one or several at once."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from klayout.db import Box, Cell, CellInstArray, DBox, Layout, SaveLayoutOptions, Trans

__all__ = ["Tile", "read_layout", "write_tiles"]

_VIA_PREFIX = "VIA"


@dataclass(frozen=True)
class Tile:
    """`gds` has all that lies in or near `box`. A marker that does not touch `box` may come from the cut."""

    gds: Path
    box: DBox


def read_layout(gds: Path) -> Layout:
    layout = Layout()
    layout.read(str(gds))
    return layout


def write_tiles(
    layout: Layout, name: str, folder: Path, most_cells: int, margin_um: float, grouped: str | None = None
) -> list[Tile]:
    """The boxes cover the cell `name`, and each holds at most `most_cells` cells. This changes `layout`.

    `margin_um` must be as far as any rule looks. Cells whose names begin with `grouped` go a level down.
    """
    top = layout.cell(name)
    top.name = f"{name}$whole"
    # Vias become plain shapes. As cells they outnumber all others, and slow the tools.
    cells = {index for index in top.each_child_cell() if not layout.cell_name(index).startswith(_VIA_PREFIX)}
    placed = [(each.bbox(), each.cell_inst) for each in top.each_inst() if each.cell_index in cells]
    margin = round(margin_um / layout.dbu)
    centres = [(box.center().x, box.center().y) for box, _ in placed]
    parts = []
    for box in _halve(top.bbox().enlarged(margin), centres, most_cells):
        part, near = layout.create_cell(f"{name}$part"), box.enlarged(margin)
        parts.append((part, box, near))
        for outline, instance in placed:
            if outline.touches(near):
                part.insert(instance)
    tiles = []
    for number, (part, box, near) in enumerate(parts):
        for layer in layout.layer_indexes():
            shapes = top.begin_shapes_rec_touching(layer, near)
            shapes.unselect_cells(list(cells))
            part.shapes(layer).insert(shapes)
        if grouped:
            _group(part, grouped)
        tiles.append(Tile(folder / f"tile{number}.gds", box.to_dtype(layout.dbu)))
        _write(part, name, tiles[-1].gds)
        part.clear()
    return tiles


def _group(part: Cell, prefix: str) -> None:
    group, layout = part.layout().create_cell(f"{prefix}group"), part.layout()
    placed = [each.cell_inst for each in part.each_inst()]
    part.clear_insts()
    for instance in placed:
        (group if layout.cell_name(instance.cell_index).startswith(prefix) else part).insert(instance)
    if not group.is_empty():
        part.insert(CellInstArray(group.cell_index(), Trans()))


def _halve(box: Box, centres: list[tuple[int, int]], most: int) -> Iterator[Box]:
    if len(centres) <= most:
        yield box
        return
    spans = [max(values) - min(values) for values in zip(*centres, strict=True)]
    axis, middle = int(spans[1] > spans[0]), len(centres) // 2
    centres = sorted(centres, key=lambda centre: centre[axis])
    low, high = box.dup(), box.dup()
    if axis:
        low.top = high.bottom = centres[middle][axis]
    else:
        low.right = high.left = centres[middle][axis]
    yield from _halve(low, centres[:middle], most)
    yield from _halve(high, centres[middle:], most)


def _write(cell: Cell, name: str, gds: Path) -> None:
    options = SaveLayoutOptions()
    options.select_cell(cell.cell_index())
    options.write_context_info = False
    before, cell.name = cell.name, name
    cell.layout().write(str(gds), options)
    cell.name = before
