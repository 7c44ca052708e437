"""The first step for one of our cores: its Verilog, checked against the bit-true model."""

from typing import Any

from fftforge.flow import tools
from fftforge.flow.memories.models import openram_model_failures
from fftforge.flow.record import Record
from fftforge.flow.runtime.progress import Progress
from fftforge.flow.runtime.reuse import Check
from fftforge.hdl.core import Core
from fftforge.hdl.emit.conversion import Module
from fftforge.hdl.emit.resources import count_resources
from fftforge.hdl.emit.verilog import core_module
from fftforge.sim.accuracy import measure_sfdr
from fftforge.sim.verify import verify

__all__ = ["verified_design"]

_RTL_SIM = Check("rtl_sim", "RTL simulation", "`fftforge verify` with the same config")


def verified_design(record: Record, core: Core, progress: Progress) -> Module:
    progress.start("Writing Verilog")
    top = core_module(core)
    verilog = top.verilog()
    record.metrics["memory_bits"] = count_resources(core).memory_bits
    record.metrics["sfdr_db"] = round(measure_sfdr(core, core.modes()[0]), 2)
    progress.finish()

    def simulate() -> dict[str, Any]:
        result = verify(core, tools.program, verilog=verilog)
        failures = [] if result.passed else list(result.failures) or ["the core differs from its model"]
        return {
            "failures": failures or openram_model_failures(core, verilog),
            "metrics": {
                name: getattr(result, name) for name in ("sqnr_db", "latency_cycles", "cycles_per_transform")
            },
            "report": result.as_dict(),
        }

    inputs = (verilog, core.spec, tools.versions("iverilog", "verilator"))
    record.metrics |= _RTL_SIM.run(record, progress, inputs, simulate).get("metrics", {})
    return top
