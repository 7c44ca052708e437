"""A macro's files in the form that the other tools need. OpenRAM's own are not usable as they are."""

import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, fields
from pathlib import Path

from fftforge.errors import ToolError
from fftforge.flow.memories.layout.extraction import Extracted, extract
from fftforge.flow.memories.layout.lvs import compare
from fftforge.flow.memories.layout.mending import write_mended
from fftforge.flow.memories.layout.rules import rule_faults
from fftforge.flow.memories.openram import compiled
from fftforge.flow.memories.timing.liberty import liberty_text
from fftforge.flow.memories.timing.measure import MacroBench
from fftforge.flow.staleness import code_digest
from fftforge.flow.tools import cached_folder, digest, versions
from fftforge.flow.tools.cache import tell
from fftforge.hdl.memory.macro import Macro, MacroPins
from fftforge.hdl.signals import bits_for
from fftforge.pdk_config import TECHNOLOGY, openram
from fftforge.pdk_config.characterize.circuit import Corner
from fftforge.pdk_config.formats.lef import macro_sizes

__all__ = [
    "GROUND_PIN",
    "POWER_PIN",
    "MacroViews",
    "checked_circuit",
    "macro_views",
    "model_text",
    "outline_um",
]

POWER_PIN, GROUND_PIN = openram.POWER_PIN, openram.GROUND_PIN
_SUFFIXES = {"gds": "gds", "lef": "lef", "liberty": "lib", "model": "v", "black_box": "bb.v", "spice": "sp"}


@dataclass(frozen=True)
class MacroViews:
    """`liberty` is the typical corner's. `model` is OpenRAM's: read first, it replaces a core's own."""

    macro: Macro
    gds: Path
    lef: Path
    liberty: Path
    model: Path
    black_box: Path
    spice: Path

    @classmethod
    def at(cls, macro: Macro, folder: Path) -> "MacroViews":
        return cls(macro, **{view: folder / f"{macro.name}.{end}" for view, end in _SUFFIXES.items()})

    @property
    def libraries(self) -> dict[str, Path]:
        """By the name of the transistors' corner."""
        typical, *others = (name.partition("_")[2] for name in TECHNOLOGY.corners.names)
        return {typical: self.liberty} | {
            name: self.liberty.with_stem(f"{self.macro.name}__{name}") for name in others
        }

    def files(self) -> dict[str, Path]:
        corners = {f"liberty_{name}": path for name, path in self.libraries.items() if path != self.liberty}
        return {view: getattr(self, view) for view in _SUFFIXES} | corners


def outline_um(macro: Macro) -> tuple[float, float]:
    [size] = macro_sizes((compiled(macro) / f"{macro.name}.lef").read_text()).values()
    return size


def model_text(macro: Macro) -> str:
    model = (compiled(macro) / f"{macro.name}.v").read_text()
    quiet = _replaced(model, "parameter VERBOSE = 1", "parameter VERBOSE = 0")
    return f"`timescale 1ns/1ps\n`define {macro.guard}\n{quiet}"


def macro_views(macro: Macro) -> MacroViews:
    """From the cache. The first time, the macro is built, checked and simulated."""
    source = compiled(macro)
    recipe = digest(code_digest(__name__), repr(versions("magic", "klayout", "ngspice")))
    folder = cached_folder(f"macros/{source.name}-views-{recipe}", lambda to: _write_views(macro, source, to))
    return MacroViews.at(macro, folder)


def _write_views(macro: Macro, source: Path, folder: Path) -> None:
    """`source` holds what OpenRAM wrote."""
    views = MacroViews.at(macro, folder)
    abstract = _replaced(
        (source / views.lef.name).read_text(), "DATABASE MICRONS 2000", "DATABASE MICRONS 1000"
    )
    write_mended(source / views.gds.name, abstract, views.gds, views.lef)
    shutil.copyfile(source / f"{macro.name}.lvs.sp", views.spice)
    views.model.write_text(model_text(macro))
    views.black_box.write_text(_black_box(macro))
    tell(f"Checking {macro.name} by DRC and LVS; this is done once")
    bench, (width, height) = MacroBench(macro, checked_circuit(views, folder)), outline_um(macro)

    def simulate(corner: str) -> None:
        views.libraries[corner].write_text(liberty_text(bench, Corner(corner), width * height))
        tell(f"  {macro.name}: simulated at {corner}")

    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        list(pool.map(simulate, views.libraries))


def checked_circuit(views: MacroViews, folder: Path) -> Extracted:
    """The circuit in the GDS, by the schematic's names, if it passes DRC and LVS. Reports go to `folder`."""
    circuit, faults = extract(views.gds, folder), rule_faults(views.gds, folder)
    if (names := compare(circuit.transistors, views.spice)) is None:
        faults.append("its transistors are not those of its SPICE")
    if faults or not names:
        advice = [f"  reports: {folder}", "  try: `memory: latches`"]
        raise ToolError("\n".join([f"OpenRAM's {views.macro.name} is faulty: {'; '.join(faults)}", *advice]))
    return circuit.renamed(names)


def _replaced(text: str, old: str, new: str) -> str:
    if old not in text:
        raise ToolError(f"a file from OpenRAM lacks `{old}`")
    return text.replace(old, new)


def _black_box(macro: Macro) -> str:
    def port(name: str, width: int) -> str:
        bits = f"[{width - 1}:0] " if width > 1 else ""
        return f"    {'output' if name.startswith('dout') else 'input'} {bits}{name}"

    buses = {"addr": bits_for(macro.words), "din": macro.width, "dout": macro.width}
    ports = ",\n".join(port(pin.name, buses.get(pin.name[:-1], 1)) for pin in fields(MacroPins))
    supplies = f"`ifdef USE_POWER_PINS\n    inout {POWER_PIN},\n    inout {GROUND_PIN},\n`endif\n"
    return f"/// sta-blackbox\n(* blackbox *)\nmodule {macro.name} (\n{supplies}{ports}\n);\nendmodule\n"
