"""A macro's files in the form that the other tools need. OpenRAM's own are not usable as they are."""

import shutil
from dataclasses import dataclass, fields
from pathlib import Path

from fftforge.errors import ToolError
from fftforge.flow.memories.liberty import timing_library
from fftforge.flow.memories.openram import compiled
from fftforge.flow.tools import cached_folder, digest
from fftforge.hdl.memory.macro import Macro, MacroPins
from fftforge.hdl.signals import bits_for
from fftforge.pdk_config import openram
from fftforge.pdk_config.formats.lef import macro_sizes

__all__ = ["GROUND_PIN", "POWER_PIN", "MacroViews", "macro_views", "write_views"]

POWER_PIN, GROUND_PIN = openram.POWER_PIN, openram.GROUND_PIN
_SUFFIXES = {"gds": "gds", "lef": "lef", "liberty": "lib", "model": "v", "black_box": "bb.v", "spice": "sp"}


@dataclass(frozen=True)
class MacroViews:
    """`liberty` has timing and no power. `model` is OpenRAM's: read first, it replaces a core's own."""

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

    def files(self) -> dict[str, Path]:
        return {view: getattr(self, view) for view in _SUFFIXES}

    @property
    def size_um(self) -> tuple[float, float]:
        [size] = macro_sizes(self.lef.read_text()).values()
        return size

    @property
    def area_um2(self) -> float:
        width, height = self.size_um
        return width * height


def macro_views(macro: Macro) -> MacroViews:
    """From the cache, where OpenRAM builds the macro if this is the first time."""
    source = compiled(macro)
    recipe = digest(*(Path(__file__).with_name(name).read_bytes() for name in ("views.py", "liberty.py")))
    folder = cached_folder(f"macros/{source.name}-views-{recipe}", lambda to: write_views(macro, source, to))
    return MacroViews.at(macro, folder)


def write_views(macro: Macro, source: Path, folder: Path) -> None:
    """`source` holds what OpenRAM wrote."""
    views = MacroViews.at(macro, folder)

    def text(pattern: str) -> str:
        return next(source.glob(macro.name + pattern)).read_text()

    shutil.copyfile(source / views.gds.name, views.gds)
    views.spice.write_text(text(".lvs.sp"))
    views.lef.write_text(_replaced(text(".lef"), "DATABASE MICRONS 2000", "DATABASE MICRONS 1000"))
    views.liberty.write_text(timing_library(text("_*.lib")))
    model = _replaced(text(".v"), "parameter VERBOSE = 1", "parameter VERBOSE = 0")
    views.model.write_text(f"`timescale 1ns/1ps\n`define {macro.guard}\n{model}")
    views.black_box.write_text(_black_box(macro))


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
