"""Tiny Tapeout's rules for a project folder, but for its design rule decks."""

import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

import yaml
from klayout import db

from fftforge.flow import tools
from fftforge.flow.shell import geometry
from fftforge.flow.shell.plan import Rect
from fftforge.flow.shell.tinytapeout import METAL, TinyTapeout, tile_pins
from fftforge.pdk_config import TECHNOLOGY, shuttles
from fftforge.processes import run

__all__ = ["tile_problems"]


def tile_problems(folder: Path) -> list[str]:
    project = yaml.safe_load((folder / "info.yaml").read_bytes())["project"]
    top, die = project["top_module"], Rect(0, 0, *shuttles.TILES[project["tiles"]])
    layout = geometry.read(folder / f"gds/{top}.gds")
    if (tops := [cell.name for cell in layout.top_cells()]) != [top]:
        return [f"the top cell must be {top} alone, not {', '.join(tops)}"]
    return [
        *_layout_problems(layout, die),
        *_pin_problems(layout.top_cell(), (folder / f"lef/{top}.lef").read_text(), die),
        *_netlist_problems(folder / f"verilog/gl/{top}.v"),
    ]


def _layout_problems(layout: db.Layout, die: Rect) -> Iterator[str]:
    top = layout.top_cell()
    for index, layer in zip(layout.layer_indexes(), layout.layer_infos(), strict=True):
        if (layer.layer, layer.datatype) not in shuttles.TILE_LAYERS and not top.bbox(index).empty():
            yield f"the layer {layer} is not allowed"
    if {top.bbox(), top.bbox(layout.layer(*TECHNOLOGY.gds.outline))} != {db.Box(*die)}:
        yield "the boundary is not that of the tiles, or a shape lies outside it"
    yield from (
        f"the cell name {cell.name} has # or /" for cell in layout.each_cell() if {"#", "/"} & set(cell.name)
    )


def _pin_problems(top: db.Cell, lef: str, die: Rect) -> Iterator[str]:
    layout, (least_width, reach) = top.layout(), shuttles.TILE_STRAP
    if f"SIZE {die.right / 1000:.3f} BY {die.top / 1000:.3f} ;" not in lef:
        yield "the LEF's size is not that of the tiles"
    texts = dict(re.findall(r"^ *PIN (\S+)\n(.*?)^ *END \1$", lef, re.M | re.S))
    pins = {name: list(_rects(text)) for name, text in texts.items()}
    wanted = {name: [pin.shape.rect] for name, pin in tile_pins(die.top).items()}
    for name in sorted({*pins, *wanted} - set(TinyTapeout.supplies)):
        if pins.get(name) != wanted.get(name):
            yield f"the pin {name} is not the template's"
    for net, use in zip(TinyTapeout.supplies, ("POWER", "GROUND"), strict=True):
        straps = pins.get(net) or [Rect(0, 0, 0, 0)]
        if f"USE {use} ;" not in texts.get(net, "") or any(
            rect.right - rect.left < least_width or rect.bottom > reach or rect.top < die.top - reach
            for rect in straps
        ):
            yield f"{net} must be {use} straps of {least_width / 1000:g} um or more that span the tiles"
    marked = db.Region(top.shapes(geometry.layer_of(layout, METAL, TECHNOLOGY.gds.pin)))
    marked &= db.Region(top.begin_shapes_rec(geometry.layer_of(layout, METAL)))
    for name, rects in pins.items():
        if any(not (db.Region(db.Box(*rect)) - marked).is_empty() for rect in rects):
            yield f"the GDS lacks the pin {name}, or its metal"


def _rects(pin: str) -> Iterator[Rect]:
    for corners in re.findall(rf"LAYER {TECHNOLOGY.layers[METAL].name} ;\s+RECT ([-\d. ]+);", pin):
        yield Rect(*(round(1000 * float(length)) for length in corners.split()))


def _netlist_problems(netlist: Path) -> Iterator[str]:
    header = netlist.read_text().partition(");")[0]
    yield from (f"the netlist has no port {net}" for net in TinyTapeout.supplies if net not in header)
    with tempfile.TemporaryDirectory(prefix="fftforge-") as scratch:
        Path(scratch, "netlist.v").symlink_to(netlist.absolute())
        if run([tools.program("yosys"), "-q", "-p", "read_verilog -sv netlist.v"], scratch).status:
            yield "Yosys cannot read the netlist"
