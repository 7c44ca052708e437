"""Anyone's Verilog, as the input of `synth` and `harden`."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fftforge.errors import InputError
from fftforge.flow.config import FLOW_KEYS, Config, Overrides, parse_overrides
from fftforge.flow.steps.constraints import sdc_text
from fftforge.flow.steps.settings import OWN_ROUTER
from fftforge.hdl.spec import CLOCK_MHZ, IDENTIFIER

__all__ = ["VerilogDesign", "chosen_variables", "verilog_design"]

_KEYS = {key.name: key for key in (CLOCK_MHZ, *FLOW_KEYS) if key.name != "sqnr_db"}


@dataclass(frozen=True)
class VerilogDesign:
    """Build one with `verilog_design`. The fields from `scan` on are the config keys of the same names."""

    name: str
    files: tuple[Path, ...]
    top: str
    clock: str
    scan: bool
    clock_mhz: float
    utilization: float | None
    librelane: Mapping[str, Any] = field(hash=False)
    scan_chains: int | None = None
    router: str | None = None
    drc_window_cells: int | None = None

    def resolved(self) -> dict[str, Any]:
        own = {"name": self.name, "verilog": list(map(str, self.files)), "top": self.top, "clock": self.clock}
        return own | {name: getattr(self, name) for name in _KEYS}

    def included_files(self) -> list[Path]:
        """Each file that a string in the source names, as `include and $readmemh do, and so on from there."""
        found, unread = set(), list(self.files)
        while unread:
            source = unread.pop()
            for name in re.findall(
                r'"([^"\n\0]{1,200})"', source.read_text(encoding="utf-8", errors="replace")
            ):
                for path in {source.parent / name, *(file.parent / name for file in self.files)}:
                    if os.path.isfile(path) and (path := path.resolve()) not in found:  # noqa: PTH113
                        found.add(path)
                        unread.append(path)
        return sorted(found)


def chosen_variables(design: Config | VerilogDesign) -> dict[str, Any]:
    """The steps' variables that the design's keys set."""
    own = {
        "FFTFORGE_SCAN_CHAINS": design.scan_chains,
        OWN_ROUTER: design.router and design.router == "grid",
        "FFTFORGE_DRC_TILE_CELLS": design.drc_window_cells,
    }
    return {name: value for name, value in own.items() if value is not None} | dict(design.librelane)


def verilog_design(
    files: Iterable[str | os.PathLike[str]], top: str, clock: str = "clk", overrides: Overrides = ()
) -> VerilogDesign:
    """`overrides` may set the run's `name`, by default `top`, and the keys that are not about the core."""
    paths = tuple(Path(file).absolute() for file in files)
    if not paths:
        raise InputError("--verilog needs at least one file")
    for path in paths:
        if not (os.path.isfile(path) and os.access(path, os.R_OK)):  # noqa: PTH113
            raise InputError(f"--verilog: {path} is not a readable file")
    values = parse_overrides(overrides)
    variables = {
        key.partition(".")[2]: values.pop(key) for key in list(values) if key.startswith("librelane.")
    }
    flow = {name: key.parse(values.pop(name, None)) for name, key in _KEYS.items()}
    flow["librelane"] = (flow["librelane"] or {}) | _KEYS["librelane"].parse(variables)
    name = values.pop("name", None) or top
    if values:
        allowed = ", ".join(["name", *flow])
        raise InputError(f"--set {next(iter(values))}: with --verilog the keys are {allowed}")
    for option, value in (("--top", top), ("--set name", name)):
        try:
            IDENTIFIER.parse(value)
        except ValueError:
            raise InputError(f"{option}: {value!r} is not a plain Verilog identifier") from None
    sdc_text(clock, flow["clock_mhz"])  # Refuses a bad port name.
    return VerilogDesign(name, paths, top, clock, **flow)
