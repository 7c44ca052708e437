"""A flat netlist of standard cells and macros."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from fftforge.errors import InputError
from fftforge.flow.netlist.library import CLOCK_GATE, CellType, Library

__all__ = ["Cell", "Netlist", "Pin", "Port"]


@dataclass(eq=False)
class Cell:
    """`pins` gives each connected pin's net. A macro has no `type`; its bus pins are `name[i]`, i from 0."""

    name: str
    module: str
    type: CellType | None
    pins: dict[str, int]
    macro_outputs: tuple[str, ...] = ()

    @property
    def kind(self) -> str:
        return self.type.kind if self.type else "macro"

    @property
    def inputs(self) -> tuple[str, ...]:
        return self.type.inputs if self.type else tuple(p for p in self.pins if p not in self.macro_outputs)

    @property
    def outputs(self) -> tuple[str, ...]:
        """Those that are connected."""
        return (
            tuple(pin for pin in self.type.outputs if pin in self.pins) if self.type else self.macro_outputs
        )


Pin = tuple[Cell, str]


@dataclass
class Port:
    """`nets` starts at the rightmost bit. `span` is the declared [left:right], if there is one."""

    direction: str
    nets: list[int]
    span: tuple[int, int] | None = None

    def bit_names(self, name: str) -> list[str]:
        if not self.span:
            return [name]
        left, right = self.span
        return [f"{name}[{right + (at if left >= right else -at)}]" for at in range(len(self.nets))]


@dataclass
class Netlist:
    """A net is an index into `names`. Nets 0 and 1 are the constants."""

    top: str
    library: Library
    ports: dict[str, Port] = field(default_factory=dict)
    cells: list[Cell] = field(default_factory=list)
    names: list[str] = field(default_factory=lambda: ["1'b0", "1'b1"])

    def new_net(self, name: str) -> int:
        self.names.append(name)
        return len(self.names) - 1

    def port_bits(self, direction: str) -> dict[str, int]:
        return {
            bit: net
            for name, port in self.ports.items()
            if port.direction == direction
            for bit, net in zip(port.bit_names(name), port.nets, strict=True)
        }

    def input_net(self, name: str) -> int:
        """The net of a one-bit input, such as the clock."""
        inputs = self.port_bits("input")
        if name not in inputs:
            known = ", ".join(name for name, port in self.ports.items() if port.direction == "input")
            raise InputError(f"{self.top} has no one-bit input named {name}; its inputs are {known}")
        return inputs[name]

    def of_kind(self, *kinds: str) -> list[Cell]:
        return [cell for cell in self.cells if cell.kind in kinds]

    def drivers(self) -> dict[int, Pin]:
        return {cell.pins[pin]: (cell, pin) for cell in self.cells for pin in cell.outputs}

    def readers(self) -> list[list[Pin]]:
        found: list[list[Pin]] = [[] for _ in self.names]
        for cell in self.cells:
            for pin in cell.inputs:
                found[cell.pins[pin]].append((cell, pin))
        return found

    def clock_tree(self, clock: str) -> set[Cell]:
        """The buffers, clock gates and other logic that the clock passes through."""
        readers, unvisited, found = self.readers(), [self.input_net(clock)], set()
        while unvisited:
            for cell, pin in readers[unvisited.pop()]:
                if cell not in found and (
                    cell.kind == "logic" or (cell.kind, pin) == ("gate", CLOCK_GATE.inputs[0])
                ):
                    found.add(cell)
                    unvisited += [cell.pins[output] for output in cell.outputs]
        return found

    def in_order(self, cells: Iterable[Cell]) -> Iterator[Cell]:
        """Each of `cells` after those of them that drive it. Cells in a loop, or after one, are left out."""
        cells = list(cells)
        waiting: dict[int, list[Cell]] = {cell.pins[pin]: [] for cell in cells for pin in cell.outputs}
        missing = dict.fromkeys(cells, 0)
        for cell in cells:
            for pin in cell.inputs:
                if cell.pins[pin] in waiting:
                    waiting[cell.pins[pin]].append(cell)
                    missing[cell] += 1
        ready = [cell for cell in cells if not missing[cell]]
        for cell in ready:
            yield cell
            for pin in cell.outputs:
                for reader in waiting[cell.pins[pin]]:
                    missing[reader] -= 1
                    if not missing[reader]:
                        ready.append(reader)
