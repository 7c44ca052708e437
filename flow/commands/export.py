"""Writing a core out as a design for other flows: stock LibreLane, OpenLane 2 and FuseSoC."""

import json
import os
from importlib import metadata
from pathlib import Path
from typing import Any

import yaml

from fftforge.errors import InputError
from fftforge.files import check_outputs, write_files
from fftforge.flow.commands.generate import core_files, core_names
from fftforge.flow.config import Config
from fftforge.flow.handoff.c_model import c_model_files
from fftforge.flow.steps.settings import DEFINES, SETTINGS
from fftforge.hdl.memory.macro import macros_in

__all__ = ["export"]

# Of our settings, those that the stock steps need too. The others belong with our own recipe and steps.
_PORTABLE = (
    "SYNTH_CLOCKGATE_MIN_WIDTH",
    "SYNTH_CLOCKGATE_POSEDGE_ICG",
    "EXTRA_EXCLUDED_CELLS",
    "CTS_ROOT_BUFFER",
    "CTS_CLK_BUFFERS",
    "PL_RESIZER_SETUP_SLACK_MARGIN",
    "GRT_ADJUSTMENT",
    "MAGIC_EXT_USE_GDS",
)
# The stock flow pads no cells against congestion, and adds more buffers, so it needs more room than ours.
_UTILIZATION = 34


def export(
    config: Config, folder: str | os.PathLike[str], *, force: bool = False, c_model: bool = False
) -> dict[str, Path]:
    """What `generate` writes, with `config.json` for LibreLane, `NAME.core` for FuseSoC, and maybe `c/`."""
    if config.scan:
        raise InputError("scan: stock LibreLane inserts no scan chains; export with --set scan=false")
    names = core_names(config) | {"librelane": "config.json", "fusesoc": f"{config.name}.core"}
    check_outputs((Path(folder, name) for name in names.values()), force=force)
    files = core_files(config)
    if macros_in(files["verilog"][1].decode()):
        raise InputError("memory: export does not carry OpenRAM macros; export with --set memory=latches")
    variables = json.dumps(_librelane_config(config, names), indent=2) + "\n"
    description = "CAPI=2:\n" + yaml.safe_dump(_fusesoc_core(config, names), sort_keys=False)
    files["librelane"] = (names["librelane"], variables.encode())
    files["fusesoc"] = (names["fusesoc"], description.encode())
    if config.spec.target == "fpga":
        del files["librelane"]
    model = {f"c/{name}": data for name, data in c_model_files(config.spec).items()} if c_model else {}
    paths = write_files(
        Path(folder), files | {name: (name, data) for name, data in model.items()}, force=force
    )
    return {kind: paths[kind] for kind in files} | ({"c_model": Path(folder, "c")} if c_model else {})


def _librelane_config(config: Config, names: dict[str, str]) -> dict[str, Any]:
    constraints = f"dir::{names['constraints']}"
    return {
        # With version 1, OpenLane 2 passes over the clock-gating variables that only LibreLane has.
        "meta": {"version": 1, "flow": "Classic"},
        "DESIGN_NAME": config.name,
        "VERILOG_FILES": [f"dir::{names['verilog']}"],
        "VERILOG_DEFINES": list(DEFINES),
        "CLOCK_PORT": "clk",
        "CLOCK_PERIOD": round(1000 / config.clock_mhz, 6),
        "PNR_SDC_FILE": constraints,
        "SIGNOFF_SDC_FILE": constraints,
        "FP_CORE_UTIL": round(config.utilization or _UTILIZATION),
        "LINTER_ERROR_ON_LATCH": False,  # The memories' latches are meant.
        "LINTER_DEFINES": ["SYNTHESIS"],
        **{name: SETTINGS[name] for name in _PORTABLE},
        **config.librelane,
    }


def _fusesoc_core(config: Config, names: dict[str, str]) -> dict[str, Any]:
    spec = config.spec
    vectors = [
        {names[kind]: {"file_type": "user", "copyto": names[kind]}} for kind in ("stimulus", "expected")
    ]
    return {
        "name": f"fftforge:fft:{config.name}:{metadata.version('fftforge')}",
        "description": f"{spec.size}-point {spec.architecture} FFT with {spec.data_width}-bit samples",
        "filesets": {
            "rtl": {"files": [names["verilog"]], "file_type": "verilogSource"},
            "bench": {"files": [names["testbench"], *vectors], "file_type": "verilogSource"},
        },
        "targets": {
            "default": {"filesets": ["rtl"], "toplevel": config.name},
            "sim": {"filesets": ["rtl", "bench"], "toplevel": f"{config.name}_tb", "default_tool": "icarus"},
        },
    }
