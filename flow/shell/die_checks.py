"""Design rules over a whole die, and timing through its pads."""

import gzip
import re
import tempfile
from collections import Counter
from collections.abc import Mapping
from pathlib import Path

from klayout import db, rdb

from fftforge.errors import ToolError
from fftforge.flow import tools
from fftforge.flow.netlist.model import Port
from fftforge.flow.shell import geometry
from fftforge.flow.shell.chip import ChipPlan
from fftforge.flow.shell.verilog import wrapper
from fftforge.flow.tools.decks import deck_arguments
from fftforge.flow.tools.pdk import find_pdk
from fftforge.pdk_config import pads
from fftforge.processes import run

__all__ = ["die_markers", "pad_slacks"]

_SCRIPT = Path(__file__).with_name("pad_timing.tcl")
_CUT_REACH = 1500  # Of the markers that emptying the rows may cause. The shell's fill lies further out.


def _write_hollow(top: db.Cell, block: str, rows: db.Box, path: Path) -> None:
    """The block has been checked by itself, and the shell adds nothing within its `rows`."""
    placed = next(each for each in top.each_inst() if each.cell.name == block)
    rows = placed.trans.inverted() * rows
    for part in list(placed.cell.each_touching_inst(rows)):
        part.delete()
    for shapes in map(placed.cell.shapes, top.layout().layer_indexes()):
        for shape in [shape for shape in shapes.each() if shape.bbox().inside(rows)]:
            shapes.erase(shape)
    placed.flatten()
    geometry.write(top, path)


def die_markers(plan: ChipPlan, block: str, gds: Path, report: Path) -> tuple[Counter[str], Counter[str]]:
    """By rule: those in the foundry's ring of pads, where we draw nothing, and all others."""
    layout, database = geometry.read(gds), rdb.ReportDatabase("drc")
    with tempfile.TemporaryDirectory(prefix="fftforge-") as scratch:
        _write_hollow(layout.cell(plan.top), block, db.Box(*plan.core), hollow := Path(scratch, "hollow.gds"))
        values = {"input": hollow, "top_cell": plan.top, "report": report, "thr": 2}
        values |= dict.fromkeys(("feol", "beol", "offgrid", "seal"), "true") | {"floating_met": "false"}
        if (done := run([tools.program("klayout"), *deck_arguments(find_pdk().drc_deck, values)])).status:
            raise done.failure()
    database.load(str(report))
    theirs = {layout.cell(seat.cell).cell_index() for seat in plan.ring.seats}
    theirs |= {index for cell in theirs for index in layout.cell(cell).called_cells()}
    outer, inner = (
        db.Box(*plan.die).enlarged(-edge).to_dtype(layout.dbu)
        for edge in (pads.SEAL_WIDTH, plan.ring.inner_edge)
    )
    emptied = db.Box(*plan.core).enlarged(_CUT_REACH).to_dtype(layout.dbu)
    found = Counter[str](), Counter[str]()
    for item in database.each_item():
        cell, box = layout.cell(database.cell_by_id(item.cell_id()).name()), geometry.extent(item)
        if cell.name == plan.top and box.inside(emptied):
            continue
        is_theirs = cell.cell_index() in theirs or (
            cell.name == plan.top and box.inside(outer) and not box.overlaps(inner)
        )
        found[not is_theirs][database.category_by_id(item.category_id()).name()] += 1
    return found


def pad_slacks(
    plan: ChipPlan, name: str, ports: Mapping[str, Port], views: list[Path], liberty: Path, period_ns: float
) -> tuple[float, float]:
    """The least setup and hold slacks at the bond pads. `views` are the block's LEF and timing model."""
    text = (gzip.decompress if liberty.suffix == ".gz" else bytes)(liberty.read_bytes()).decode()
    cell = re.findall(r'\bcell \("?(\w+)', text)[0]
    directions = {pads.PAD: "INOUT"} | dict.fromkeys(pads.SIGNAL_PINS, "INPUT")
    directions |= dict.fromkeys((pads.TO_CORE, pads.HIGH, pads.LOW), "OUTPUT")
    pins = "".join(f"PIN {pin} DIRECTION {way} ; END {pin}\n" for pin, way in directions.items())
    with tempfile.TemporaryDirectory(prefix="fftforge-") as scratch:
        folder = Path(scratch)
        (folder / "pad.lib").write_text(text)
        (folder / "pad.lef").write_text(
            f'BUSBITCHARS "[]" ;\nMACRO {cell} CLASS PAD ; SIZE 1 BY 1 ;\n{pins}END {cell}\n'
        )
        (folder / "chip.v").write_text(wrapper(plan, name, ports, pad_cell=cell))
        (folder / "run.tcl").write_bytes(_SCRIPT.read_bytes())
        for path in views:
            (folder / f"block{path.suffix}").symlink_to(path.absolute())
        (folder / "layers.lef").symlink_to(find_pdk().technology_lef)
        settings = {"TECH_LEF": "layers.lef", "CELL_LEFS": "block.lef pad.lef", "DESIGN_NAME": plan.top}
        environment = tools.environment() | settings | {"PERIOD": str(period_ns)}
        done = run([tools.program("sta"), "-no_splash", "-exit", "run.tcl"], folder, environment)
    if not (slacks := re.search(r"^Slacks: (\S+) (\S+)$", done.output, re.M)) or float(slacks[1]) > period_ns:
        raise ToolError(f"OpenSTA timed no path through the pads:\n{done.output[-600:]}")
    return float(slacks[1]), float(slacks[2])
