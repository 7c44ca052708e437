"""What a netlist does in one cycle, in a form that does not depend on where its clock gates are."""

from fftforge.flow.netlist.functions import BUFFER, INVERTER
from fftforge.flow.netlist.model import Cell, Netlist
from fftforge.flow.netlist.symbolic import Symbolic

__all__ = ["behaviour"]

_AND, _CHOICE = 0b1000, 0b11011000  # Of select, the value for 1 and the value for 0.


def behaviour(netlist: Netlist, symbolic: Symbolic) -> dict[tuple[str, str], int]:
    """The node of each output, of each macro's inputs, and of all that decides what each register holds."""
    graph, drivers = symbolic.graph, netlist.drivers()

    def clocking(cell: Cell) -> tuple[int, int]:
        """The clock before all gates, and whether they let it pass."""
        assert cell.type
        net, is_inverted, enable = cell.pins[cell.type.clock_pin], not cell.type.clock_level, 1
        while net in drivers and (driver := drivers[net][0]).type:
            if driver.kind == "gate" and not is_inverted:
                enable = graph.share(_AND, [enable, symbolic.function(driver, "next")])
                net = driver.pins[driver.type.clock_pin]
            elif driver.kind == "logic" and len(driver.inputs) == 1:
                is_inverted ^= driver.type.tables[drivers[net][1]] == INVERTER
                net = driver.pins[driver.inputs[0]]
            else:
                break
        return graph.share(INVERTER if is_inverted else BUFFER, [symbolic.nets[net]]), enable

    found = {("", name): symbolic.nets[net] for name, net in netlist.port_bits("output").items()}
    for cell in netlist.of_kind("flop", "latch"):
        found[cell.name, "clock"], enable = clocking(cell)
        taken = [enable, symbolic.function(cell, "next"), symbolic.variable(cell.name)]
        found[cell.name, "next value"] = graph.share(_CHOICE, taken)
        found |= {(cell.name, name): symbolic.function(cell, name) for name in ("clear", "preset")}
    for cell in netlist.of_kind("macro"):
        found |= {(cell.name, pin): symbolic.nets[cell.pins[pin]] for pin in cell.inputs}
    return found
