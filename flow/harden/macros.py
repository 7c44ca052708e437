"""The hard macros of a design, in the form that LibreLane and the record take."""

import os
import shutil
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from fftforge.flow.harden.folder import FINAL
from fftforge.flow.memories.views import GROUND_PIN, POWER_PIN, macro_views
from fftforge.flow.record import RECORD_NAME, Record
from fftforge.flow.steps.settings import (
    BLOCK_LAYOUTS,
    BLOCK_NETLISTS,
    BLOCK_PARASITICS,
    OUTSIDE_MACROS,
    OWN_PLACER,
    OWN_PLAN,
    wire_loads,
)
from fftforge.hdl.memory.macro import Macro
from fftforge.pdk_config import TECHNOLOGY

__all__ = [
    "HardMacro",
    "adopt_block",
    "adopt_openram",
    "block_folder",
    "copy_block",
    "with_macros",
]

_SETTINGS = TECHNOLOGY.settings.with_macros | {
    "FP_MACRO_HORIZONTAL_HALO": 15,
    "FP_MACRO_VERTICAL_HALO": 15,
    # Macros lie far apart, and a large cluster of them would hang on long wires.
    "CTS_MACRO_CLUSTERING_SIZE": 4,
    "CTS_MACRO_CLUSTERING_MAX_DIAMETER": 50,
}
_BETWEEN_BLOCKS = {
    "IO_EXCLUDE_PIN_REGION": ["top:*", "bottom:*", "right:*"],  # Blocks line those edges.
    OWN_PLACER: True,
    OWN_PLAN: True,
    # No estimate may count on the metal that our router leaves to the supplies.
    "RT_MAX_LAYER": TECHNOLOGY.metals[len(TECHNOLOGY.grid.tracks) - 1].name,
    "FFTFORGE_DRC_TILE_CELLS": 15_000,
    "LAYERS_RC": wire_loads(at_slow_corner=TECHNOLOGY.loads.crowded_wire),
}


@dataclass(frozen=True)
class HardMacro:
    """`libraries` has a Liberty file for each pattern of corners. `outside` marks one from elsewhere.

    A block of our own has a `netlist`, a DEF file as `layout`, and in `parasitics` a SPEF file for each
    corner of the wires.
    """

    name: str
    gds: Path
    lef: Path
    libraries: dict[str, Path]
    outside: bool = False
    netlist: Path | None = None
    layout: Path | None = None
    parasitics: dict[str, Path] = field(default_factory=dict)


def adopt_openram(record: Record, macro: Macro) -> HardMacro:
    """Build the macro if need be, and copy its files into the run."""
    folder = record.path.parent / FINAL / "macros"
    folder.mkdir(parents=True, exist_ok=True)
    views = macro_views(macro)
    copies = {view: Path(shutil.copy(path, folder)) for view, path in views.files().items()}
    _list(record, {f"macro_{macro.name}_{view}": copies[view] for view in ("lef", "liberty", "model")})
    libraries = {f"*_{corner}": folder / path.name for corner, path in views.libraries.items()}
    return HardMacro(macro.name, copies["gds"], copies["lef"], libraries, outside=True)


def block_folder(record: Record, name: str) -> Path:
    return record.path.parent / FINAL / "macros" / name


def copy_block(block: Record, folder: Path) -> Record:
    """A copy of a block's record and files, which then no longer needs the cache."""
    shutil.copytree(block.path.parent / FINAL, folder / FINAL, copy_function=_link_or_copy)
    shutil.copyfile(block.path, folder / RECORD_NAME)
    return replace(block, path=folder / RECORD_NAME)


def _link_or_copy(source: str, copy: str) -> None:
    try:
        os.link(source, copy)  # Safe, since every run writes its `final` as new files.
    except OSError:
        shutil.copyfile(source, copy)


def adopt_block(record: Record, block: Record) -> HardMacro:
    """Copy a hardened block into the run, unless it is there, and list its files."""
    folder = block_folder(record, block.name)
    if block.path.parent != folder:
        copy_block(block, folder)
    files = {kind: folder / name for kind, name in block.files.items()}
    _list(record, {f"macro_{block.name}_{view}": files[view] for view in ("lef", "lib")})
    _list(record, {f"block_{block.name}": folder / RECORD_NAME})
    libraries = {kind.removeprefix("lib_"): path for kind, path in files.items() if kind.startswith("lib_")}
    wires = {kind.removeprefix("spef_"): path for kind, path in files.items() if kind.startswith("spef_")}
    return HardMacro(
        block.name, files["gds"], files["lef"], libraries, False, files["netlist"], files["def"], wires
    )


def _list(record: Record, files: dict[str, Path]) -> None:
    record.files |= {kind: str(path.relative_to(record.path.parent)) for kind, path in files.items()}


def with_macros(
    variables: dict[str, Any], macros: Sequence[HardMacro], kept: Collection[str]
) -> dict[str, Any]:
    """LibreLane's variables with these macros added. The variables `kept` are the user's."""
    if not macros:
        return variables
    entries = {
        macro.name: {
            "gds": [str(macro.gds)],
            "lef": [str(macro.lef)],
            "lib": {corners: [str(path)] for corners, path in macro.libraries.items()},
        }
        for macro in macros
    }
    for name, own in (variables.get("MACROS") or {}).items():
        entries[name] = entries.get(name, {}) | own
    added: dict[str, Any] = {"MACROS": entries}
    if blocks := [macro for macro in macros if macro.netlist]:
        added[BLOCK_NETLISTS] = {block.name: str(block.netlist) for block in blocks}
        added[BLOCK_LAYOUTS] = {block.name: str(block.layout) for block in blocks}
        added[BLOCK_PARASITICS] = {
            block.name: {f"{wires}_*": str(path) for wires, path in block.parasitics.items()}
            for block in blocks
        }
    if outside := [macro.name for macro in macros if macro.outside]:
        supplies = f".* {TECHNOLOGY.supplies.power} {TECHNOLOGY.supplies.ground} {POWER_PIN} {GROUND_PIN}"
        added["PDN_MACRO_CONNECTIONS"] = [*(variables.get("PDN_MACRO_CONNECTIONS") or ()), supplies]
        added[OUTSIDE_MACROS] = outside
        added["MAGIC_CAPTURE_ERRORS"] = False  # It complains of the bit cells' layers as it reads past them.
    settings: dict[str, Any] = _SETTINGS | ({} if outside or "MACROS" in kept else _BETWEEN_BLOCKS)
    return variables | {name: value for name, value in settings.items() if name not in kept} | added
