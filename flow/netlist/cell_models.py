"""What each standard cell does, from the foundry's Verilog. A timing library may cover fewer cells."""

import re
from dataclasses import replace

from fftforge.flow.netlist.library import CLOCK_GATE, CellType, Kind, Library, gate_functions, load_library
from fftforge.pdk_config import Pdk
from fftforge.pdk_config.formats.lef import macro_sizes

__all__ = ["modelled_cells", "whole_library"]

_PRIMITIVE = re.compile(r"^\s*(?:\w+__udp_)?([\w$]+)\s+(?:#\S+\s+)?\w+\s*\(([\w\s,]*)\);", re.M)
_OPERATORS = {"and": "&", "or": "|", "xor": "^", "buf": ""}
_INVERTING = {"nand": "and", "nor": "or", "xnor": "xor", "not": "buf", "mux_2to1_N": "mux_2to1"}
# The inputs of each primitive that stores a bit.
_STORAGE = {
    "dff$P": ("next", "clock"),
    "dff$PR": ("next", "clock", "clear"),
    "dff$PS": ("next", "clock", "preset"),
    "dff$NSR": ("preset", "clear", "clock", "next"),
    "dlatch$P": ("next", "clock"),
    "dlatch$lP": ("next", "clock"),
    "dlatch$PR": ("next", "clock", "clear"),
}


def whole_library(pdk: Pdk) -> Library:
    """For work that needs no delays."""
    return modelled_cells(pdk) | load_library(pdk.liberty())


def modelled_cells(pdk: Pdk) -> Library:
    lef = "".join(path.read_text() for path in pdk.cell_lefs)
    areas = {name: width * height for name, (width, height) in macro_sizes(lef).items()}
    modules = re.findall(r"^module (\w+)(.*?)^endmodule", pdk.verilog_models()[-1].read_text(), re.M | re.S)
    return {name: _cell(name, body, areas.get(name, 0)) for name, body in modules}


def _combined(primitive: str, terms: list[str]) -> str:
    if primitive in _INVERTING:
        return f"(!{_combined(_INVERTING[primitive], terms)})"
    if primitive == "mux_4to2":
        halves = (_combined("mux_2to1", [*terms[at : at + 2], terms[4]]) for at in (0, 2))
        return _combined("mux_2to1", [*halves, terms[5]])
    if primitive == "mux_2to1":
        return "({0}&!{2}|{1}&{2})".format(*terms)
    return {"pullup": "1", "pulldown": "0"}.get(primitive) or f"({_OPERATORS[primitive].join(terms)})"


def _cell(name: str, body: str, area: float) -> CellType:
    inputs, outputs = (tuple(re.findall(rf"^\s*{way}\s+(\w+)", body, re.M)) for way in ("input", "output"))
    made = {
        nets[0]: (kind, nets[1:])
        for kind, text in _PRIMITIVE.findall(body)
        if (nets := re.findall(r"\w+", text))
    }

    def expression(net: str) -> str:
        if net in inputs:
            return net
        primitive, sources = made[net]
        return "IQ" if primitive in _STORAGE else _combined(primitive, list(map(expression, sources)))

    cell = CellType(name, "unsupported", area, inputs, outputs, {})
    if CLOCK_GATE.output in outputs:
        return replace(cell, kind="gate", functions=gate_functions(inputs))
    try:
        functions = {pin: expression(pin) for pin in outputs}
    except KeyError:  # A tri-state driver.
        return cell
    kind: Kind = "logic"
    for primitive, sources in made.values():
        if primitive in _STORAGE:
            kind = "flop" if primitive.startswith("dff") else "latch"
            functions |= zip(_STORAGE[primitive], map(expression, sources), strict=True)
    return replace(cell, kind=kind, functions=functions)
