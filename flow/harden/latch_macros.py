"""Large latch RAMs as macros: each distinct bank is hardened once, in the cache, as a regular array."""

from fftforge.files import write_text
from fftforge.flow import tools
from fftforge.flow.harden.blocks import BlockRun
from fftforge.flow.harden.design import VerilogDesign
from fftforge.flow.steps.constraints import sdc_text
from fftforge.flow.steps.settings import wire_loads
from fftforge.flow.tools.cache import cache_dir
from fftforge.hdl.emit.conversion import Module
from fftforge.hdl.memory.latch_bank import LatchBank

__all__ = ["bank_run"]

_UTILIZATION = 85.0
_SETTINGS = {
    "SYNTH_HIERARCHY_MODE": "deferred_flatten",
    # met5 is left to the top, whose straps feed the macro's own on met4.
    "PDN_MULTILAYER": False,
    "RT_MAX_LAYER": "met4",
    "PDN_VPITCH": 100,
    "FP_TAPCELL_DIST": 10,  # They move a little, and no transistor may be over 15 um from one.
    # Straight wires pack more closely than the global router expects.
    "GRT_LAYER_ADJUSTMENTS": [0.99, 0.6, 0.1, 0.01, 0.01, 0.01],
    "GRT_ADJUSTMENT": 0.01,
    "LAYERS_RC": wire_loads(at_slow_corner=2.5e-4),
    # The rows have little room for buffers, so repair keeps smaller margins.
    "DESIGN_REPAIR_MAX_SLEW_PCT": 20,
    "DESIGN_REPAIR_MAX_CAP_PCT": 10,
    "PL_OPTIMIZE_MIRRORING": False,
    # Its logic is as small and as fast at any effort.
    "FFTFORGE_EFFORT": "small",
    # This edge will face the logic.
    "IO_EXCLUDE_PIN_REGION": ["left:*", "right:*", "top:*"],
}


def bank_run(module: Module, clock_mhz: float, pdk_fingerprint: str) -> BlockRun:
    """How to harden one of a design's `blocks`, in a folder of the cache that is named after its Verilog."""
    bank, verilog = module.macro, module.verilog()
    assert isinstance(bank, LatchBank)
    runs = cache_dir() / "blocks" / tools.digest(verilog, repr(float(clock_mhz)), pdk_fingerprint)
    source = runs / f"{bank.name}.v"
    write_text(source, verilog)
    # Repair still aims to leave the top a share of the cycle. But the top clocks a block early, by the delay
    # of its own clock tree, so only timing through the blocks can judge the outputs.
    write_text(signoff := runs / "signoff.sdc", sdc_text("clk", clock_mhz, budget_outputs=False))
    variables = _SETTINGS | {"FFTFORGE_ARRAY_ROWS": bank.words, "SIGNOFF_SDC_FILE": str(signoff)}
    design = VerilogDesign(bank.name, (source,), bank.name, "clk", False, clock_mhz, _UTILIZATION, variables)
    return BlockRun(design, runs, bank.words * bank.width)
