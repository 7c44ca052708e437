"""The C model: the driver of a bus peripheral, on Verilator's translation of that peripheral's Verilog."""

import re
import tempfile
from dataclasses import replace
from pathlib import Path

from fftforge.flow import tools
from fftforge.flow.handoff.software import rendered, software_files, software_names
from fftforge.hdl.emit.verilog import to_verilog
from fftforge.hdl.registry import make_core
from fftforge.hdl.spec import Spec
from fftforge.processes import run_tool

__all__ = ["c_model_files"]

_RUN_TIME = ("verilated.cpp", "verilated_threads.cpp")


def c_model_files(spec: Spec) -> dict[str, bytes]:
    """By their names in the model's folder."""
    # None of these keys changes a result.
    spec = replace(spec, interface="wishbone", target="block", memory="flops", bist=False)
    core, top = make_core(spec), f"{spec.name}_model"
    names = software_names(spec)
    texts = {names[kind]: text for kind, text in software_files(core, is_model=True).items()}
    texts[f"{top}.v"] = to_verilog(make_core(replace(spec, name=top)))
    with tempfile.TemporaryDirectory(prefix="fftforge-") as scratch:
        folder, verilator = Path(scratch), tools.program("verilator")
        (folder / "core.v").write_text(texts[f"{top}.v"])
        options = ["--cc", "-O3", "--x-initial", "0", "--output-split", "0", "--prefix", f"V{top}"]
        run_tool([verilator, *options, "--top-module", top, "core.v"], folder)
        library = Path(run_tool([verilator, "--getenv", "VERILATOR_ROOT"]).strip(), "include")
        made = [path for path in (folder / "obj_dir").iterdir() if path.suffix in (".h", ".cpp")]
        files = _with_includes([*made, *(library / name for name in _RUN_TIME)], library)
    texts[f"{top}.cpp"] = rendered("model.cpp", core, top=top)
    texts["Makefile"] = rendered("Makefile", core, top=top)
    return {name: text.encode() for name, text in texts.items()} | files


def _with_includes(paths: list[Path], library: Path) -> dict[str, bytes]:
    found: dict[str, bytes] = {}
    while paths:
        if (name := f"verilated/{(path := paths.pop()).name}") not in found:
            found[name] = path.read_bytes()
            included = re.findall(r'#\s*include "([\w.]+)"', found[name].decode())
            paths += [library / header for header in included if (library / header).is_file()]
    return dict(sorted(found.items()))
