"""Stronger drivers for nets over a limit, on a few loaded gates."""

from fftforge.flow.steps.mending.step import Mending

NETLIST = """
module top(a, out);
input a;
output out;
sky130_fd_sc_hd__inv_1 over (.A(a), .Y(heavy));
sky130_fd_sc_hd__inv_1 near (.A(a), .Y(middling));
sky130_fd_sc_hd__inv_1 easy (.A(a), .Y(light));
sky130_fd_sc_hd__dlygate4sd3_1 one_size (.A(a), .X(slow));
sky130_fd_sc_hd__nand4_1 load (.A(heavy), .B(middling), .C(light), .D(slow), .Y(out));
endmodule
"""
SCRIPT = """
source $::env(_COMMON)/openroad.tcl
source $::env(OVERLOADS)
read_top
set_max_transition 1.5 [current_design]
for {set load 0.01} {[edge_at [get_pins near/Y]] < 1.37} {set load [expr {$load + 0.001}]} {
    set_load $load middling
}
set_load [expr {1.3 * $load}] heavy
set_load [expr {0.8 * $load}] light
set_load [expr {2 * $load}] slow
puts "left: [lmap net [strengthen_drivers] {$net getName}]"
write_verilog sized.v
"""


def test_nets_over_or_near_a_limit_get_stronger_drivers_and_the_rest_are_named(openroad, kinds_in, tmp_path):
    (tmp_path / "top.v").write_text(NETLIST)
    (tmp_path / "script.tcl").write_text(SCRIPT)
    overloads = str(Mending.script.with_name("overloads.tcl"))
    printed = openroad("script.tcl", OVERLOADS=overloads, _PNR_EXCLUDED_CELLS="none")

    kinds = kinds_in("sized.v")
    assert [kinds[name] for name in ("over", "near", "easy")] == ["inv_2", "inv_2", "inv_1"]
    assert "left: slow\n" in printed
