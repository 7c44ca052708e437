"""The test ports, and the scan chains as found by tracing a netlist's logic."""

from dataclasses import dataclass

from fftforge.errors import InputError
from fftforge.flow.netlist.model import Cell, Netlist
from fftforge.flow.netlist.symbolic import Symbolic

__all__ = [
    "ENABLE",
    "MODE",
    "RESET",
    "SCAN_IN",
    "SCAN_OUT",
    "SHIFTING",
    "Chain",
    "looped_latches",
    "trace_chains",
]

ENABLE, SCAN_IN, SCAN_OUT, MODE, RESET = "scan_enable", "scan_in", "scan_out", "scan_mode", "scan_reset"
SHIFTING = {ENABLE: 1, MODE: 1, RESET: 0}


@dataclass(frozen=True)
class Chain:
    """`flops` starts at the port bit `start`. `inverted` says, for each flop and then for the port bit `end`,
    whether a bit arrives there inverted."""

    start: str
    end: str
    flops: list[Cell]
    inverted: list[int]


def looped_latches(netlist: Netlist) -> list[Cell]:
    """Those that would have no defined value if all latches were open at once."""
    settled = set(netlist.in_order(netlist.of_kind("logic", "gate", "latch")))
    return [cell for cell in netlist.of_kind("latch") if cell not in settled]


def trace_chains(netlist: Netlist, clock: str) -> list[Chain]:
    """Every flip-flop must be in a chain, and must be clocked and not reset while the chains shift."""
    netlist.input_net(clock)
    if missing := [name for name in (ENABLE, SCAN_IN, SCAN_OUT) if name not in netlist.ports]:
        raise InputError(
            f"{netlist.top} has no port {missing[0]}; `fftforge scan` or `scan: true` adds the chains"
        )
    shifting, flops = Symbolic(netlist, SHIFTING), netlist.of_kind("flop")
    for cell in flops:
        if shifting.function(cell, "clock") != shifting.variable("", clock):
            raise InputError(f"{netlist.top}: {cell.name} does not run from {clock} while the chains shift")
        if shifting.function(cell, "clear") or shifting.function(cell, "preset"):
            raise InputError(f"{netlist.top}: {cell.name} can be reset while the chains shift")
    unchained = {shifting.variable(cell.name): cell for cell in flops}
    starts = {shifting.variable("", name): name for name in netlist.ports[SCAN_IN].bit_names(SCAN_IN)}
    chains, port = [], netlist.ports[SCAN_OUT]
    for end, net in zip(port.bit_names(SCAN_OUT), port.nets, strict=True):
        node, flipped = shifting.graph.uninverted(shifting.nets[net])
        members, flips = [], [flipped]
        while node in unchained:
            members.append(unchained.pop(node))
            node, flipped = shifting.graph.uninverted(shifting.function(members[-1], "next"))
            flips.append(flipped)
        if node not in starts or not members:
            place = members[-1].name if members else "the port"
            raise InputError(f"{netlist.top}: the chain that ends at {end} is broken before {place}")
        inverted = [0]
        for flipped in reversed(flips):
            inverted.append(inverted[-1] ^ flipped)
        chains.append(Chain(starts.pop(node), end, members[::-1], inverted[1:]))
    if unchained:
        raise InputError(f"{netlist.top}: {next(iter(unchained.values())).name} is in no scan chain")
    return chains
