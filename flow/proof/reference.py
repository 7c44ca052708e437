"""Yosys's plain gates as a netlist, with each register named after its partner in a netlist of cells."""

import json
import re
from functools import cache
from pathlib import Path

from fftforge.errors import ToolError
from fftforge.flow.netlist.library import CellType
from fftforge.flow.netlist.model import Cell, Netlist, Port
from fftforge.flow.netlist.symbolic import Symbolic
from fftforge.flow.proof.rtl import random_values

__all__ = ["read_reference"]

_GATES = {
    "NOT": "!A",
    "BUF": "A",
    "AND": "A&B",
    "OR": "A|B",
    "XOR": "A^B",
    "XNOR": "!(A^B)",
    "MUX": "A&!S|B&S",
}


@cache
def _type(name: str) -> CellType:
    kind, _, levels = name.strip("$_").partition("_")
    if kind in _GATES:
        inputs = tuple(sorted(set(re.findall(r"\w", _GATES[kind]))))
        return CellType(name, "logic", 0, inputs, ("Y",), {"Y": _GATES[kind]})
    if kind not in ("DFF", "DFFSR", "DLATCH"):
        raise ToolError(f"the proof has no model of Yosys's cell {name}")
    is_latch = kind == "DLATCH"
    roles = ("preset", "clear") if kind == "DFFSR" else ["preset" if levels[2:] == "1" else "clear"]
    pins = ("E" if is_latch else "C", *("SR" if kind == "DFFSR" else "R" * (len(levels) > 1)))
    controls = zip(("clock", *roles), pins, levels, strict=False)
    functions = {role: "!" * (level == "N") + pin for role, pin, level in controls} | {"next": "D", "Q": "IQ"}
    return CellType(name, "latch" if is_latch else "flop", 0, (*pins, "D"), ("Q",), functions)


def read_reference(path: Path, netlist: Netlist) -> Netlist:
    """Registers are partners if they drive nets of the same name."""
    module = json.loads(path.read_bytes())["modules"][netlist.top]
    reference = Netlist(netlist.top, netlist.library)
    numbers: dict[int | str, int] = {"0": 0, "1": 1, "x": 0, "z": 0}
    by_name = {}

    def nets(bits: list[int | str]) -> list[int]:
        return [
            numbers[bit] if bit in numbers else numbers.setdefault(bit, reference.new_net("")) for bit in bits
        ]

    for name, wire in sorted(module["netnames"].items(), key=lambda item: item[1]["hide_name"]):
        bits, first = nets(wire["bits"]), wire.get("offset", 0)
        for index, net in enumerate(bits[::-1] if wire.get("upto") else bits, first):
            by_name[f"{name}[{index}]"] = by_name[name] = net
            reference.names[net] = reference.names[net] or (f"{name}[{index}]" if len(bits) > 1 else name)
    for name, port in module["ports"].items():
        span = netlist.ports[name].span if name in netlist.ports else None
        reference.ports[name] = Port(port["direction"], nets(port["bits"]), span)
    partners = {
        by_name.get(netlist.names[cell.pins[pin]]): cell.name
        for cell in netlist.of_kind("flop", "latch")
        for pin in cell.outputs
    }
    macro_outputs = {cell.module: cell.macro_outputs for cell in netlist.of_kind("macro")}
    for name, cell in module["cells"].items():
        kind, pins = cell["type"], dict[str, int]()
        for pin, bits in cell["connections"].items():
            pins |= {f"{pin}[{at}]" if len(bits) > 1 else pin: net for at, net in enumerate(nets(bits))}
        made = Cell(name, kind, _type(kind) if kind[0] == "$" else netlist.library.get(kind), pins)
        made.macro_outputs = tuple(pin for pin in macro_outputs.get(kind, ()) if pin in pins)
        if made.kind in ("flop", "latch") and made.outputs:
            made.name = partners.pop(pins[made.outputs[0]], name)
        reference.cells.append(made)
    if others := {net: name for net, name in partners.items() if net is not None}:
        _pair_through_logic(reference, others, {cell.name for cell in netlist.cells})
    return reference


def _pair_through_logic(reference: Netlist, partners: dict[int, str], paired: set[str]) -> None:
    """Synthesis may name a register after a net of logic that turned out to equal it."""
    symbolic = Symbolic(reference, {})
    values = random_values(symbolic.graph)
    by_value = {values[symbolic.nets[net]]: name for net, name in partners.items()}
    for cell in reference.of_kind("flop", "latch"):
        if cell.outputs and cell.name not in paired:
            cell.name = by_value.pop(values[symbolic.nets[cell.pins[cell.outputs[0]]]], cell.name)
