"""The timed simulator, on circuits small enough to work out by hand."""

import pytest

from fftforge.errors import InputError
from fftforge.flow.gatesim.timed import TimedNetlist
from fftforge.flow.netlist.sdf import Delays
from fftforge.processes import run_tool

# `first` toggles in every cycle, and `second` follows it. `spike` is high while `late` lags.
CIRCUIT = """module top(input clk, output q, spike);
  @dfxtp_1 first (.CLK(clk), .D(late), .Q(early));
  @inv_1 slow (.A(early), .Y(late));
  @xnor2_1 compare (.A(early), .B(late), .Y(spike));
  @buf_1 branch (.A(clk), .X(skewed));
  @dfxtp_1 second (.CLK(skewed), .D(early), .Q(q));
endmodule"""
BENCH = """`timescale 1ns/1ps
module bench; reg clk = 0; top dut(.clk(clk)); initial repeat (30) #1 clk = !clk; endmodule"""


@pytest.fixture
def simulate(parse, tmp_path):
    def run(slow=500, compare=100, skew=10, routed=True, wire=0):
        arcs = {("first", "CLK", "Q"): 300, ("second", "CLK", "Q"): 300, ("slow", "A", "Y"): slow}
        arcs |= {("compare", "A", "Y"): compare, ("compare", "B", "Y"): compare, ("branch", "A", "X"): skew}
        checks = {
            (cell, "D", check, level): time
            for cell in ("first", "second")
            for check, time in (("SETUP", 100), ("HOLD", 50))
            for level in (0, 1)
        }
        wires = {(cell, "D"): (wire, wire) for cell in ("first", "second")}
        delays = Delays(wires, {key: (time, time) for key, time in arcs.items()}, checks)
        timed = TimedNetlist(parse(CIRCUIT), tmp_path, clock="clk", delays=delays, routed=routed)
        (tmp_path / "bench.v").write_text(BENCH)
        timed.mark([3, 13])
        run_tool(timed.compile([tmp_path / "bench.v"], "bench"), tmp_path)
        return timed

    return run


@pytest.mark.parametrize(("compare", "toggles", "duty"), [(100, 20, 0.25), (600, 0, 0)])
def test_a_glitch_counts_unless_it_is_shorter_than_the_cell(simulate, compare, toggles, duty):
    timed = simulate(compare=compare)
    activity, net = timed.activity(), timed.netlist.names.index
    assert activity.cycles == 10
    assert [activity.toggles[net(name)] for name in ("clk", "q", "spike")] == [20, 10, toggles]
    assert activity.duty[net("spike")] == pytest.approx(duty)


@pytest.mark.parametrize(
    ("delays", "broken"),
    [
        ({"slow": 1600}, None),
        ({"slow": 1601}, "setup time of first/D"),
        ({"skew": 250}, None),
        ({"skew": 251}, "hold time of second/D"),
        ({"slow": 1580, "wire": 20}, None),
        ({"slow": 1581, "wire": 20}, "setup time of first/D"),
        ({"skew": 270, "wire": 20}, None),
        ({"skew": 271, "wire": 20}, "hold time of second/D"),
        ({"skew": 251, "routed": False}, None),
    ],
)
def test_setup_and_hold_are_checked_to_the_picosecond(simulate, delays, broken):
    violations = simulate(**delays).violations()
    assert broken in violations[0] if broken else not violations


def test_a_loop_and_another_netlists_delays_are_refused(parse, tmp_path):
    with pytest.raises(InputError, match="forms a loop"):
        TimedNetlist(parse(CIRCUIT.replace("slow (.A(early)", "slow (.A(spike)")), tmp_path, clock="clk")
    with pytest.raises(InputError, match="no delay for first"):
        TimedNetlist(parse(CIRCUIT), tmp_path, clock="clk", delays=Delays())
