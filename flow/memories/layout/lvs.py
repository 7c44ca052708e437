"""Comparing the transistors of a macro's GDS with its SPICE.

KLayout reads the SPICE. Its own comparer does not end on the many like gates of the delay chain.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from klayout import db

from fftforge.pdk_config import openram
from fftforge.pdk_config.characterize.circuit import Transistor, model_name

__all__ = ["compare"]

_TERMINALS = "DGSB"


class _Transistors(db.NetlistSpiceReaderDelegate):
    """The process's transistors are subcircuits in SPICE."""

    def wants_subcircuit(self, name: str) -> bool:
        return "FET_" in name

    def element(
        self, circuit: Any, _kind: str, name: str, model: str, _value: float, nets: Sequence[Any], sizes: Any
    ) -> bool:
        netlist, device = circuit.netlist(), model_name(model.lower())
        if not (kind := netlist.device_class_by_name(device)):
            kind = db.DeviceClassMOS4Transistor()
            kind.name = device
            netlist.add(kind)
        made = circuit.create_device(kind)
        for terminal, net in zip(_TERMINALS, nets, strict=True):
            made.connect_terminal(terminal, net)
        made.set_parameter("W", 1e6 * sizes["W"] * sizes.get("M", 1))
        made.set_parameter("L", 1e6 * sizes["L"])
        return True


class _Whole(NamedTuple):
    """A transistor with its fingers joined. Its `ends` are the drain and the source, in either order."""

    kind: tuple[str, float, float]
    ends: frozenset[str]
    gate: str
    body: str


def _read_schematic(spice: Path) -> tuple[list[Transistor], list[str]]:
    """Its transistors, with each net named after the instances around it; and its pins."""
    netlist = db.Netlist()
    netlist.read(str(spice), db.NetlistSpiceReader(_Transistors()))
    netlist.flatten()
    top = netlist.circuit_by_name(spice.name.partition(".")[0])
    transistors = [
        Transistor(
            each.device_class().name.lower(),
            tuple(each.net_for_terminal(terminal).expanded_name().lower() for terminal in _TERMINALS),
            {"w": each.parameter("W"), "l": each.parameter("L")},
        )
        for each in top.each_device()
    ]
    return transistors, [pin.name().lower() for pin in top.each_pin()]


def _switches(transistor: Transistor) -> bool:
    """Where gates pass the ends of a bit cell's diffusion, Magic and the foundry count other slivers."""
    drain, gate, source, _ = transistor.nets
    is_idle = drain == source or (gate == openram.GROUND_PIN and "nfet" in transistor.device)
    return not (is_idle and transistor.device in openram.BIT_CELL_DEVICES)


def _wholes(transistors: Iterable[Transistor], names: Mapping[str, str]) -> list[_Whole]:
    widths = defaultdict[tuple[str, float, frozenset[str], str, str], float](float)
    for device, nets, sizes in filter(_switches, transistors):
        drain, gate, source, body = (names.get(net, net) for net in nets)
        widths[device, round(sizes["l"], 3), frozenset((drain, source)), gate, body] += sizes["w"]
    return [
        _Whole((device, round(width, 3), length), ends, gate, body)
        for (device, length, ends, gate, body), width in widths.items()
    ]


def _by_surroundings(wholes: list[_Whole], pins: Collection[str]) -> list[str]:
    """The nets, in an order that follows only from how they are connected, however far, to the pins."""
    looks, kinds = defaultdict(int, {pin: hash(pin) for pin in pins}), 0
    while True:
        seen = defaultdict(list)
        for kind, ends, gate, body in wholes:
            look = hash((kind, frozenset(looks[end] for end in ends), looks[gate], looks[body]))
            for role, nets in enumerate((ends, [gate], [body])):
                for net in nets:
                    seen[net].append((look, role))
        looks.update(
            {net: hash((looks[net], *sorted(found))) for net, found in seen.items() if net not in pins}
        )
        before, kinds = kinds, len(set(looks.values()))
        if kinds == before:
            return sorted(seen.keys() - set(pins), key=lambda net: (looks[net], net))


def compare(transistors: Sequence[Transistor], spice: Path) -> dict[str, str] | None:
    """The schematic's name for each net, if the kinds, sizes and connections of all transistors agree."""
    schematic, pins = _read_schematic(spice)
    wanted = _wholes(schematic, {})
    ours, theirs = (_by_surroundings(wholes, set(pins)) for wholes in (_wholes(transistors, {}), wanted))
    names = dict(zip(ours, theirs, strict=False))
    agree = len(ours) == len(theirs) and Counter(_wholes(transistors, names)) == Counter(wanted)
    return names if agree else None
