"""A netlist with its hardened blocks, and one numbering of all their nets, without copying any cell."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fftforge.errors import InputError
from fftforge.flow.netlist.model import Cell, Netlist
from fftforge.flow.netlist.sdf import Delays

__all__ = ["Hierarchy", "bound_ports"]


def bound_ports(instance: Cell, block: Netlist) -> dict[str, tuple[int, int]]:
    """For each connected port bit of a block: its net inside, and its net outside."""
    found, given = {}, {0: 0, 1: 1}
    for name, port in block.ports.items():
        for at, (bit, net) in enumerate(zip(port.bit_names(name), port.nets, strict=True)):
            if (pin := f"{name}[{at}]" if len(port.nets) > 1 else name) in instance.pins:
                if given.setdefault(net, instance.pins[pin]) != instance.pins[pin]:
                    raise InputError(f"{instance.module}: its port {bit} needs a driver of its own")
                found[bit] = net, instance.pins[pin]
    return found


@dataclass(frozen=True, eq=False)
class Hierarchy:
    """`blocks` is by module name. Nets have the numbers that `flatten` would give them."""

    netlist: Netlist
    blocks: Mapping[str, "Hierarchy"] = field(default_factory=dict)
    delays: Delays | None = None

    @cached_property
    def nets(self) -> dict[Cell, NDArray[np.int32]]:
        """For each instance of a block, the number of each net inside it."""
        found, count = {}, len(self.netlist.names)
        for instance in self.netlist.of_kind("macro"):
            if block := self.blocks.get(instance.module):
                numbers = found[instance] = np.full(block.net_count, -1, dtype=np.int32)
                for inner, outer in ((0, 0), (1, 1), *bound_ports(instance, block.netlist).values()):
                    numbers[inner] = outer
                own = np.flatnonzero(numbers < 0)
                numbers[own] = count + np.arange(len(own))
                count += len(own)
        return found

    @cached_property
    def net_count(self) -> int:
        return max([len(self.netlist.names), *(int(numbers.max()) + 1 for numbers in self.nets.values())])

    @cached_property
    def cell_count(self) -> int:
        own = sum(cell.type is not None for cell in self.netlist.cells)
        return own + sum(self.blocks[instance.module].cell_count for instance in self.nets)

    @cached_property
    def used_nets(self) -> NDArray[np.bool_]:
        """Whether each net is on a pin of a cell, and is not a constant."""
        used = np.zeros(self.net_count, dtype=bool)
        cells = (cell for cell in self.netlist.cells if cell not in self.nets)
        used[[net for cell in cells for net in cell.pins.values()]] = True
        for instance, numbers in self.nets.items():
            used[numbers[self.blocks[instance.module].used_nets]] = True
        used[:2] = False
        return used

    @cached_property
    def macros(self) -> list[Cell]:
        """Those with no netlist, at any level."""
        found = [cell for cell in self.netlist.of_kind("macro") if cell not in self.nets]
        for instance, numbers in self.nets.items():
            for cell in self.blocks[instance.module].macros:
                pins = {pin: int(numbers[net]) for pin, net in cell.pins.items()}
                found.append(replace(cell, name=f"{instance.name}/{cell.name}", pins=pins))
        return found
