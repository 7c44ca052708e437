"""Each net of a netlist as a function of its inputs and stored bits, with some inputs held."""

from collections.abc import Mapping

from fftforge.errors import InputError
from fftforge.flow.netlist.functions import everything, variable
from fftforge.flow.netlist.graph import Graph
from fftforge.flow.netlist.model import Cell, Netlist

__all__ = ["Symbolic", "logic_table"]


def logic_table(cell: Cell, output: str) -> int:
    """An output as a function of the inputs alone. A clock gate counts as an AND of clock and enable."""
    assert cell.type
    if cell.kind != "gate":
        return cell.type.tables[output]
    count = len(cell.inputs)
    return (
        cell.type.tables["next"] & variable(cell.inputs.index(cell.type.clock_pin), count) & everything(count)
    )


class Symbolic:
    """`nets` has each net's node in `graph`. Netlists that are built `beside` each other share variables."""

    def __init__(self, netlist: Netlist, held: Mapping[str, int], beside: "Symbolic | None" = None) -> None:
        self.graph: Graph = beside.graph if beside else Graph()
        self._variables: dict[tuple[str, str], int] = beside._variables if beside else {}
        self.nets = [0, 1] + [0] * (len(netlist.names) - 2)
        for name, net in netlist.port_bits("input").items():
            self.nets[net] = held[name] if name in held else self.variable("", name)
        for cell in netlist.of_kind("flop", "latch", "macro"):
            for pin in cell.outputs:
                self.nets[cell.pins[pin]] = (
                    self.function(cell, pin) if cell.type else self.variable(cell.name, pin)
                )
        cells = netlist.of_kind("logic", "gate")
        order = list(netlist.in_order(cells))
        if looped := set(cells) - set(order):
            raise InputError(f"{netlist.top}: logic forms a loop, at or before {min(c.name for c in looped)}")
        for cell in order:
            inputs = [self.nets[cell.pins[pin]] for pin in cell.inputs]
            for pin in cell.outputs:
                self.nets[cell.pins[pin]] = self.graph.share(logic_table(cell, pin), inputs)

    def variable(self, cell: str, pin: str = "IQ") -> int:
        """A cell's stored bit, a macro's output, or with no cell an input port."""
        if (cell, pin) not in self._variables:
            self._variables[cell, pin] = self.graph.add()
        return self._variables[cell, pin]

    def function(self, cell: Cell, name: str) -> int:
        """One of a storage cell's `functions`; 0 if it has none of that name."""
        assert cell.type
        inputs = [*(self.nets[cell.pins[pin]] for pin in cell.inputs), self.variable(cell.name)]
        return self.graph.share(cell.type.tables.get(name, 0), inputs)
