"""Joins the DRC reports of a layout's tiles, less the markers that the cuts caused."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path

from klayout.db import DBox, DCplxTrans, Layout
from klayout.rdb import ReportDatabase

from fftforge.flow.shell.geometry import extent
from fftforge.flow.steps.drc.tiles import Tile, read_layout

__all__ = ["join_klayout", "join_magic"]

_RULE = "-" * 40
_MAGIC_BOX = re.compile(r" (\S+)um (\S+)um (\S+)um (\S+)um")


def join_magic(reports: Mapping[Tile, Path], name: str, joined: Path) -> int:
    """Gives the number of markers."""
    found: dict[str, dict[str, None]] = defaultdict(dict)
    for tile, report in reports.items():
        rule = ""
        for line in report.read_text(encoding="utf-8").splitlines():
            if box := _MAGIC_BOX.fullmatch(line):
                if DBox(*map(float, box.groups())).touches(tile.box):
                    found[rule][line] = None
            elif line != _RULE:
                rule = line
    count = sum(map(len, found.values()))
    lines = [line for rule, boxes in found.items() for line in (rule, _RULE, *boxes, _RULE)]
    joined.write_text("\n".join([name, _RULE, *lines, f"[INFO] COUNT: {count}\n"]), encoding="utf-8")
    return count


def join_klayout(reports: Mapping[Tile, Path], name: str, joined: Path) -> int:
    """Gives the number of markers. One inside a cell is listed once for each tile that has the cell."""
    whole = ReportDatabase("DRC")
    whole.top_cell_name = name
    top, seen = whole.create_cell(name), set()
    for tile, report in reports.items():
        part, layout = ReportDatabase(""), read_layout(tile.gds)
        part.load(str(report))
        for item in part.each_item():
            rule, box = part.category_by_id(item.category_id()), extent(item)
            places = _places(layout, name, part.cell_by_id(item.cell_id()).name())
            known = (box.transformed(place) if place else tile.box for place in places)
            marker = next((each for each in known if box.empty() or each.touches(tile.box)), None)
            if marker is not None and (rule.name(), str(marker)) not in seen:
                seen.add((rule.name(), str(marker)))
                category = next((each for each in whole.each_category() if each.name() == rule.name()), None)
                category = category or whole.create_category(rule.name())
                category.description = rule.description
                whole.create_item(top.rdb_id(), category.rdb_id()).add_value(marker)
    whole.save(str(joined))
    return len(seen)


def _places(layout: Layout, top: str, cell: str) -> Iterator[DCplxTrans | None]:
    """Where each instance of a cell stands. None if that is not known, and its markers then always count."""
    if cell == top:
        yield DCplxTrans()
    elif not layout.has_cell(cell):
        yield None
    else:
        instances = layout.cell(top).begin_instances_rec()
        instances.targets = [layout.cell(cell).cell_index()]
        for each in instances.each():
            yield each.dtrans() * each.inst_dtrans()
