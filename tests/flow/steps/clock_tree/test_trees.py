"""Our clock tree on a large die. OpenROAD's timer judges it, and not the tree's own model."""

import random
import re

import pytest

# For each clock net: its flip-flops, and the range of their x in um.
BRANCHES = {"clk": (200, 0, 1400), "wide": (300, 0, 900), "far": (6, 1350, 1400), "nested": (40, 500, 700)}
GATES = {"wide": "clk", "far": "clk", "nested": "wide"}
MOST_SKEW_NS, MOST_SLEW_NS = 1.2, 1.0
SCRIPT = """
foreach lef $::env(LEFS) {read_lef $lef}
read_liberty $::env(LIBERTY)
read_verilog top.v
link_design top
initialize_floorplan -die_area {0 0 1420 420} -core_area {5 5 1415 415} -site unithd
make_tracks
place_pin -pin_name clk -layer met3 -location {1 200} -pin_size {1 1}
source places.tcl
source $::env(_COMMON)/openroad.tcl
source $::env(_COMMON)/trees.tcl
set trees::window [expr $::env(WINDOW)]
set block [ord::get_db_block]
trees::build_clock [$block findNet clk] {}
write_db tree.odb
"""
REPORT = """
read_liberty $::env(LIBERTY)
read_db tree.odb
create_clock -period 25 clk
set_propagated_clock clk
set_wire_rc -capacitance 0.00019 -resistance 0.0004
estimate_parasitics -placement
worst_slack -max
foreach pin [get_pins flop_*/CLK] {
    set net [[sta::sta_to_db_pin $pin] getNet]
    while {[set driver [$net getFirstOutput]] ne "NULL" && [[$driver getInst] findITerm A] ne "NULL"} {
        set net [[[$driver getInst] findITerm A] getNet]
    }
    set arrival [lindex [[lindex [$pin vertices] 0] arrivals_clk_delays rise [get_clocks clk] rise 3] end]
    puts "[get_full_name $pin] [$net getName] $arrival [get_property $pin slew_max_rise]"
}
"""


def clocked(openroad, folder, window):
    """For each flip-flop: its net before, the net behind its buffers now, and its edge's time and slew."""
    draw = random.Random(1)
    cells = [f"dlclkp_1 gate_{net} (.CLK({above}), .GATE(d), .GCLK({net}));" for net, above in GATES.items()]
    spots = {f"gate_{net}": (0, 0) for net in GATES}
    for net, (count, left, right) in BRANCHES.items():
        for index in range(count):
            cells.append(f"dfxtp_1 flop_{net}_{index} (.CLK({net}), .D(d));")
            spots[f"flop_{net}_{index}"] = draw.randrange(left, right), draw.randrange(400)
    body = "".join(f"sky130_fd_sc_hd__{cell}\n" for cell in cells)
    (folder / "top.v").write_text(f"module top(clk, d);\ninput clk, d;\n{body}endmodule\n")
    places = (f"place_inst -name {name} -origin {{{x + 5} {y + 5}}}\n" for name, (x, y) in spots.items())
    (folder / "places.tcl").write_text("".join(places))
    for script in (SCRIPT, REPORT):
        (folder / "script.tcl").write_text(script)
        printed = openroad("script.tcl", WINDOW=window)
    found = re.findall(r"^flop_([a-z]+)_\d+/CLK (\S+) (\S+) (\S+)$", printed, re.M)
    assert len(found) == len(spots) - len(GATES), printed
    return [(was, now, float(arrival), float(slew)) for was, now, arrival, slew in found]


@pytest.mark.parametrize(("window", "is_in_step"), [("$trees::window", True), ("100", False)])
def test_gated_branches_are_in_step_unless_balancing_is_off(openroad, tmp_path, window, is_in_step):
    was, now, arrivals, slews = zip(*clocked(openroad, tmp_path, window), strict=True)
    assert now == was
    assert max(slews) < MOST_SLEW_NS
    assert (max(arrivals) - min(arrivals) < MOST_SKEW_NS) == is_in_step
