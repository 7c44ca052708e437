"""What the constraints leave untimed, and what the tuner makes of that."""

import pytest

from fftforge.flow import tuner
from fftforge.flow.steps.constraints import STEADY_SCAN_MODE, sdc_text

NETLIST = """
module top(clk, data, SELECT, out);
input clk, data, SELECT;
output out;
sky130_fd_sc_hd__buf_1 first (.A(SELECT), .X(near));
sky130_fd_sc_hd__buf_2 second (.A(near), .X(far));
sky130_fd_sc_hd__mux2_1 bypass (.A0(data), .A1(out), .S(far), .X(next));
sky130_fd_sc_hd__dfxtp_1 register (.CLK(clk), .D(next), .Q(out));
endmodule
"""
SCRIPT = """
source $::env(_COMMON)/openroad.tcl
source $::env(_COMMON)/trees.tcl
source $::env(TUNER)/placed.tcl
foreach lef $::env(LEFS) {read_lef $lef}
read_liberty $::env(LIBERTY)
read_verilog top.v
link_design top
read_sdc top.sdc
foreach port [all_inputs -no_clocks] {
    if {[llength [find_timing_paths -from $port -path_delay min_max]]} {puts "timed [get_full_name $port]"}
}
tuner::write_design placed.txt [[ord::get_db_block] getInsts] {}
"""


@pytest.mark.parametrize(("port", "is_timed"), [("scan_mode", False), ("scan_enable", True)])
def test_only_scan_mode_is_not_timed_and_the_tuner_leaves_its_buffers(openroad, tmp_path, port, is_timed):
    (tmp_path / "top.v").write_text(NETLIST.replace("SELECT", port))
    (tmp_path / "top.sdc").write_text(sdc_text("clk", 20) + STEADY_SCAN_MODE)
    (tmp_path / "run.tcl").write_text(SCRIPT)
    printed = openroad("run.tcl", TUNER=tuner.__path__[0], _TUNER_GATES="", FFTFORGE_HEAVY_OUTPUTS="0")
    assert "timed data" in printed
    assert (f"timed {port}" in printed) == is_timed
    listed = (tmp_path / "placed.txt").read_text()
    assert "mux2_1" in listed
    assert listed.count("__buf_") == 2 * is_timed
