"""Netgen cuts a name off near 100 characters, and so joins nets that differ only later."""

import re

__all__ = ["shortened"]

_LONGEST = 80
_KEPT = 60
_NAME = re.compile(r"\\\S+|[A-Za-z_][\w$]*")
_SHARED = re.compile(r"^\s*(?:input|output|inout|module)\s+(?:\[[^\]]*\]\s*)?(\\\S+|[\w$]+)", re.M)


def shortened(verilog: str) -> str:
    """A long name becomes a number and its own end. Ports and modules stay: the layout names them too."""
    names = {name: name for name in _SHARED.findall(verilog)}

    def short(found: re.Match[str]) -> str:
        name = found[0]
        if len(name) > _LONGEST and name not in names:
            names[name] = f"long{len(names)}_" + re.sub(r"\W", "_", name[-_KEPT:])
        return names.get(name, name)

    return _NAME.sub(short, verilog)
