"""Netgen misreads escaped names: it joins `cells[0][1]` with `cells[1][1]`. So it gets plain ones."""

import re

__all__ = ["with_plain_names"]

_KEPT = 60
_ESCAPED = re.compile(r"\\\S+")
_SHARED = re.compile(r"^\s*(?:input|output|inout|module)\s+(?:\[[^\]]*\]\s*)?(\\\S+)", re.M)


def with_plain_names(verilog: str) -> str:
    """Each becomes a number and its own end. Ports and modules stay: the layout names them too."""
    names = {name: name for name in _SHARED.findall(verilog)}

    def plain(found: re.Match[str]) -> str:
        return names.setdefault(found[0], f"escaped{len(names)}_" + re.sub(r"\W", "_", found[0][-_KEPT:]))

    return _ESCAPED.sub(plain, verilog)
