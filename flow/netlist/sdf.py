"""Reading the delays and timing checks of an SDF file, as OpenSTA writes it."""

import re
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from fftforge.errors import InputError

__all__ = ["Delays", "read_sdf"]

_VALUES = r"((?:\s*\([-\d.:e+ ]*\))+)"
_PORT = r"(?:\((posedge|negedge) )?(\w+)\)?"
_ENTRY = re.compile(
    r"\(INSTANCE ?((?:\\.|[^)\\])*)\)"
    rf"|\(INTERCONNECT \S+ (\S+){_VALUES}"
    rf"|\((IOPATH|SETUP|HOLD) {_PORT} {_PORT}{_VALUES}"
)
_PICOSECONDS = {"us": 1e6, "ns": 1e3, "ps": 1}
_EDGES = {"negedge": (0,), "posedge": (1,), None: (0, 1)}

Pair = tuple[int, int]  # Picoseconds for a falling edge and for a rising one.


@dataclass
class Delays:
    """`wires` is by instance and input pin, `arcs` by instance, input and output. `checks` is by instance,
    data pin, SETUP or HOLD, and the level that the pin moves to."""

    wires: dict[tuple[str, str], Pair] = field(default_factory=dict)
    arcs: dict[tuple[str, str, str], Pair] = field(default_factory=dict)
    checks: dict[tuple[str, str, str, int], int] = field(default_factory=dict)


def read_sdf(path: Path) -> Delays:
    """Of a min:typ:max triple this takes the middle, and of several delays for one path the longest."""
    try:
        text = path.read_text(encoding="utf-8", errors="replace")
    except OSError as error:
        raise InputError(f"{path}: cannot read the delays: {error.strerror}") from None
    found = re.search(r"\(TIMESCALE\s*([\d.]+)\s*([unp]s)", text)
    unit = float(found[1]) * _PICOSECONDS[found[2]] if found else 1e3

    @cache
    def pair(values: str) -> Pair:
        times = []
        for triple in re.findall(r"\((.*?)\)", values)[:2]:
            given = [float(part) for part in triple.split(":") if part.strip()] or [0]
            times.append(round(unit * given[len(given) // 2]))
        return times[-1], times[0]

    delays, cell = Delays(), ""
    for entry in _ENTRY.finditer(text):
        name, sink, wire, kind, edge, pin, _, other, values = entry.groups()
        if name is not None:
            cell = name.replace("\\", "")
        elif sink:
            owner, _, pin = sink.replace("\\", "").rpartition(".")
            delays.wires[owner, pin] = pair(wire)
        elif kind == "IOPATH":
            (fall, rise), before = pair(values), delays.arcs.get((cell, pin, other), (0, 0))
            delays.arcs[cell, pin, other] = max(fall, before[0]), max(rise, before[1])
        else:
            for level in _EDGES[edge]:
                delays.checks[cell, pin, kind, level] = pair(values)[0]
    return delays
