"""What a test pattern does to a netlist, as combinational logic with a place for each fault.

Shifting opens every clock gate, so after a load each latch holds what the flip-flops feed it, and all words
of a memory are equal. With two capture cycles the first can write one word, and the second read any.
"""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache

from fftforge.flow.dft.chains import ENABLE, MODE, RESET, Chain, looped_latches
from fftforge.flow.netlist.functions import BUFFER, everything, reduced, variable
from fftforge.flow.netlist.graph import Graph
from fftforge.flow.netlist.library import CellType
from fftforge.flow.netlist.model import Cell, Netlist, Pin
from fftforge.flow.netlist.symbolic import logic_table

__all__ = ["OUTPUT", "Frames", "Model", "Unconstrained"]

OUTPUT = -1


@cache
def _used(table: int, inputs: int) -> tuple[int, tuple[int, ...]]:
    table, signals = reduced(table, range(2, inputs + 2))
    return table, tuple(signal - 2 for signal in signals)


@cache
def _after_pulse(cell_type: CellType, is_open: bool = False) -> int:
    """The stored bit after a cycle, from the inputs while the clock is high, and the bit before."""
    tables, count = cell_type.tables, len(cell_type.inputs) + 1
    loads = everything(count) if is_open else tables["clock"]
    loaded = loads & tables["next"] | ~loads & variable(count - 1, count)
    return (loaded | tables.get("preset", 0)) & ~tables.get("clear", 0)


class Model:
    """`variables` are what a test sets and `observed` what it sees, as nodes of `graph`.

    `sites` says where a fault on a pin acts: at a node's input of some position, or at its OUTPUT.
    """

    def __init__(self) -> None:
        self.graph = Graph()
        self.variables: list[int] = []
        self.observed: list[int] = []
        self.sites: dict[Pin, list[tuple[int, int]]] = defaultdict(list)

    def _variable(self) -> int:
        self.variables.append(self.graph.add())
        return self.variables[-1]

    def _node(self, cell: Cell, table: int, nodes: list[int], output: str | None = None) -> int:
        """A function of `nodes`, which are the cell's inputs and then perhaps its stored bit."""
        table, used = _used(table, len(nodes))
        node, pins = self.graph.add(table, [nodes[index] for index in used]), cell.inputs
        for position, index in enumerate(used):
            if index < len(pins):
                self.sites[cell, pins[index]].append((node, position))
        if output:
            self.sites[cell, output].append((node, OUTPUT))
        return node

    def _logic(self, cell: Cell, nets: list[int]) -> None:
        inputs = [nets[cell.pins[pin]] for pin in cell.inputs]
        for pin in cell.outputs:
            nets[cell.pins[pin]] = self._node(cell, logic_table(cell, pin), inputs, pin)

    def _show(self, cell: Cell, stored: int, nets: list[int]) -> None:
        assert cell.type
        for pin in cell.outputs:
            nets[cell.pins[pin]] = self._node(
                cell, cell.type.tables[pin], [0] * len(cell.inputs) + [stored], pin
            )


class Frames(Model):
    """A load, `captures` clock pulses and an unload. With no captures, `scan_reset` pulses instead.

    `loaded` and `unloaded` have a node for each flip-flop, chain after chain. `inputs` and `outputs` have,
    for each cycle, a node for each port bit. Of the inputs only `scan_enable` may differ between cycles.
    """

    def __init__(self, netlist: Netlist, chains: list[Chain], clock: str, captures: int) -> None:
        super().__init__()
        self.captures = captures
        flops = [flop for chain in chains for flop in chain.flops]
        looped = set(looped_latches(netlist))
        order = list(
            netlist.in_order(c for c in netlist.of_kind("logic", "gate", "latch") if c not in looped)
        )
        held = {clock: int(captures > 0), MODE: 1, RESET: int(not captures)}
        ports = netlist.port_bits("input")
        given = {name: held[name] if name in held else self._variable() for name in ports}
        stored = {flop: self._variable() for flop in flops}
        self.loaded = list(stored.values())
        self.inputs: list[Mapping[str, int]] = []
        self.outputs: list[Mapping[str, int]] = []
        opened: dict[Cell, int] = {}
        for cycle in range(max(captures, 1)):
            given = given | {ENABLE: self._variable()} if cycle else given
            nets = [0, 1] + [0] * (len(netlist.names) - 2)  # Bypassed outputs stay 0; nothing sees them.
            for name, net in ports.items():
                nets[net] = given[name]
            for flop in flops:
                self._show(flop, stored[flop], nets)
            for cell in order:
                if cell.kind != "latch":
                    self._logic(cell, nets)
                    continue
                assert cell.type
                inputs = [nets[cell.pins[pin]] for pin in cell.inputs]
                # It was the cycle before whose enable opened the latch for this one.
                at = cell.inputs.index(cell.type.clock_pin)
                inputs[at], opened[cell] = opened.get(cell, 0), inputs[at]
                stored[cell] = self._node(
                    cell, _after_pulse(cell.type, not cycle), [*inputs, stored.get(cell, 0)]
                )
                self._show(cell, stored[cell], nets)
            for flop in flops:
                assert flop.type
                inputs = [*(nets[flop.pins[pin]] for pin in flop.inputs), stored[flop]]
                stored[flop] = self._node(flop, _after_pulse(flop.type), inputs)
            self.inputs.append({name: node for name, node in given.items() if name != clock})
            # A reset changes the outputs at once, which this model does not follow.
            self.outputs.append(
                {name: nets[net] for name, net in netlist.port_bits("output").items() if captures}
            )
        self.unloaded = [stored[flop] for flop in flops]
        self.observed = [*self.unloaded, *(node for outputs in self.outputs for node in outputs.values())]


class Unconstrained(Model):
    """Every input and stored bit is free, and every pin of storage is seen. What hides here is redundant."""

    def __init__(self, netlist: Netlist) -> None:
        super().__init__()
        nets = [0, 1] + [0] * (len(netlist.names) - 2)
        storage = netlist.of_kind("flop", "latch", "gate", "macro")
        for net in netlist.port_bits("input").values():
            nets[net] = self._variable()
        for cell in storage:
            for pin in cell.outputs:
                nets[cell.pins[pin]] = node = self.graph.add(BUFFER, [self._variable()])
                self.sites[cell, pin].append((node, OUTPUT))
        for cell in netlist.in_order(netlist.of_kind("logic")):
            self._logic(cell, nets)
        for cell in storage:
            for pin in cell.inputs:
                self.observed.append(self.graph.add(BUFFER, [nets[cell.pins[pin]]]))
                self.sites[cell, pin].append((self.observed[-1], 0))
        self.observed += [nets[net] for net in netlist.port_bits("output").values()]
