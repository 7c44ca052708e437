"""The timing constraints of a core with one clock."""

import re

from fftforge.errors import InputError
from fftforge.flow.dft.chains import MODE
from fftforge.pdk_config import TECHNOLOGY

__all__ = ["STEADY_SCAN_MODE", "sdc_text"]

# timing/measures.tcl finds the fastest clock by running again every line that reads $clock_period.
_SDC = """\
# Times are in ns and loads in pF. The logic outside may use 20% of a cycle on each {ports}.
# An input may change {earliest}.
set clock_period {period:.6g}
set clock_port [get_ports {{{port}}}]
set data_inputs [lsearch -all -inline -not -exact [all_inputs] [lindex $clock_port 0]]

create_clock -name {port} -period $clock_period $clock_port
set_input_delay -clock {port} -max [expr {{0.2 * $clock_period}}] $data_inputs
set_input_delay -clock {port} -min [expr {{{held_share:g} * $clock_period}}] $data_inputs
set_output_delay -clock {port} [expr {{{output_share:g} * $clock_period}}] [all_outputs]

set_clock_uncertainty -setup 0.25 [get_clocks {port}]
set_clock_uncertainty -hold 0.05 [get_clocks {port}]
set_clock_transition 0.15 [get_clocks {port}]
set_timing_derate -early 0.95
set_timing_derate -late 1.05

set_driving_cell -lib_cell {driver.name} -pin {driver.output} $data_inputs
set_driving_cell -lib_cell {clock_driver.name} -pin {clock_driver.output} $clock_port
set_load {loads.output} [all_outputs]
set_max_transition {loads.most_slew_ns} [current_design]
"""
STEADY_SCAN_MODE = f"""
# {MODE} changes only while the clock is still. Not every netlist has it.
foreach port [get_ports -quiet {MODE}] {{set_false_path -from $port}}
"""


def sdc_text(clock_port: str, clock_mhz: float, *, budget_outputs: bool = True, inner: bool = False) -> str:
    """An SDC file that needs no variable or other file. Unbudgeted outputs get the whole cycle.

    The hold time of an `inner` block's inputs is left to the design around it, which clocks it early.
    """
    if not re.fullmatch(r"[A-Za-z_]\w*", clock_port, re.ASCII):
        raise InputError(f"the clock port must be a plain Verilog identifier, not {clock_port!r}")
    ports, share = ("port", 0.2) if budget_outputs else ("input", 0)
    return _SDC.format(
        port=clock_port,
        period=1000 / clock_mhz,
        ports=ports,
        output_share=share,
        held_share=0.2 * inner,
        earliest="no earlier" if inner else "at the clock edge itself",
        driver=TECHNOLOGY.cells.input_driver,
        clock_driver=TECHNOLOGY.cells.clock_buffers[4],
        loads=TECHNOLOGY.loads,
    )
