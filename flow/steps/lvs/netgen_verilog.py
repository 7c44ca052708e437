"""Rewrites the parts of a Verilog netlist that netgen misreads."""

import re
from itertools import count

from fftforge.pdk_config import TECHNOLOGY

__all__ = ["with_both_tie_pins", "with_plain_names"]

_TIE = TECHNOLOGY.cells.tie
_KEPT = 60
_ESCAPED = re.compile(r"\\\S+")
_SHARED = re.compile(r"^\s*(?:input|output|inout|module)\s+(?:\[[^\]]*\]\s*)?(\\\S+)", re.M)


def with_plain_names(verilog: str) -> str:
    """Netgen joins `\\cells[0][1]` with `\\cells[1][1]`, so an escaped name becomes a number and its end.

    Ports and modules stay, since the layout names them too.
    """
    names: dict[str, str] = {name: name for name in _SHARED.findall(verilog)}

    def plain(found: re.Match[str]) -> str:
        return names.setdefault(found[0], f"escaped{len(names)}_" + re.sub(r"\W", "_", found[0][-_KEPT:]))

    return _ESCAPED.sub(plain, verilog)


def with_both_tie_pins(verilog: str) -> str:
    """Netgen knows only the pins that a tie cell's first instance uses, so an open one gets a net too."""
    numbers = count()

    def complete(found: re.Match[str]) -> str:
        missing = [pin for pin in _TIE.outputs[::-1] if f".{pin}(" not in found[2]]
        return found[1] + "".join(f".{pin}(open_tie_pin{next(numbers)}), " for pin in missing) + found[2]

    return re.sub(rf"^(\s*{_TIE.name}\s+\S+\s+\()([^;]*;)", complete, verilog, flags=re.M)
