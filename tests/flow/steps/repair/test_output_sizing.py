"""The step that speeds up tight paths to outputs, on a few gates, with stand-ins for LibreLane's scripts."""

import re

import pytest

from fftforge.flow.steps.repair.steps import OutputSizing

NETLIST = """
module top(a, one_size, two_sizes, relaxed);
input a;
output one_size, two_sizes, relaxed;
sky130_fd_sc_hd__nor4_1 slow_nor (.A(a), .B(a), .C(a), .D(a), .Y(inner));
sky130_fd_sc_hd__inv_8 heavy (.A(inner), .Y(one_size));
sky130_fd_sc_hd__inv_1 tight (.A(a), .Y(two_sizes));
sky130_fd_sc_hd__inv_1 loose (.A(a), .Y(relaxed));
endmodule
"""
READ_AND_WRITE = """
proc read_current_odb {} {
    read_top
    set ::dbu 1000
    initialize_floorplan -die_area {0 0 60 60} -core_area {5 5 55 55} -site unithd
    make_tracks
    place_pins -hor_layers met3 -ver_layers met2
    foreach name {slow_nor heavy tight loose} {place_inst -name $name -origin [list 10 [incr y 10]]}
    create_clock -name clk -period $::env(CLOCK_PERIOD)
    set_input_delay -clock clk 0 a
    set_output_delay -clock clk 9 {one_size two_sizes}
    set_output_delay -clock clk 0 relaxed
    set_load 0.15 [all_outputs]
}
proc write_views {} {write_verilog sized.v}
"""
COMMON = {
    "io": READ_AND_WRITE,
    "resizer": "proc set_dont_touch_objects {} {}; proc unset_dont_touch_objects {} {}",
    "set_rc": "set_wire_rc -layer met2",
    "dpl": "detailed_placement",
}


@pytest.mark.parametrize(("excluded", "inverter"), [("none", "inv_2"), ("sky130_fd_sc_hd__inv_2", "inv_1")])
def test_only_slow_gates_on_tight_paths_are_helped(openroad, kinds_in, tmp_path, excluded, inverter):
    (tmp_path / "top.v").write_text(NETLIST)
    for name, text in COMMON.items():
        with (tmp_path / f"openroad/common/{name}.tcl").open("a") as stand_in:
            stand_in.write(text)
    printed = openroad(
        OutputSizing.script,
        CLOCK_PERIOD="10",
        _PNR_EXCLUDED_CELLS=f"sky130_fd_sc_hd__nor4_2 {excluded}",
    )

    assert kinds_in("sized.v") == {
        "slow_nor": "nor4_1",
        "slow_edge_1": "buf_2",
        "heavy": "inv_8",
        "tight": inverter,
        "loose": "inv_1",
    }
    before, after = map(float, re.findall(r"one_size has (\S+) ns", printed))
    assert after > before + 0.2
