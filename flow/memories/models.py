"""Simulating with OpenRAM's own model of each macro in place of ours."""

from fftforge.flow.memories.views import model_text
from fftforge.flow.tools import program
from fftforge.hdl.core import Core
from fftforge.hdl.memory.macro import macros_in
from fftforge.sim.benches.self_test import self_test_failures, short_scenario
from fftforge.sim.engines import open_simulator

__all__ = ["openram_model_failures", "with_openram_models"]


def with_openram_models(verilog: str) -> str:
    """Builds any macro that is not in the cache yet."""
    return "".join(map(model_text, macros_in(verilog))) + verilog


def openram_model_failures(core: Core, verilog: str) -> list[str]:
    """What goes wrong in a few frames and in the self-test. Nothing, for Verilog without macros."""
    if not macros_in(verilog):
        return []
    design, scenario = with_openram_models(verilog), short_scenario(core)
    # Only Icarus has the X by which the model marks a word that is not valid.
    with open_simulator("icarus", core, program, design) as simulate:
        failures = [problem for _, problem in scenario.differences(simulate(scenario.script))]
    failures += self_test_failures(core, program, design)
    return [f"with OpenRAM's model, {failure}" for failure in failures]
