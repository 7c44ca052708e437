"""The first step for one of our cores: its Verilog, checked against the bit-true model."""

from importlib import resources
from pathlib import Path
from typing import Any

from fftforge.flow import tools
from fftforge.flow.layout.advice import failure_text
from fftforge.flow.layout.folder import remembered
from fftforge.flow.layout.progress import Progress, Stopwatch
from fftforge.flow.record import Record
from fftforge.hdl.registry import make_core
from fftforge.hdl.resources import count_resources
from fftforge.hdl.spec import Spec
from fftforge.hdl.verilog import to_verilog
from fftforge.sim.verify import verify

__all__ = ["verified_verilog"]


def verified_verilog(record: Record, spec: Spec, progress: Progress) -> str:
    progress.start("Writing Verilog")
    core = make_core(spec)
    verilog = to_verilog(core)
    record.metrics["memory_bits"] = count_resources(core).memory_bits
    progress.finish()

    def simulate() -> dict[str, Any]:
        progress.start("RTL simulation")
        stopwatch = Stopwatch()
        result = verify(core, tools.program, verilog=verilog)
        progress.finish("" if result.passed else "failed")
        return {
            "failures": [] if result.passed else list(result.failures) or ["the core differs from its model"],
            "metrics": {
                name: getattr(result, name) for name in ("sqnr_db", "latency_cycles", "cycles_per_transform")
            },
            "times": stopwatch.read(),
            "report": result.as_dict(),
        }

    folders = (Path(str(resources.files(f"fftforge.{name}"))) for name in ("hdl", "sim"))
    sources = (path.read_bytes() for folder in folders for path in sorted(folder.rglob("*.py")))
    key = tools.digest(verilog, repr(spec), repr(tools.versions("iverilog", "verilator")), *sources)
    report = record.path.parent / "steps" / "rtl_sim.json"
    result, reused = remembered(report, key, simulate)
    if reused:
        progress.reused("RTL simulation")
    record.metrics |= result["metrics"]
    record.steps.append({"name": "rtl_sim", **result["times"], "reused": reused})
    advice = "`fftforge verify` with the same config"
    causes = result["failures"][:3]
    record.judge("rtl_sim", [failure_text("RTL simulation", cause, report, advice) for cause in causes])
    return verilog
