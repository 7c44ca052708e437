"""Reading a LEF file."""

import re

__all__ = ["macro_sizes"]

_SIZE = re.compile(r"^\s*MACRO\s+(\S+).*?\bSIZE\s+(\S+)\s+BY\s+([^\s;]+)", re.MULTILINE | re.DOTALL)


def macro_sizes(lef: str) -> dict[str, tuple[float, float]]:
    """The width and height, in um, of each macro in a LEF's text."""
    return {name: (float(width), float(height)) for name, width, height in _SIZE.findall(lef)}
