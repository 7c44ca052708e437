"""Drawing a shell around its block, and reading from the result what is joined to what."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import product
from pathlib import Path

from klayout import db, rdb

from fftforge.errors import InputError
from fftforge.flow.shell.plan import Plan, Rect, Shape
from fftforge.pdk_config import TECHNOLOGY

__all__ = [
    "Probe",
    "add_block",
    "add_pin",
    "draw",
    "extent",
    "labels",
    "layer_of",
    "misconnections",
    "read",
    "rect_of",
    "straps",
    "write",
]

_GDS, _LAYERS = TECHNOLOGY.gds, TECHNOLOGY.layers
_MOST_SHOWN = 5

Probe = tuple[int, int, int]  # A metal and a point on it.


def read(*paths: Path, into: db.Layout | None = None) -> db.Layout:
    layout, options = into or db.Layout(), db.LoadLayoutOptions()
    options.cell_conflict_resolution = db.LoadLayoutOptions.CellConflictResolution.SkipNewCell
    for path in paths:
        try:
            layout.read(str(path), options)
        except RuntimeError as error:
            raise InputError(f"{path} is damaged: {error}") from None
    return layout


def write(top: db.Cell, path: Path) -> None:
    """The cell and those below it, the same every time."""
    options = db.SaveLayoutOptions()
    options.gds2_write_timestamps = options.write_context_info = False
    options.select_cell(top.cell_index())
    top.layout().write(str(path), options)


def layer_of(layout: db.Layout, metal: int, datatype: int = _GDS.drawing) -> int:
    return int(layout.layer(_LAYERS[metal].gds, datatype))


def rect_of(box: db.Box) -> Rect:
    return Rect(box.left, box.bottom, box.right, box.top)


def draw(cell: db.Cell, shapes: Iterable[Shape]) -> None:
    for metal, rect, is_via in shapes:
        cell.shapes(layer_of(cell.layout(), metal, _GDS.via if is_via else _GDS.drawing)).insert(
            db.Box(*rect)
        )


def add_pin(cell: db.Cell, name: str, shape: Shape) -> None:
    layout, rect = cell.layout(), shape.rect
    draw(cell, [shape])
    cell.shapes(layer_of(layout, shape.metal, _GDS.pin)).insert(db.Box(*rect))
    cell.shapes(layer_of(layout, shape.metal, _GDS.label)).insert(
        db.Text(name, rect.middle(0), rect.middle(1))
    )


def add_block(top: db.Cell, plan: Plan, gds: Path, name: str) -> db.Cell:
    """Places the block, and draws the wires to it."""
    block = read(gds, into=top.layout()).cell(name)
    top.insert(db.CellInstArray(block.cell_index(), db.Trans(*plan.block[:2])))
    draw(top, (shape for link in plan.links for shape in link.wires))
    return block


def straps(cell: db.Cell, metal: int, net: str, origin: tuple[int, int] = (0, 0)) -> list[Rect]:
    """The pins of a supply on one metal, moved by `origin`."""
    layout = cell.layout()
    shapes = [
        shape
        for kind in (_GDS.pin, _GDS.label)
        for shape in cell.shapes(layer_of(layout, metal, kind)).each()
    ]
    labels = [shape.text.position() for shape in shapes if shape.is_text() and shape.text_string == net]
    boxes = {shape.bbox() for shape in shapes if not shape.is_text()}
    return sorted(rect_of(box).moved(*origin) for box in boxes if any(map(box.contains, labels)))


def labels(block: db.Instance) -> dict[str, list[Probe]]:
    """Where the placed block itself says that its pins are."""
    found = defaultdict(list)
    for metal, kind in product(range(1, len(_LAYERS)), (_GDS.pin, _GDS.label)):
        for shape in block.cell.shapes(layer_of(block.layout(), metal, kind)).each(db.Shapes.STexts):
            point = block.trans * shape.text.position()
            found[shape.text_string].append((metal, point.x, point.y))
    return dict(found)


def misconnections(top: db.Cell, nets: Mapping[str, Iterable[Probe]]) -> list[str]:
    """Through the layout's metals, the probes of each net must be joined, and those of two never."""
    layout = top.layout()
    extraction = db.LayoutToNetlist(db.RecursiveShapeIterator(layout, top, []))
    metals, cuts = {}, None
    for metal in range(1, len(_LAYERS)):
        metals[metal] = extraction.make_polygon_layer(layer_of(layout, metal), f"metal{metal}")
        extraction.connect(metals[metal])
        if cuts:
            extraction.connect(cuts, metals[metal])
        cuts = extraction.make_polygon_layer(layer_of(layout, metal, _GDS.via), f"cuts{metal}")
        extraction.connect(metals[metal], cuts)
    extraction.extract_netlist()
    owners, problems = defaultdict[object, list[str]](list), []
    for name, probes in nets.items():
        found = set()
        for metal, x, y in probes:
            path: list[db.SubCircuit] = []
            net = extraction.probe_net(metals[metal], db.Point(x, y), path)
            found.add(net and (net.circuit().name, net.cluster_id, *(each.id() for each in path)))
        if len(found) > 1 or None in found:
            problems.append(f"{name} is open")
        for each in found - {None}:
            owners[each].append(name)
    problems += [f"{' and '.join(names[:3])} are shorted" for names in owners.values() if len(names) > 1]
    return list(dict.fromkeys(problems))[:_MOST_SHOWN]


def extent(item: rdb.RdbItem) -> db.DBox:
    """Of a design rule marker."""
    box = db.DBox()
    for value in item.each_value():
        for kind in ("polygon", "edge_pair", "edge", "path", "box"):
            if getattr(value, f"is_{kind}")():
                box += getattr(value, kind)().bbox()
    return box
