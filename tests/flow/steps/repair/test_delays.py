"""Delay cells for hold, on a register that is clocked late."""

import re

import pytest

from fftforge.flow.steps.repair.steps import TimingRepair

NETLIST = """
module top(clk, late, out);
input clk, late;
output out;
sky130_fd_sc_hd__dfxtp_1 first (.CLK(clk), .D(late), .Q(early));
sky130_fd_sc_hd__nand2_1 gate (.A(early), .B(late), .Y(both));
sky130_fd_sc_hd__dfxtp_1 second (.CLK(clk), .D(both), .Q(out));
endmodule
"""
SCRIPT = """
source $::env(_COMMON)/openroad.tcl
source $::env(_COMMON)/trees.tcl
source $::env(DELAYS)
read_top
initialize_floorplan -die_area {0 0 60 60} -core_area {5 5 55 55} -site unithd
foreach name {first gate second} {place_inst -name $name -origin [list 10 [incr y 10]]}
create_clock -name clk -period 20 clk
set_clock_latency 2 second/CLK
set_input_delay -clock clk $::env(ARRIVAL) late
hasten_blocks
puts "slacks [worst_slack -min] [worst_slack -max]"
delay_ends
puts "slacks [worst_slack -min] [worst_slack -max]"
write_verilog delayed.v
"""


def slacks(openroad, folder, arrival, blocks=""):
    """Those of hold and setup, before and after the delay cells."""
    (folder / "top.v").write_text(NETLIST)
    (folder / "run.tcl").write_text(SCRIPT)
    printed = openroad(
        "run.tcl",
        DELAYS=str(TimingRepair.script.with_name("delays.tcl")),
        ARRIVAL=str(arrival),
        PL_RESIZER_HOLD_SLACK_MARGIN="0.05",
        _BLOCKS=blocks,
    )
    return [tuple(map(float, two)) for two in re.findall(r"slacks (\S+) (\S+)", printed)]


@pytest.mark.parametrize(("arrival", "delayed"), [(5, "second"), (19, "gate")])
def test_the_delay_goes_where_it_makes_no_path_late(openroad, tmp_path, arrival, delayed):
    (hold_before, _), (hold, setup) = slacks(openroad, tmp_path, arrival)
    assert hold_before < -0.5 and hold > hold_before + 0.5 and setup > 0
    fed = re.findall(r" (gate|second) \([^;]*hold_delay", (tmp_path / "delayed.v").read_text())
    assert fed == [delayed]


def test_a_blocks_outputs_may_come_earlier_than_its_liberty_says_but_no_later(openroad, tmp_path):
    (hold, setup), _ = slacks(openroad, tmp_path, 5)
    (block_hold, block_setup), _ = slacks(openroad, tmp_path, 5, "sky130_fd_sc_hd__dfxtp_1")
    assert block_hold < hold - 0.1 and block_setup == setup
