"""The cells, ports and signal wires of a routed DEF file. Lengths are in its own units."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

__all__ = ["POINT", "Net", "Routed", "read_routed"]

POINT = re.compile(r"(?<!RECT )\( (\S+) (\S+)(?: \d+)? \)")


@dataclass(frozen=True)
class Net:
    """`pins` are pairs of an instance and its pin, or of PIN and a port. A wire starts with its layer."""

    pins: list[tuple[str, str]]
    wires: list[str]

    def pieces(self) -> Iterator[tuple[str, tuple[int, int, int, int]]]:
        """Each straight run, with its layer and its ends. A via is a run of no length."""
        for wire in self.wires:
            (x, y), *rest = POINT.findall(wire)
            for to_x, to_y in rest or [(x, y)] * ("RECT" not in wire):
                to_x, to_y = (old if new == "*" else new for old, new in ((x, to_x), (y, to_y)))
                yield wire.split()[0], (int(x), int(y), int(to_x), int(to_y))
                x, y = to_x, to_y

    def lengths(self) -> Counter[str]:
        found = Counter[str]()
        for layer, (x, y, to_x, to_y) in self.pieces():
            found[layer] += abs(to_x - x) + abs(to_y - y)
        return +found


@dataclass(frozen=True)
class Routed:
    """`cells` has each instance's master, corner and orientation, and `ports` each port's shape as a wire."""

    head: str
    units: int
    height: int
    cells: dict[str, tuple[str, int, int, str]]
    ports: dict[str, str]
    nets: dict[str, Net]

    def at_ports(self) -> dict[str, Net]:
        return {pin: net for net in self.nets.values() for owner, pin in net.pins if owner == "PIN"}


def read_routed(path: Path) -> Routed:
    text = path.read_text(encoding="utf-8")

    def entries(section: str) -> list[str]:
        body = text.partition(f"\n{section} ")[2].partition(f"\nEND {section}")[0]
        return [entry.strip().removeprefix("- ") for entry in body.split(";")[1:-1]]

    cells, ports, nets = {}, {}, {}
    for entry in entries("COMPONENTS"):
        name, master, *_, x, y, _, orientation = entry.split()
        cells[name] = master, int(x), int(y), orientation
    for entry in entries("PINS"):
        if shape := re.search(
            r"LAYER (\S+) \( (.*?) \) \( (.*?) \).*?(?:PLACED|FIXED) (\(.*?\))", entry, re.S
        ):
            ports[entry.split()[0]] = f"{shape[1]} {shape[4]} RECT ( {shape[2]} {shape[3]} )"
    for entry in entries("NETS"):
        connections, _, wires = entry.partition("+ ROUTED ")
        pins = re.findall(r"\( (\S+) (\S+) \)", connections)
        nets[entry.split()[0]] = Net(pins, re.split(r"\s+NEW ", wires) if wires else [])
    head = text.partition("\nCOMPONENTS ")[0]
    units, height = (re.findall(pattern, head)[0] for pattern in (r"MICRONS (\d+)", r"DIEAREA .* (\d+) \) ;"))
    return Routed(head, int(units), int(height), cells, ports, nets)
