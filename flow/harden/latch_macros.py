"""Large latch memories as macros: each distinct bank is hardened once, in the cache, as a regular array."""

from fftforge.files import write_text
from fftforge.flow import tools
from fftforge.flow.harden.blocks import BlockRun
from fftforge.flow.harden.design import VerilogDesign
from fftforge.flow.steps.constraints import sdc_text
from fftforge.flow.steps.settings import OWN_TUNER, wire_loads
from fftforge.flow.tools.cache import cache_dir
from fftforge.hdl.emit.conversion import Module
from fftforge.hdl.memory.latches.bank import LatchBank
from fftforge.hdl.memory.latches.ring_bank import RingBank
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["bank_run"]

_UTILIZATION = {LatchBank: 85.0, RingBank: 92.0}  # A ring has few wires, and needs few buffers.
_SETTINGS = TECHNOLOGY.settings.in_latch_array | {
    "SYNTH_HIERARCHY_MODE": "deferred_flatten",
    "LAYERS_RC": wire_loads(at_slow_corner=TECHNOLOGY.loads.array_wire),
    # Margins are smaller, since a buffer finds room only far from its gate.
    "DESIGN_REPAIR_MAX_SLEW_PCT": 12,
    "DESIGN_REPAIR_MAX_CAP_PCT": 12,
    "PL_OPTIMIZE_MIRRORING": False,
    # Its logic is as small and as fast at any effort.
    "FFTFORGE_EFFORT": "small",
    OWN_TUNER: False,
    # This edge will face the logic.
    "IO_EXCLUDE_PIN_REGION": ["left:*", "right:*", "top:*"],
}
_CHAINS = f"""
# A latch takes its neighbour's word a whole round after that was written, and never while it is open.
set latches [get_cells -filter "ref_name == {TECHNOLOGY.cells.latch.name}"]
set_multicycle_path -setup 2 -from $latches -to $latches
set_multicycle_path -hold 1 -from $latches -to $latches
"""


def bank_run(module: Module, clock_mhz: float, pdk_fingerprint: str) -> BlockRun:
    """How to harden one of a design's `blocks`, in a folder of the cache that is named after its Verilog."""
    bank, verilog = module.macro, module.verilog()
    assert isinstance(bank, LatchBank | RingBank)
    runs = cache_dir() / "blocks" / tools.digest(verilog, repr(float(clock_mhz)), pdk_fingerprint)
    source = runs / f"{bank.name}.v"
    write_text(source, verilog)
    # Repair still aims to leave the top a share of the cycle. But the top clocks a block early, by the delay
    # of its own clock tree, so only timing through the blocks can judge the outputs.
    signoff, repair = runs / "signoff.sdc", runs / "repair.sdc"
    for path in (signoff, repair):
        text = sdc_text("clk", clock_mhz, budget_outputs=path is repair, inner=True)
        write_text(path, text + _CHAINS * isinstance(bank, RingBank))
    constraints = {"PNR_SDC_FILE": str(repair), "SIGNOFF_SDC_FILE": str(signoff)}
    variables = _SETTINGS | constraints | {"FFTFORGE_ARRAY_ROWS": bank.rows}
    utilization = _UTILIZATION[type(bank)]
    design = VerilogDesign(bank.name, (source,), bank.name, "clk", False, clock_mhz, utilization, variables)
    return BlockRun(design, runs, bank.words * bank.width)
