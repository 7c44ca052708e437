"""A DEF file of just the nets that enter a block, each with its wires and cells on both sides of the edge."""

import re
from collections.abc import Mapping

from fftforge.errors import ToolError
from fftforge.flow.netlist.routed import POINT, Routed
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["joined_def"]

_FLIPPED = {"N": "FS", "FS": "N", "S": "FN", "FN": "S"}


class _Placed:
    """Takes a block's coordinates to the top's."""

    def __init__(self, block: Routed, x: int, y: int, orientation: str) -> None:
        if orientation not in ("N", "FS"):
            raise ToolError(f"antennas cannot be checked through a block with the orientation {orientation}")
        self._x, self._sign = x, 1 if orientation == "N" else -1
        self._y = y + block.height * (orientation == "FS")
        self._row = round(TECHNOLOGY.rules.site_um[1] * block.units)

    def cell(self, master: str, x: int, y: int, orientation: str) -> tuple[str, int, int, str]:
        if self._sign > 0:
            return master, self._x + x, self._y + y, orientation
        return master, self._x + x, self._y - y - self._row, _FLIPPED[orientation]

    def wire(self, text: str) -> str:
        def point(found: re.Match[str]) -> str:
            x = found[1] if found[1] == "*" else self._x + int(found[1])
            y = found[2] if found[2] == "*" else self._y + self._sign * int(found[2])
            return f"( {x} {y} )"

        def patch(found: re.Match[str]) -> str:
            low, high = sorted(self._sign * int(found[at]) for at in (2, 4))
            return f"RECT ( {found[1]} {low} {found[3]} {high} )"

        return re.sub(r"RECT \( (\S+) (\S+) (\S+) (\S+) \)", patch, POINT.sub(point, text))


def joined_def(top: Routed, blocks: Mapping[str, Routed]) -> str:
    """`blocks` is by master."""
    at_ports = {master: block.at_ports() for master, block in blocks.items()}
    cells: dict[str, tuple[str, int, int, str]] = {}
    nets = []
    for name, net in top.nets.items():
        own = [(owner, pin) for owner, pin in net.pins if owner != "PIN"]
        if not (entries := [(owner, pin) for owner, pin in own if top.cells[owner][0] in blocks]):
            continue
        pins, wires = [pin for pin in own if pin not in entries], list(net.wires)
        cells |= {owner: top.cells[owner] for owner, _ in pins}
        for owner, port in entries:
            master, *spot = top.cells[owner]
            block, inner = blocks[master], at_ports[master][port]
            placed = _Placed(block, *spot)  # type: ignore[arg-type]
            wires += map(placed.wire, (block.ports[port], *inner.wires))
            for cell, pin in (each for each in inner.pins if each[0] != "PIN"):
                cells[f"{owner}.{cell}"] = placed.cell(*block.cells[cell])
                pins.append((f"{owner}.{cell}", pin))
        connections = " ".join(f"( {owner} {pin} )" for owner, pin in pins)
        nets.append(f"- {name} {connections} + ROUTED " + "\n  NEW ".join(wires) + " ;")
    placements = [
        f"- {name} {kind} + PLACED ( {x} {y} ) {way} ;" for name, (kind, x, y, way) in cells.items()
    ]
    return "\n".join(
        [
            top.head,
            *(f"COMPONENTS {len(cells)} ;", *placements, "END COMPONENTS"),
            *(f"NETS {len(nets)} ;", *nets, "END NETS"),
            "END DESIGN\n",
        ]
    )
