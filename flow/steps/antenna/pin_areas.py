"""The antenna areas behind each pin of a layout, for its LEF. A parent's checker needs them."""

import re
from collections.abc import Iterable

from fftforge.flow.netlist.routed import Routed
from fftforge.flow.router.rules import PinAreas, antenna_areas

__all__ = ["with_antenna_areas"]


def with_antenna_areas(lef: str, layout: Routed, technology_lef: str, masters: Iterable[str]) -> str:
    """`masters` are the LEF texts of the layout's cells and macros."""
    areas = {pin: area for text in masters for pin, area in antenna_areas(text).items()}
    thickness = dict(re.findall(r"^LAYER (\S+)\s(?:(?!^END).)*?THICKNESS (\S+)", technology_lef, re.M | re.S))
    nets = layout.at_ports()

    def annotated(found: re.Match[str]) -> str:
        if (net := nets.get(found[2])) is None:
            return found[0]
        behind = [
            areas.get((layout.cells[cell][0], pin), PinAreas()) for cell, pin in net.pins if cell != "PIN"
        ]
        sides = {
            layer: 2 * float(thickness[layer]) * length for layer, length in sorted(net.lengths().items())
        }
        lines = [f"ANTENNAPARTIALMETALSIDEAREA {sides[at] / layout.units:.3f} LAYER {at}" for at in sides]
        for kind, each in zip(("GATE", "DIFF"), zip(*behind, strict=True), strict=False):
            lines += [f"ANTENNA{kind}AREA {sum(each) / 1000:.3f}"] * bool(sum(each))
        return found[1] + "".join(f"    {line} ;\n" for line in lines)

    bare = re.sub(r"^ *ANTENNA.*\n", "", lef, flags=re.M)
    return re.sub(r"(^ *PIN (\S+)\n.*?)(?=^ *PORT\b)", annotated, bare, flags=re.M | re.S)
