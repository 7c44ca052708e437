"""Writing one memory out for use elsewhere, once it has been checked."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fftforge.files import check_outputs, write_files
from fftforge.flow.memories.bit_cells import require_bit_cells
from fftforge.flow.memories.models import with_openram_models
from fftforge.flow.memories.views import MacroViews, macro_views
from fftforge.flow.steps.constraints import sdc_text
from fftforge.flow.tools import program
from fftforge.hdl.bist.march import march_cycles
from fftforge.hdl.emit.conversion import with_real_latches
from fftforge.hdl.emit.single_memory import SingleMemory
from fftforge.hdl.memory.macro import macros_in
from fftforge.sim.benches.memory_bench import contract_failures, with_flops_attached
from fftforge.sim.benches.self_test import run_memory_self_test

__all__ = ["ExportedMemory", "export_memory"]

_MOST_LATCH_WORDS = 4096  # Icarus takes minutes over the real latches of a deeper one.


@dataclass
class ExportedMemory:
    design: SingleMemory
    checks: dict[str, str] = field(default_factory=dict)
    failures: list[str] = field(default_factory=list)
    files: dict[str, Path] = field(default_factory=dict)

    @property
    def kind(self) -> str:
        return self.design.memories()[0].kind

    def judge(self, check: str, failures: list[str]) -> None:
        self.checks[check] = "failed" if failures else "passed"
        self.failures += [f"{check}: {failure}" for failure in failures]

    def as_dict(self) -> dict[str, Any]:
        design = self.design
        shape = {"name": design.name, "words": design.depth, "width": design.width, "kind": self.kind}
        return {
            "status": "failed" if self.failures else "passed",
            **shape,
            "bist_cycles": march_cycles(design.depth, design.width) if design.bist else None,
            **{name: getattr(self, name) for name in ("checks", "failures", "files")},
        }


def export_memory(
    design: SingleMemory, folder: Path, clock_mhz: float, *, force: bool = False
) -> ExportedMemory:
    """Writes the Verilog, constraints, a page on the ports and a macro's views, if every check passes."""
    if design.kind == "openram":
        require_bit_cells()
    result = ExportedMemory(design)
    name, verilog = design.name, result.design.verilog()
    contents: dict[str, tuple[str, bytes | Path]] = {
        "verilog": (f"{name}.v", verilog.encode()),
        "constraints": (f"{name}.sdc", sdc_text("clk", clock_mhz).encode()),
        "datasheet": (f"{name}.md", _datasheet(result).encode()),
    }
    # Only the names of the views count here: building a macro takes minutes.
    views = (
        path.name for macro in macros_in(verilog) for path in MacroViews.at(macro, folder).files().values()
    )
    check_outputs((folder / file for file in (*(file for file, _ in contents.values()), *views)), force=force)
    _check(result, verilog)
    if result.failures:
        return result
    for macro in macros_in(verilog):
        contents |= {f"macro_{view}": (path.name, path) for view, path in macro_views(macro).files().items()}
    result.files = write_files(folder, contents, force=force)
    return result


def _check(result: ExportedMemory, verilog: str) -> None:
    design = result.design
    if design.kind == "external":
        design, verilog = with_flops_attached(design, verilog)
    result.judge("rtl_sim", contract_failures(design, program, verilog))
    if result.kind == "openram":
        verilog = with_openram_models(verilog)
        result.judge("openram_model_sim", contract_failures(design, program, verilog))
    elif result.kind == "latches" and design.depth > _MOST_LATCH_WORDS:
        result.checks["latch_sim"] = f"skipped: too slow above {_MOST_LATCH_WORDS} words"
    elif result.kind == "latches":
        result.judge("latch_sim", contract_failures(design, program, with_real_latches(verilog)))
    if design.bist:
        result.judge("self_test", run_memory_self_test(design, program, verilog=verilog).failures)


def _datasheet(result: ExportedMemory) -> str:
    design = result.design
    lines = [
        f"# {design.name}",
        "",
        f"{design.depth} words of {design.width} bits (`{result.kind}`), with a write port and a read port.",
    ]
    if design.bist:
        cycles = march_cycles(design.depth, design.width)
        lines.append(f"The self-test takes {cycles} cycles, and overwrites every word.")
    lines += ["", "| Port | Direction | Bits | Meaning |", "|---|---|---|---|"]
    lines += [
        f"| `{port.name}` | {port.direction} | {port.width} | {port.meaning} |" for port in design.ports()
    ]
    return "\n".join(lines) + "\n"
