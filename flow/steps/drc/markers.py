"""Telling the DRC markers that a macro brings with it from those that the layout around it causes."""

import re
from collections import Counter
from collections.abc import Collection
from pathlib import Path

import klayout.db
import klayout.rdb

from fftforge.flow.shell.geometry import extent
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["magic_markers_inside", "split_markers"]

# The top's highest straps cross every macro. A macro has nothing on that layer, nor on the via below it.
_GDS = TECHNOLOGY.gds
_STRAP_LAYERS = {(TECHNOLOGY.metals[-1].gds, _GDS.drawing), (TECHNOLOGY.metals[-2].gds, _GDS.via)}


def split_markers(report: Path, gds: Path, macros: Collection[str]) -> tuple[Counter[str], Counter[str]]:
    """Markers inside `macros` and the others, by rule. One that touches a wire of the top is outside."""
    layout, database = klayout.db.Layout(), klayout.rdb.ReportDatabase("drc")
    layout.read(str(gds))
    database.load(str(report))
    top = layout.top_cell()
    placed = [instance for instance in top.each_inst() if instance.cell.name in macros]
    own = {index for each in placed for index in (each.cell_index, *each.cell.called_cells())}
    around = [each for each in top.each_inst() if each.cell_index not in own]
    own -= {index for each in around for index in each.cell.called_cells()}
    drawn = [
        index
        for index, layer in zip(layout.layer_indexes(), layout.layer_infos(), strict=True)
        if (layer.layer, layer.datatype) not in {*_STRAP_LAYERS, _GDS.outline}
    ]

    def is_inside(item: klayout.rdb.RdbItem, rule: str) -> bool:
        cell = layout.cell(database.cell_by_id(item.cell_id()).name())
        if cell is None or rule.lower().startswith(TECHNOLOGY.rules.of_top_metal):
            return False
        if cell.cell_index() != top.cell_index():
            return cell.cell_index() in own
        box = extent(item)
        return any(box.inside(each.dbbox()) for each in placed) and not any(
            True for layer in drawn for _ in top.each_touching_shape(layer, box)
        )

    inside: Counter[str] = Counter()
    outside: Counter[str] = Counter()
    for item in database.each_item():
        rule = database.category_by_id(item.category_id()).name()
        (inside if is_inside(item, rule) else outside)[rule] += 1
    return inside, outside


def magic_markers_inside(report: Path, gds: Path, macros: Collection[str]) -> int:
    """Magic sees only the abstracts, in which an unused pin is a speck of metal. KLayout sees all."""
    layout = klayout.db.Layout()
    layout.read(str(gds))
    outlines = [each.dbbox() for each in layout.top_cell().each_inst() if each.cell.name in macros]
    boxes = re.findall(r"^ (\S+)um (\S+)um (\S+)um (\S+)um$", report.read_text(encoding="utf-8"), re.M)
    return sum(any(klayout.db.DBox(*map(float, box)).inside(each) for each in outlines) for box in boxes)
