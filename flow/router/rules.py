"""The track grid, and the design rules and antenna areas that LEF files give. Lengths are in nm."""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

from fftforge.pdk_config import TECHNOLOGY

__all__ = [
    "METALS",
    "ORIGIN",
    "PITCH",
    "TRACKS",
    "PinAreas",
    "Rect",
    "Rules",
    "Unsuitable",
    "antenna_areas",
    "read_rules",
]

Rect = tuple[int, int, int, int]

ORIGIN, PITCH, TRACKS = TECHNOLOGY.grid.origin, TECHNOLOGY.grid.pitch, TECHNOLOGY.grid.tracks
METALS = tuple(metal.name for metal in TECHNOLOGY.metals[: len(TRACKS)])
# From the layer of the cells' pins upwards. tcl/wires.tcl draws these.
_VIAS = tuple(layer.router_via for layer in TECHNOLOGY.layers)
_NO_PAD = (0, 0, 0, 0)


class Unsuitable(Exception):
    """This router cannot take the design, though a gridless one may."""


@dataclass(frozen=True)
class Rules:
    """`metals` holds each layer's numbers in the order in which the engine reads them."""

    metals: list[list[int]]
    contact_size: int
    contact_pitch: int
    contact_pad: Rect


class PinAreas(NamedTuple):
    """What lies behind a pin, in thousandths of a um2. `metals` has the side area on each of METALS."""

    gate: int = 0
    diffusion: int = 0
    metals: tuple[int, ...] = (0,) * len(METALS)


def read_rules(technology_lef: str) -> Rules:
    text = re.sub("#.*", "", technology_lef)
    contact = _section(text, "LAYER", str(TECHNOLOGY.layers[0].via_above))
    size, spacing = (_numbers(contact, name)[0] for name in ("WIDTH", "SPACING"))
    metals = []
    for index, name in enumerate(METALS):
        layer = _section(text, "LAYER", name)
        spacings = _numbers(layer, "SPACINGTABLE")
        antenna = _numbers(layer, "ANTENNADIFFSIDEAREARATIO")
        least_diffusion, diode_ratio, most_diffusion, most_ratio = antenna[-4:]
        metals.append(
            [
                _numbers(layer, "WIDTH")[0],
                spacings[2],
                spacings[-1],
                1000 * _numbers(layer, "AREA")[0],
                _numbers(layer, "THICKNESS")[0],
                int("HORIZONTAL" in layer),
                *TRACKS[index],
                antenna[1] // 1000,
                diode_ratio // 1000,
                (most_ratio - diode_ratio) // (most_diffusion - least_diffusion),
                *(_pad(text, _VIAS[index + 1], name) if index + 1 < len(METALS) else _NO_PAD),
                *(_pad(text, _VIAS[index], name) if index else _NO_PAD),
            ]
        )
    return Rules(metals, size, size + spacing, _pad(text, _VIAS[0], METALS[0]))


def antenna_areas(lef: str, bare_ratio: float = math.inf) -> dict[tuple[str, str], PinAreas]:
    """By master and pin. A block's own metal uses up some of what its gates bear, at `bare_ratio` to one."""
    areas = {}
    for master in re.split(r"^\s*MACRO\s+", lef, flags=re.M)[1:]:
        for pin in re.split(r"^\s*PIN\s+", master, flags=re.M)[1:]:
            gates, diffusion = (
                sum(1000 * float(area) for area in re.findall(rf"ANTENNA{kind}AREA\s+([\d.]+)", pin))
                for kind in ("GATE", "DIFF")
            )
            found = re.findall(r"ANTENNAPARTIALMETALSIDEAREA\s+([\d.]+)\s+LAYER\s+(\w+)", pin)
            sides = {layer: 1000 * float(area) for area, layer in found}
            gate = max(gates - max(sides.values(), default=0) / bare_ratio, gates / 2)
            metals = tuple(round(sides.get(layer, 0)) for layer in METALS)
            areas[master.split(None, 1)[0], pin.split(None, 1)[0]] = PinAreas(
                round(gate), round(diffusion), metals
            )
    return areas


def _section(text: str, kind: str, name: str) -> str:
    if found := re.search(rf"^{kind} {name}\s(.*?)^END {name}\s", text, re.M | re.S):
        return found[1]
    raise Unsuitable(f"the technology LEF has no {kind} {name}")


def _numbers(section: str, statement: str) -> list[int]:
    """In thousandths."""
    if found := re.search(rf"^\s*{statement}\s([^;]*);", section, re.M):
        return [round(1000 * float(word)) for word in re.findall(r"-?[\d.]+", found[1])]
    raise Unsuitable(f"a layer of the technology LEF has no {statement}")


def _pad(text: str, via: str, layer: str) -> Rect:
    x0, y0, x1, y1 = _numbers(_section(text, "VIA", via).partition(f"LAYER {layer} ;")[2], "RECT")
    return x0, y0, x1, y1
