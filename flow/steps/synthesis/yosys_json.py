"""Editing one module of a Yosys JSON netlist."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import count
from typing import Any

from fftforge.pdk_config import technology

__all__ = ["Bit", "Cell", "Netlist"]

Bit = int | str  # A net's number, or the constant "0", "1", "x" or "z".
Cell = dict[str, Any]


class Netlist:
    """Changes `module`, an entry of the JSON's "modules", in place."""

    def __init__(self, module: dict[str, Any]) -> None:
        self.cells: dict[str, Cell] = module["cells"]
        self.ports: dict[str, Any] = module["ports"]
        self._wires: dict[str, Any] = module["netnames"]
        nets = (bit for net in self._wires.values() for bit in net["bits"] if isinstance(bit, int))
        self._numbers = count(max(nets, default=1) + 1)

    def net(self) -> int:
        return next(self._numbers)

    def add(
        self,
        kind: str,
        inputs: dict[str, list[Bit]],
        outputs: dict[str, list[Bit]],
        *,
        prefix: str = "$added",
        **parameters: int,
    ) -> Cell:
        while (name := f"{prefix}{self.net()}") in self.cells:
            pass
        self.cells[name] = {
            "type": kind,
            "parameters": parameters,
            "port_directions": dict.fromkeys(inputs, "input") | dict.fromkeys(outputs, "output"),
            "connections": inputs | outputs,
        }
        return self.cells[name]

    def add_cell(
        self, kind: technology.Cell, inputs: Iterable[Bit], outputs: Iterable[Bit], prefix: str = "$added"
    ) -> Cell:
        """A standard cell, with a bit for each of its pins."""
        read, driven = (
            {pin: [bit] for pin, bit in zip(*side, strict=True)}
            for side in ((kind.inputs, inputs), (kind.outputs, outputs))
        )
        return self.add(kind.name, read, driven, prefix=prefix)

    def connect(self, targets: list[Bit], sources: list[Bit]) -> None:
        width = len(targets)
        self.add("$pos", {"A": sources}, {"Y": targets}, A_SIGNED=0, A_WIDTH=width, Y_WIDTH=width)

    def make_unsigned(self) -> None:
        """OpenSTA cannot read the word `signed`, which means nothing once all is mapped to cells."""
        for wire in (*self.ports.values(), *self._wires.values()):
            wire.pop("signed", None)

    def take(self, kind: str) -> list[Cell]:
        """Remove and return every cell of one type."""
        return [self.cells.pop(name) for name, cell in list(self.cells.items()) if cell["type"] == kind]

    def readers(self) -> dict[int, list[tuple[Cell, str, int]]]:
        """For each net, the cell inputs on it: the cell, its port and the bit of that port."""
        found = defaultdict(list)
        for cell in self.cells.values():
            for port, bits in cell["connections"].items():
                if cell.get("port_directions", {}).get(port) != "output":
                    for index, bit in enumerate(bits):
                        if isinstance(bit, int):
                            found[bit].append((cell, port, index))
        return dict(found)
