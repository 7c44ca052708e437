"""Design rules in and around a macro. A marker is waived only by its rule, and only in the bit cells."""

import re
from collections import Counter
from collections.abc import Iterable
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import NamedTuple

from klayout import db, rdb

from fftforge.flow.tools import program
from fftforge.flow.tools.decks import deck_arguments
from fftforge.flow.tools.pdk import packages
from fftforge.pdk_config import kit, openram
from fftforge.processes import run_tool

__all__ = ["Markers", "bit_cell_area", "klayout_markers", "rule_faults", "run_magic"]

_Marker = tuple[str, str, db.DBox]  # Its rule, its cell and its place there.


class Markers(NamedTuple):
    """How many there are of each rule."""

    waived: Counter[str]
    errors: Counter[str]


def bit_cell_area(cell: db.Cell) -> db.Region:
    area = db.Region(cell.bbox()) if fnmatchcase(cell.name, openram.BIT_CELLS) else db.Region()
    found = cell.begin_instances_rec()
    found.targets = [each.cell_index() for each in cell.layout().cells(openram.BIT_CELLS)]
    for each in found.each():
        area.insert(each.inst_cell().bbox().transformed(each.trans() * each.inst_trans()))
    return area.merged()


def _judged(markers: Iterable[_Marker], gds: Path) -> Markers:
    layout, judged = db.Layout(), Markers(Counter(), Counter())
    layout.read(str(gds))
    # A report names a turned cell as NAME:TURN.
    area_in = cache(lambda name: bit_cell_area(layout.cell(name.partition(":")[0])))
    for rule, cell, box in markers:
        is_waived = rule in openram.WAIVED and not box.empty()
        is_waived = is_waived and (db.Region(box.to_itype(layout.dbu)) - area_in(cell)).is_empty()
        (judged.waived if is_waived else judged.errors)[rule] += 1
    return judged


def klayout_markers(report: Path, gds: Path) -> Markers:
    database = rdb.ReportDatabase("")
    database.load(str(report))
    markers = (
        (
            database.category_by_id(item.category_id()).name(),
            database.cell_by_id(item.cell_id()).name(),
            # The waived rule marks polygons.
            sum((value.polygon().bbox() for value in item.each_value() if value.is_polygon()), db.DBox()),
        )
        for item in database.each_item()
    )
    return _judged(markers, gds)


def run_magic(script: str, gds: Path, folder: Path) -> None:
    """Runs one of our scripts in `folder`, where it finds `gds` as macro.gds."""
    (folder / "magicrc").write_text(kit.magicrc(packages() / kit.MAGIC_TECHNOLOGY))
    for name, path in {"macro.gds": gds, script: Path(__file__).with_name(script)}.items():
        (folder / name).unlink(missing_ok=True)
        (folder / name).symlink_to(path.absolute())
    run_tool([program("magic"), "-dnull", "-noconsole", "-rcfile", "magicrc", script], folder)


def rule_faults(gds: Path, folder: Path) -> list[str]:
    """What either tool finds in a macro's own GDS. The reports go to `folder`."""
    values = {"input": gds, "report": folder / "drc.lyrdb", "thr": 1}
    values |= dict.fromkeys(("feol", "beol", "offgrid"), "true")
    run_tool([program("klayout"), *deck_arguments(packages() / kit.KLAYOUT_DECK, values)], folder)
    run_magic("drc.tcl", gds, folder)
    cell, *lines = (folder / "drc.txt").read_text().splitlines()
    markers = (
        (re.sub(r".*\((.*)\)$", r"\1", why), cell, db.DBox(*map(float, box.split())))
        for why, box in (line.split("\t") for line in lines)
    )
    errors = klayout_markers(folder / "drc.lyrdb", gds).errors + _judged(markers, gds).errors
    return [f"it breaks the design rule {rule} in {count} places" for rule, count in errors.items()]
