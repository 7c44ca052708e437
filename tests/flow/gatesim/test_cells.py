"""The cells' functions, and reading and writing netlists."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fftforge.errors import InputError
from fftforge.flow.netlist.cell_models import modelled_cells
from fftforge.flow.netlist.functions import cubes, evaluate, reduced, variable
from fftforge.flow.netlist.library import load_library
from fftforge.flow.netlist.reader import read_netlist
from fftforge.flow.netlist.sdf import read_sdf
from fftforge.flow.netlist.writer import netlist_text
from fftforge.flow.tools.pdk import find_pdk

NESTED = r"""
(* top *) module outer(a, \y.z , k); // input nothing;
  input [0:1] a; output [3:2] \y.z ; output k;
  half \u[0] (.p(a[0]), .q(\y.z [3])); /* half u2 (); */
  half u1 (.p(a[1]), .q(\y.z [2]));
  @decap_3 filler ();
  assign k = 1'h1;
endmodule
module half(input p, output q); wire \wire ; @inv_1 i (.A(p), .Y(\wire )); assign q = \wire ; endmodule
"""
ONE = "module top(input a, output y); @inv_1 i (.A(a), .Y(y)); endmodule"


def test_the_timing_library_and_the_foundrys_verilog_agree_on_every_cell():
    modelled, timed = modelled_cells(find_pdk()), load_library(find_pdk().liberty())
    shared = [name for name in timed.keys() & modelled.keys() if timed[name].outputs]
    assert len(shared) > 90
    for name in shared:
        one, other = timed[name], modelled[name]
        assert (one.kind, set(one.inputs)) == (other.kind, set(other.inputs)), name
        if one.kind != "unsupported":
            assert replace(one, functions=other.functions).tables == one.tables, name
    assert modelled["sky130_fd_sc_hd__ebufn_1"].kind == "unsupported"
    assert modelled["sky130_fd_sc_hd__inv_1"].area == pytest.approx(3.7536)


@given(st.integers(0, 0xFFFF), st.lists(st.integers(0, 5), min_size=4, max_size=4), st.integers(0, 15))
def test_a_table_keeps_its_value_when_reduced_or_spelled_as_products(table, signals, row):
    values = [0, 1, *(row >> at & 1 for at in range(4))]

    def value(some_table, some_signals):
        return some_table >> sum(values[signal] << at for at, signal in enumerate(some_signals)) & 1

    assert value(*reduced(table, signals)) == value(table, signals)
    assert any(all(row >> at & 1 == bit for at, bit in term) for term in cubes(table, 4)) == table >> row & 1


def test_liberty_expressions():
    assert evaluate("(A*!B) + (!A&B)", {"A": variable(0, 2), "B": variable(1, 2)}) & 15 == 0b0110


def test_hierarchy_odd_names_and_assigns_survive_reading_and_writing(parse):
    first = parse(NESTED)
    for netlist in (first, parse(netlist_text(first))):
        given, taken = netlist.port_bits("input"), netlist.port_bits("output")
        assert {cell.name: cell.pins for cell in netlist.cells} == {
            "u[0]/i": {"A": given["a[0]"], "Y": taken["y.z[3]"]},
            "u1/i": {"A": given["a[1]"], "Y": taken["y.z[2]"]},
        }
        assert taken["k"] == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has no module"),
        (ONE + "\n" + ONE.replace("top", "second"), "2 top modules"),
        (ONE.removesuffix("endmodule"), "ends in the middle"),
        (ONE.replace("(.A(a), .Y(y))", "(a, y)"), "named pins"),
        (ONE.replace(".A(a), ", ""), "input A of i is not connected"),
        (ONE.replace(".A(a)", ".A(b)"), "nothing drives the input A of i"),
        (ONE.replace(".Y(y)", ".Y(a)"), "more than one driver"),
        (ONE.replace("inv_1", "inv_3"), "does not have"),
        (ONE.replace("inv_1", "einvp_1"), "tri-state"),
    ],
)
def test_a_bad_netlist_is_refused_with_its_path(parse, text, message):
    with pytest.raises(InputError, match=rf"netlist\] \$1.v: .*{message}"):
        parse(text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_netlist_from_windows_with_optional_supplies_reads_the_same(parse, library, encoding):
    plain = netlist_text(parse(ONE))
    powered = parse.path.read_text().replace(
        "(.A", "(\r\n`ifdef USE_POWER_PINS\r\n.VPWR(vdd),\r\n`endif\r\n.A"
    )
    parse.path.write_text(powered, encoding)
    assert netlist_text(read_netlist(parse.path, library)) == plain


def test_sdf_gives_typical_picoseconds_falling_first(tmp_path):
    (tmp_path / "a.sdf").write_text(r"""(DELAYFILE (TIMESCALE 1ns)
     (CELL (INSTANCE) (DELAY (ABSOLUTE (INTERCONNECT a u\[0\].D (0.001:0.002:0.003) (0.004:0.005:0.006)))))
     (CELL (INSTANCE u\[0\]) (DELAY (ABSOLUTE (IOPATH CLK Q (0.1:0.2:0.3) (0.4:0.5:0.6))
       (COND S (IOPATH CLK Q (0.3:0.3:0.3)))))
      (TIMINGCHECK (HOLD (posedge D) (posedge CLK) (-0.03:-0.03:-0.03)))))""")
    delays = read_sdf(tmp_path / "a.sdf")
    assert delays.wires == {("u[0]", "D"): (5, 2)}
    assert delays.arcs == {("u[0]", "CLK", "Q"): (500, 300)}
    assert delays.checks == {("u[0]", "D", "HOLD", 1): -30}
