"""A cell as ngspice sees it: transistors and capacitances extracted from its GDS, with their models."""

import json
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from fftforge.errors import ToolError
from fftforge.pdk_config.sky130 import kit, views

__all__ = ["Circuit", "Corner", "build_circuit", "pins"]

_SUPPLIES = {"VPWR": "vdd", "VPB": "vdd", "VGND": "0", "VNB": "0", "VSUBS": "0"}
_MICRONS = {"w": 1e-6, "l": 1e-6, "ad": 1e-12, "as": 1e-12, "pd": 1e-6, "ps": 1e-6, "sa": 1e-6, "sb": 1e-6}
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
    models: dict[str, str] = {}
    lines = []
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
            device = kind.removeprefix("sky130_fd_pr__").removeprefix("special_")
            model = _model(packages, device, corner.process, sizes["w"], sizes["l"])
            # The models' sheet resistance is one ohm, so a count of squares is a resistance.
            squares = f"nrd={sizes.pop('rd', 0)} nrs={sizes.pop('rs', 0)}"
            geometry = " ".join(f"{key}={value * _MICRONS[key]:.6g}" for key, value in sizes.items())
            model_name = models.setdefault(model, f"fet{len(models)}")
            lines.append(f"M{name} {' '.join(joined)} {model_name} {geometry} {squares}")
    lines += [f".model {name} {model}" for model, name in models.items()]
    return Circuit(cell, corner, inputs, outputs, "\n".join(lines))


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
    path = packages / kit.TRANSISTORS / "cells" / device / f"sky130_fd_pr__{device}__{process}.pm3.spice"
    text = re.sub(r"^\*.*\n", "", path.read_text(), flags=re.MULTILINE)
    text = re.sub(r"\{([^{}]*?)\+MC_MM_SWITCH[^{}]*\}", r"\1", text)  # No random mismatch.
    cards = re.findall(r"^\.model \S+ ([np]mos)\s*\n((?:\+.*\n)+)", text, flags=re.MULTILINE)
    return [(polarity, dict(re.findall(r"(\w+)\s*=\s*(\S+)", card))) for polarity, card in cards]
