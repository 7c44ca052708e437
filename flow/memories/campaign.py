"""A core's self-test, tried on good memories and on planted faults."""

from dataclasses import dataclass
from typing import Any

from fftforge.errors import InputError
from fftforge.flow.memories.models import with_openram_models
from fftforge.flow.tools import program
from fftforge.flow.tools.cache import tell
from fftforge.hdl.core import Core
from fftforge.hdl.emit.verilog import to_verilog
from fftforge.hdl.memory.inventory import Memory
from fftforge.hdl.memory.macro import macros_in
from fftforge.hdl.top import memories
from fftforge.sim.benches.faults import sample_faults
from fftforge.sim.benches.self_test import SelfTestReport, run_core_self_test, self_test_cycles

__all__ = ["Campaign", "run_campaign"]


@dataclass(frozen=True)
class Campaign:
    memories: tuple[Memory, ...]
    report: SelfTestReport

    def as_dict(self) -> dict[str, Any]:
        listed = [
            {
                "bit": bit,
                "name": memory.name,
                "kind": memory.kind,
                "words": memory.depth,
                "width": memory.width,
            }
            for bit, memory in enumerate(self.memories)
        ]
        return self.report.as_dict() | {"memories": listed}


def run_campaign(core: Core, each: int, *, seed: int = 0, openram_model: bool = False) -> Campaign:
    """Plants `each` faults of every model in every memory, one at a time."""
    if not core.spec.bist:
        raise InputError(f"bist: {core.spec.name} has no self-test; add one with --set bist=true")
    verilog, tested = to_verilog(core), memories(core)
    if openram_model:
        if not macros_in(verilog):
            raise InputError(f"--openram-model: {core.spec.name} has no macro; try --set memory=openram")
        verilog = with_openram_models(verilog)
    faults = list(sample_faults(tested, each, seed))
    if faults:
        tell(f"Simulating {len(faults)} faults, for {self_test_cycles(tested)} cycles each")
    return Campaign(tested, run_core_self_test(core, program, faults, verilog=verilog))
