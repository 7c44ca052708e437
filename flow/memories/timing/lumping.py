"""A macro as a circuit that is small enough to simulate.

Only the first and the last word are used, and most bits of a word do the same. Nets that are driven alike
then have the same waveform, and can be joined. Their transistors lie in parallel, and become one.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from fftforge.flow.memories.layout.extraction import Extracted
from fftforge.pdk_config import openram
from fftforge.pdk_config.characterize.circuit import Transistor
from fftforge.pdk_config.characterize.transient import SUPPLY

__all__ = ["Lumped", "lump", "register"]

_RAILS = {openram.POWER_PIN: SUPPLY, openram.GROUND_PIN: "0"}
# In OpenRAM's schematic: what selects a row, with its port and its number; and a stored bit.
_SELECT = re.compile(r"bank0\.port_address(\d)\.row_decoder\.dec_and_(\d+)\.zb_int")
_STORED = re.compile(r".*\.bit_r\d+_c\d+\.q")
_SWAPPED = {"ad": "as", "as": "ad", "pd": "ps", "ps": "pd"}
_LEAST_COUPLING = 0.03  # Of a node's wires. A weaker one goes to ground, which keeps the matrix sparse.


@dataclass(frozen=True)
class Lumped:
    """`others` is SPICE for the capacitors and the stored bits."""

    transistors: list[Transistor]
    others: list[str]


def lump(circuit: Extracted, inputs: Mapping[str, str], probes: Mapping[str, str]) -> Lumped:
    """`inputs` and `probes` give the nodes of some nets. Inputs with one node are driven together."""
    transistors = [each for each in circuit.transistors if each.nets[0] != each.nets[2]]
    nets = sorted({net for each in transistors for net in each.nets})
    nodes = _nodes(transistors, _RAILS | _idle_selects(nets) | dict(inputs), probes)
    stored = sorted({nodes[net] for net in nets if _STORED.fullmatch(net)})
    return Lumped(
        _joined(transistors, nodes), [*_capacitors(circuit, nodes), *(f".ic v({node})=0" for node in stored)]
    )


def register(circuit: Extracted) -> Lumped:
    """The flip-flop of the first data input, with the pins D, CLK and Q."""
    pins = {"din0[0]": "D", "clk_buf0": "CLK", "bank_din0_0": "Q"}
    inside = {
        net for each in circuit.transistors for net in each.nets if net.startswith("data_dff0.dff_r0_c0.")
    }
    nodes = _RAILS | pins | {net: f"n{number}" for number, net in enumerate(sorted(inside))}
    own = [each for each in circuit.transistors if inside & set(each.nets)]
    return Lumped(_joined(own, nodes), _capacitors(circuit, nodes))


def _idle_selects(nets: Iterable[str]) -> dict[str, str]:
    found = [match for net in nets if (match := _SELECT.fullmatch(net))]
    last = max((int(match[2]) for match in found), default=0)
    return {match[0]: f"idle{match[1]}" for match in found if 0 < int(match[2]) < last}


def _nodes(transistors: list[Transistor], fixed: dict[str, str], probes: Mapping[str, str]) -> dict[str, str]:
    """Splits the other nets into groups, until those of each group hang on like transistors."""
    drivers = defaultdict(list)
    for device, (drain, gate, source, _), sizes in transistors:
        for net, other in ((drain, source), (source, drain)):
            if net not in fixed:
                drivers[net].append((f"{device} {sizes['w']} {sizes['l']}", gate, other))
    nodes, count = {net: probes.get(net, "n") for net in drivers} | fixed, 0
    while True:
        groups: dict[object, str] = {}
        before, nodes = nodes, dict(fixed)
        for net, found in drivers.items():
            look = before[net], *sorted((kind, before[gate], before[other]) for kind, gate, other in found)
            nodes[net] = groups.setdefault(look, probes.get(net, f"n{len(groups)}"))
        if len(groups) == count:
            return nodes
        count = len(groups)


def _joined(transistors: Iterable[Transistor], nodes: Mapping[str, str]) -> list[Transistor]:
    alike = defaultdict(list)
    for device, nets, sizes in transistors:
        drain, gate, source, body = (nodes[net] for net in nets)
        if drain > source:
            drain, source, sizes = (
                source,
                drain,
                {_SWAPPED.get(key, key): value for key, value in sizes.items()},
            )
        alike[device, (drain, gate, source, body), sizes["w"], sizes["l"]].append(sizes)
    return [
        Transistor(
            device,
            nets,
            {key: sum(each[key] for each in group) / len(group) for key in _SWAPPED}
            | {"w": width, "l": length, "m": len(group)},
        )
        for (device, nets, width, length), group in alike.items()
    ]


def _capacitors(circuit: Extracted, nodes: Mapping[str, str]) -> list[str]:
    between, totals = defaultdict[tuple[str, str], float](float), defaultdict[str, float](float)
    for first, second, pf in circuit.capacitors:
        one, other = sorted(nodes.get(net, "0").replace(SUPPLY, "0") for net in (first, second))
        if one != other:
            between[one, other] += pf
            totals[one] += pf
            totals[other] += pf
    for (one, other), pf in list(between.items()):
        if one != "0" and pf < _LEAST_COUPLING * min(totals[one], totals[other]):
            del between[one, other]
            between["0", one] += pf
            between["0", other] += pf
    return [f"C{one}_{other} {one} {other} {pf:.5g}p" for (one, other), pf in between.items()]
