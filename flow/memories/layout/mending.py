"""Mending the design rules that OpenRAM's own drawing breaks."""

import re
from pathlib import Path

from klayout import db

from fftforge.flow.memories.layout.rules import bit_cell_area
from fftforge.pdk_config import TECHNOLOGY, openram

__all__ = ["write_mended"]

_OUTPUT_PIN = re.compile(r"(DIRECTION OUTPUT ;\s+PORT\s+LAYER (\w+) ;\s+RECT) ([^;]+)")
_RECTANGLE = re.compile(r"RECT([^;]+)")
# How far from the edge the blockages begin behind a pin, in um; and how far a deepened pin needs them.
_CLEAR, _WIDER_CLEAR = 0.98, openram.LEAST_PIN_DEPTH_UM + 0.4


def _backed_off(corners: str, outline: db.DBox) -> str:
    moved = []
    for value, side in zip(map(float, corners.split()), [outline.right, outline.top] * 2, strict=True):
        places = {_CLEAR: _WIDER_CLEAR, round(side - _CLEAR, 3): side - _WIDER_CLEAR}
        moved.append(f"{places.get(value, value):.3f}")
    return f"RECT {' '.join(moved)} "


def write_mended(source: Path, abstract: str, gds: Path, lef: Path) -> None:
    """`source` is OpenRAM's GDS, and `abstract` the text of its LEF."""
    layout = db.Layout()
    layout.read(str(source))
    top = layout.top_cell()
    outline, bit_cells = top.dbbox(), bit_cell_area(top)

    def shapes(layer: tuple[int, int]) -> db.Region:
        return db.Region(top.begin_shapes_rec(layout.layer(*layer))).merged()

    deep, implant = shapes(openram.DEEP_WELL), shapes(openram.IMPLANT)
    top.shapes(layout.layer(*openram.WELL)).insert(deep - deep.sized(-openram.DEEP_WELL_OVERLAP_NM))
    gaps = implant.space_check(openram.IMPLANT_SPACING_NM).polygons().outside(bit_cells)
    # A patch between two corners must not be too narrow itself.
    patches = gaps.extents(openram.IMPLANT_SPACING_NM // 3).snapped(5, 5)
    top.shapes(layout.layer(*openram.IMPLANT)).insert(patches)
    # A slit between two nets would become a short, which LVS finds.
    layer, spacing = openram.SLIT_METAL
    slits = shapes(layer).space_check(spacing, metrics=db.Metrics.Projection).polygons()
    top.shapes(layout.layer(*layer)).insert(slits.outside(bit_cells))

    def deepened(pin: re.Match[str]) -> str:
        """Magic sees the abstract, where an output that nothing uses would be a speck of metal."""
        box = db.DBox(*map(float, pin[3].split()))
        more = openram.LEAST_PIN_DEPTH_UM - min(box.width(), box.height())
        is_at_a_side = min(box.left - outline.left, outline.right - box.right) < more
        box = box.enlarged(more * is_at_a_side, more * (not is_at_a_side)) & outline
        number = next(metal.gds for metal in TECHNOLOGY.metals if metal.name == pin[2])
        top.shapes(layout.layer(number, openram.DRAWING)).insert(box)
        return f"{pin[1]} {box.left:.3f} {box.bottom:.3f} {box.right:.3f} {box.top:.3f} "

    pins, _, blockages = abstract.partition("   OBS")
    backed_off = _RECTANGLE.sub(lambda found: _backed_off(found[1], outline), blockages)
    lef.write_text(f"{_OUTPUT_PIN.sub(deepened, pins)}   OBS{backed_off}")
    options = db.SaveLayoutOptions()
    options.gds2_write_timestamps = False
    layout.write(str(gds), options)
