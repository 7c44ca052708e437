"""A cell as ngspice sees it: transistors and capacitances extracted from its GDS, with their models."""

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

from fftforge.errors import ToolError
from fftforge.pdk_config.sky130 import kit, openram, views

__all__ = ["Circuit", "Corner", "Transistor", "build_circuit", "model_name", "modelled", "pins"]

_SUPPLIES = {"VPWR": "vdd", "VPB": "vdd", "VGND": "0", "VNB": "0", "VSUBS": "0"}
_UNITS = {"m": 1, "ad": 1e-12, "as": 1e-12} | dict.fromkeys(("w", "l", "pd", "ps", "sa", "sb"), 1e-6)
_BIN_LIMITS = ("lmin", "lmax", "wmin", "wmax")


@dataclass(frozen=True)
class Corner:
    """Process, temperature and supply, from a name such as `tt_025C_1v80`."""

    name: str

    @property
    def process(self) -> str:
        return self.name.split("_")[0]

    @property
    def celsius(self) -> float:
        return float(self.name.split("_")[1].removesuffix("C").replace("n", "-"))

    @property
    def volts(self) -> float:
        return float(self.name.split("_")[2].replace("v", "."))


class Transistor(NamedTuple):
    """`nets` are the drain, the gate, the source and the body. `sizes` have SPICE's names, and are in um."""

    device: str
    nets: tuple[str, ...]
    sizes: dict[str, float]


@dataclass(frozen=True)
class Circuit:
    """`netlist` is flat, complete with its models, and powered from the node `vdd`."""

    cell: str
    corner: Corner
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    netlist: str


def pins(packages: Path, cell: str, direction: str) -> tuple[str, ...]:
    folder = views.cell_file(packages / kit.CELL_LIBRARY, cell, "gds").parent
    ports = json.loads((folder / "definition.json").read_text())["ports"]
    return tuple(name for kind, name, way, *_ in ports if kind == "signal" and way == direction)


def build_circuit(packages: Path, extracted: Path, cell: str, corner: Corner) -> Circuit:
    """The cell that `extract` wrote into the folder `extracted`, at one corner."""
    nodes = dict(_SUPPLIES)
    inputs, outputs = pins(packages, cell, "input"), pins(packages, cell, "output")
    nodes |= {pin: pin for pin in (*inputs, *outputs)}
    lines, transistors = [], []
    for line in (extracted / f"{cell}.spice").read_text().replace("\n+", " ").splitlines():
        if not line.startswith(("X", "C", "D")):
            continue
        name, *words = line.partition("**")[0].split()
        terminals = [word for word in words if "=" not in word]
        kind = terminals.pop()
        joined = [nodes.setdefault(each, f"n{len(nodes)}") for each in terminals]
        sizes = {key: float(value) for key, _, value in (word.partition("=") for word in words) if value}
        if name.startswith("C"):
            lines.append(f"{name} {' '.join(joined)} {kind}")
            continue
        if "diode" in kind:
            # The same junction as an nfet's drain, so a small transistor that is off stands in for it.
            joined, kind = [joined[1], "0", "0", "0"], "nfet_01v8"
            sizes = {"w": 0.36, "l": 0.15, "ad": sizes["area"] * 1e-12, "pd": sizes["perim"] * 1e-6}
        if "fet" in kind:
            transistors.append(Transistor(kind, tuple(joined), sizes))
    return Circuit(
        cell, corner, inputs, outputs, "\n".join([*lines, modelled(packages, corner, transistors)])
    )


def modelled(packages: Path, corner: Corner, transistors: Iterable[Transistor]) -> str:
    """SPICE for these transistors, and their models."""
    models: dict[str, str] = {}
    lines = []
    for number, (kind, nets, sizes) in enumerate(transistors):
        model = _model(packages, model_name(kind), corner.process, sizes["w"], sizes["l"])
        geometry = " ".join(f"{key}={sizes[key] * unit:.6g}" for key, unit in _UNITS.items() if key in sizes)
        # The models' sheet resistance is one ohm, so a count of squares is a resistance.
        squares = f"nrd={sizes.get('rd', 0)} nrs={sizes.get('rs', 0)}"
        name = models.setdefault(model, f"fet{len(models)}")
        lines.append(f"M{number} {' '.join(nets)} {name} {geometry} {squares}")
    used, values = set(re.findall(r"sky130_\w+", "".join(models))), _parameters(packages, corner.process)
    lines += [f".param {name}={values.get(name, 0)}" for name in sorted(used)]
    return "\n".join([*lines, *(f".model {name} {model}" for model, name in models.items())])


def model_name(device: str) -> str:
    """Magic and the bit cells' netlists have other names for some devices."""
    name = device.removeprefix("sky130_fd_pr__").replace("special_pfet_pass", "special_pfet_latch")
    return name if name in openram.BIT_CELL_DEVICES else name.removeprefix("special_")


@cache
def _parameters(packages: Path, process: str) -> dict[str, str]:
    """Those that some models leave open. The one that is missing here is 0, unless a gate is turned."""
    files = ("parameters/lod.spice", f"corners/{process}/specialized_cells.spice")
    text = "".join((packages / kit.TRANSISTORS / "models" / name).read_text() for name in files)
    return dict(re.findall(r"^\+ (\w+) = (\S+)", text, re.MULTILINE))


def _model(packages: Path, device: str, process: str, width: float, length: float) -> str:
    """The one bin of the foundry's model that covers this size. ngspice takes seconds to load them all."""
    for polarity, values in _bins(packages, device, process):
        shortest, longest, narrowest, widest = (round(float(values[key]) * 1e6, 4) for key in _BIN_LIMITS)
        if shortest <= length < longest and narrowest <= width < widest:
            # The well's 50 ohms change no delay that shows, and would add three nodes to each transistor.
            kept = {key: value for key, value in values.items() if key not in _BIN_LIMITS} | {"rbodymod": "0"}
            return polarity + "".join(f"\n+ {key}={value}" for key, value in kept.items())
    raise ToolError(f"the {process} model of {device} has no bin for {width} by {length} um")


@cache
def _bins(packages: Path, device: str, process: str) -> list[tuple[str, dict[str, str]]]:
    suffix = "" if device in openram.BIT_CELL_DEVICES else f"__{process}"
    path = packages / kit.TRANSISTORS / "cells" / device / f"sky130_fd_pr__{device}{suffix}.pm3.spice"
    text = re.sub(r"^\*.*\n", "", path.read_text(), flags=re.MULTILINE)
    text = re.sub(r"\{([^{}]*?)\+MC_MM_SWITCH[^{}]*\}", r"{\1}", text)  # No random mismatch.
    cards = re.findall(r"^\.model \S+ ([np]mos)\s*\n((?:\+.*\n)+)", text, flags=re.MULTILINE)
    return [(polarity, dict(re.findall(r"(\w+)\s*=\s*(\S+)", card))) for polarity, card in cards]
