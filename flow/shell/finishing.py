"""A die's seal ring and metal fill."""

from math import sqrt
from pathlib import Path
from statistics import fmean

from klayout import db

from fftforge.flow.shell import geometry
from fftforge.flow.shell.plan import Rect
from fftforge.pdk_config import TECHNOLOGY, pads

__all__ = ["add_fill", "add_seal_ring", "densities"]

_BEYOND_CORNER = 1_000_000  # In the template, only the far ends of the straight parts lie further out.
_FILL_CLEARANCE = 2000


def add_seal_ring(top: db.Cell, size: int, template: Path) -> None:
    """The template is four mirrored corners, whose straight parts are made longer or shorter, and slots."""
    layout = geometry.read(template, into=top.layout())
    corner, slots, half = layout.cell("seal_ring_corner"), layout.cell("sealring_slots"), size // 2
    corner.flatten(False)
    for shape in [shape for layer in layout.layer_indexes() for shape in corner.shapes(layer).each()]:
        points = [(point.x, point.y) for point in shape.polygon.each_point_hull()]
        shape.polygon = db.Polygon(
            [db.Point(*(half if at > _BEYOND_CORNER else at for at in each)) for each in points]
        )
    ring = layout.create_cell("seal_ring")
    for turn, x, y in (
        (db.Trans.R0, 0, 0),
        (db.Trans.M90, size, 0),
        (db.Trans.M0, 0, size),
        (db.Trans.R180, size, size),
    ):
        ring.insert(db.CellInstArray(corner.cell_index(), db.Trans(x, y) * turn))
    for row in layout.cell("seal_ring_slots_array").each_inst():
        pitch = round(row.b.length())
        for turn in (db.Trans(), db.Trans(size, size) * db.Trans.R180):
            count = size // pitch - 1
            ring.insert(
                db.CellInstArray(slots.cell_index(), turn * row.trans, turn * row.b, db.Vector(), count, 1)
            )
    top.insert(db.CellInstArray(ring.cell_index(), db.Trans()))


def add_fill(top: db.Cell, die: Rect, inside: Rect, rows: Rect) -> None:
    """Squares where `inside` is empty, as close as each metal's density needs them.

    None lies over the block's `rows`, so its timing holds.
    """
    layout, covered = top.layout(), densities(top, die)
    room = db.Region(db.Box(*inside)) - db.Region(db.Box(*rows).enlarged(_FILL_CLEARANCE))
    for metal, (layer, side, gap) in enumerate(pads.FILL, 1):
        wires = db.Region(db.RecursiveShapeIterator(layout, top, geometry.layer_of(layout, metal), room))
        square = layout.create_cell(f"fill_{TECHNOLOGY.layers[metal].name}")
        square.shapes(layout.layer(*layer)).insert(db.Box(side, side))
        free = room - wires.sized(_FILL_CLEARANCE)
        lacking = (fmean(pads.DENSITIES[metal - 1]) - covered[metal - 1]) * db.Box(*die).area()
        pitch = max(side + gap, int(side * sqrt(free.area() / max(lacking, free.area() / 4))) // 10 * 10)
        top.fill_region(
            free, square.cell_index(), square.bbox(), db.Vector(pitch, 0), db.Vector(0, pitch), db.Point()
        )


def densities(top: db.Cell, die: Rect) -> list[float]:
    """The share of the die that each metal covers, with its fill."""
    layout, store = top.layout(), db.DeepShapeStore()

    def area(layer: int) -> int:
        return int(db.Region(top.begin_shapes_rec(layer), store).area())

    return [
        (area(geometry.layer_of(layout, metal)) + area(layout.layer(*fill))) / db.Box(*die).area()
        for metal, (fill, _, _) in enumerate(pads.FILL, 1)
    ]
