"""Putting the cells of hardened blocks in the place of their instances."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from fftforge.flow.netlist.hierarchy import bound_ports
from fftforge.flow.netlist.model import Cell, Netlist
from fftforge.flow.netlist.sdf import Delays

__all__ = ["Flat", "flatten"]


@dataclass(frozen=True)
class Flat:
    """The outer nets keep their numbers. `nets` has, for each instance, the new number of each inner net."""

    netlist: Netlist
    delays: Delays
    nets: dict[Cell, list[int]]


def flatten(netlist: Netlist, delays: Delays, blocks: Mapping[str, Flat]) -> Flat:
    """`blocks` is by module name. Other macros stay as they are."""
    if not blocks:
        return Flat(netlist, delays, {})
    outer = replace(netlist, cells=[cell for cell in netlist.cells if cell.module not in blocks])
    outer.names = list(netlist.names)
    flat = Flat(outer, Delays(dict(delays.wires), dict(delays.arcs), dict(delays.checks)), {})
    for instance in netlist.cells:
        if instance.module in blocks:
            _expand(flat, instance, blocks[instance.module])
    return flat


def _expand(flat: Flat, instance: Cell, block: Flat) -> None:
    prefix, given, arrivals = f"{instance.name}/", {0: 0, 1: 1}, {}
    for bit, (inner, outer) in bound_ports(instance, block.netlist).items():
        given[inner], arrivals[inner] = outer, flat.delays.wires.get((instance.name, bit), (0, 0))
    nets = flat.nets[instance] = [
        given[net] if net in given else flat.netlist.new_net(prefix + name)
        for net, name in enumerate(block.netlist.names)
    ]
    for cell in block.netlist.cells:
        pins = {pin: nets[net] for pin, net in cell.pins.items()}
        flat.netlist.cells.append(replace(cell, name=prefix + cell.name, pins=pins))
        for pin in cell.inputs:
            outside, inside = (
                arrivals.get(cell.pins[pin], (0, 0)),
                block.delays.wires.get((cell.name, pin), (0, 0)),
            )
            flat.delays.wires[prefix + cell.name, pin] = outside[0] + inside[0], outside[1] + inside[1]
    flat.delays.arcs |= {(prefix + key[0], *key[1:]): time for key, time in block.delays.arcs.items()}
    flat.delays.checks |= {(prefix + key[0], *key[1:]): time for key, time in block.delays.checks.items()}
