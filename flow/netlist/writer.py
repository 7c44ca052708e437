"""Writing a netlist as structural Verilog."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence

from fftforge.flow.netlist.model import Cell, Netlist

__all__ = ["escaped", "header", "instance", "joined", "netlist_text"]


def escaped(name: str) -> str:
    """Plain lower-case words are escaped too, which spares a list of keywords."""
    is_plain = re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII) and re.search(r"[A-Z]|_.*_|_\d|^_", name)
    return name if is_plain else f"\\{name} "


def header(netlist: Netlist) -> tuple[list[str], dict[str, list[tuple[str, int]]]]:
    """The module's first lines; and for each direction, the Verilog and the net of each port bit."""
    lines = [f"module {escaped(netlist.top)} ({', '.join(map(escaped, netlist.ports))});"]
    bits: dict[str, list[tuple[str, int]]] = defaultdict(list)
    for name, port in netlist.ports.items():
        span = "[{}:{}] ".format(*port.span) if port.span else ""
        lines.append(f"  {port.direction} {span}{escaped(name)};")
        bits[port.direction] += zip(port.bit_names(escaped(name)), port.nets, strict=True)
    return lines, bits


def instance(cell: Cell, text_of: Callable[[str], str]) -> str:
    """`text_of` gives the Verilog for the net on one of the cell's pins."""
    buses: dict[str, list[str]] = defaultdict(list)
    for pin in cell.pins:
        buses[pin.partition("[")[0]].append(text_of(pin))
    connections = ", ".join(f".{pin}({joined(nets)})" for pin, nets in buses.items())
    return f"  {escaped(cell.module)} {escaped(cell.name)} ({connections});"


def joined(bits: Sequence[str]) -> str:
    """A concatenation, from bits that start at the right."""
    return bits[0] if len(bits) == 1 else "{" + ", ".join(reversed(bits)) + "}"


def netlist_text(netlist: Netlist) -> str:
    lines, bits = header(netlist)
    texts, assigns = {0: "1'b0", 1: "1'b1"}, []
    for text, net in (*bits["input"], *bits["inout"], *bits["output"]):
        if texts.setdefault(net, text) != text:
            assigns.append(f"  assign {text} = {texts[net]};")
    taken = {*netlist.ports, *(cell.name for cell in netlist.cells)}
    for net in sorted({net for cell in netlist.cells for net in cell.pins.values()} - texts.keys()):
        name = netlist.names[net]
        while name in taken:
            name += "_"
        taken.add(name)
        texts[net] = escaped(name)
        lines.append(f"  wire {texts[net]};")
    for cell in netlist.cells:
        lines.append(instance(cell, {pin: texts[net] for pin, net in cell.pins.items()}.__getitem__))
    return "\n".join([*lines, *assigns, "endmodule\n"])
