"""Leaves one of each group of like fill cells in the two netlists of LVS, and counts the others.

Netgen would join them too, but its time grows with the square of their number.
"""

import re
from collections import Counter

from fftforge.pdk_config import TECHNOLOGY

__all__ = ["miscounted", "thin_spice", "thin_verilog"]

_FILLER = rf"{TECHNOLOGY.cells.physical}\w*"
_IN_SPICE = re.compile(rf"^X\S+((?:(?:\n\+)? \S+){{0,4}})(?:\n\+)? ({_FILLER})\n", re.MULTILINE)
_IN_VERILOG = re.compile(rf"^ *({_FILLER}) +\S+ +(\([^;]*\));\n", re.MULTILINE)


def thin_spice(netlist: str) -> tuple[str, Counter[str]]:
    """Also gives the number of each kind of cell, before thinning."""
    subcircuits = re.split(r"(?m)^(?=\.subckt )", netlist)
    subcircuits[-1], counts = _thin(subcircuits[-1], _IN_SPICE, kind=2, nets=1)  # Magic writes the top last.
    return "".join(subcircuits), counts


def thin_verilog(netlist: str) -> tuple[str, Counter[str]]:
    return _thin(netlist, _IN_VERILOG, kind=1, nets=2)


def miscounted(in_verilog: Counter[str], in_spice: Counter[str]) -> list[str]:
    """Extraction leaves out the kinds that have no transistors. Netgen finds any other that is missing."""
    return [
        f"{kind}: {in_verilog[kind]} in the netlist, {count} in the layout\n"
        for kind, count in sorted(in_spice.items())
        if count != in_verilog[kind]
    ]


def _thin(text: str, instance: re.Pattern[str], kind: int, nets: int) -> tuple[str, Counter[str]]:
    """Only cells on the very same nets are alike, so one that has lost a supply stays for netgen to find."""
    seen: set[tuple[str, str]] = set()
    counts: Counter[str] = Counter()

    def keep_first(found: re.Match[str]) -> str:
        counts[found[kind]] += 1
        if (key := (found[kind], found[nets])) in seen:
            return ""
        seen.add(key)
        return found[0]

    return instance.sub(keep_first, text), counts
