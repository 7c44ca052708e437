"""Verilog must compute what Python does, also where its own rules for widths and signs differ."""

import itertools

import pytest
from myhdl import always_comb, block, concat, delay, instance, intbv, modbv

from fftforge.flow.tools import program
from fftforge.hdl.emit.conversion import convert
from fftforge.hdl.signals import bit, signed, unsigned
from fftforge.processes import run
from fftforge.sim.benches.memory_bench import run_icarus

TABLE = (5, -300, 0, 1 << 40, -1, 7, 2, -(1 << 33))
LARGE = 1 << 35


@block
def traps(a, b, u, s, which, y):
    @always_comb
    def compute():
        wide = intbv(0, min=-(1 << 47), max=1 << 47)
        short = modbv(0)[5:]
        flag = False
        wide[:] = 0
        short[:] = a
        for place in range(4):
            if u[place] and not flag:
                short[place] = s
                flag = True
        if which == 0:
            wide[:] = a * b + u
        if which == 1:
            wide[:] = ((a * b) >> 3) + a[3]
        if which == 2:
            wide[:] = (a + b) >> 1
        if which == 3:
            wide[:] = concat((a + b) > a, (a + b) < u, a == -1, a < LARGE, short < b, short >= u)
        if which == 4:
            wide[:] = a + LARGE - concat(u, s)
        if which == 5:
            wide[:] = (a >> u[3:]) ^ (u << u[2:])
        if which == 6:
            wide[:] = ~u + ~a - a % 4
        if which == 7:
            wide[:] = TABLE[u[3:]] + a[9:4].signed()
        if which == 8:
            wide[:] = short + (-a << 2) + u[b[2:]]
        if which == 9:
            wide[:] = (a & u) - (b | 3) + (a & -4)
        y.next = wide

    return compute


def test_every_trap_gives_pythons_value_and_no_warning(tmp_path):
    inputs = {"a": signed(6), "b": signed(6), "u": unsigned(4), "s": bit(), "which": unsigned(4)}
    y, wanted = signed(48), []
    rows = list(
        itertools.product((-32, -13, -1, 0, 6, 31), (-32, -1, 2, 31), (0, 6, 9, 15), (0, 1), range(10))
    )

    @block
    def hardware():
        return traps(**inputs, y=y)

    @block
    def bench():
        @instance
        def play():
            for row in rows:
                for signal, value in zip(inputs.values(), row, strict=True):
                    signal.next = value
                yield delay(1)
                wanted.append(int(y))

        return hardware(), play

    simulation = bench()
    simulation.run_sim(quiet=1)
    simulation.quit_sim()
    verilog = convert(hardware, "traps", inputs | {"y": y}, "traps").verilog()
    steps = "".join(
        f"a = {a}; b = {b}; u = {u}; s = {s}; which = {n}; #1 $display(y);\n" for a, b, u, s, n in rows
    )
    nets = "reg [5:0] a, b; reg [3:0] u, which; reg s; wire signed [47:0] y;"
    top = f"module top; {nets} traps dut (.*); initial begin {steps} end endmodule"
    assert list(map(int, run_icarus(verilog + top, "top", tmp_path, program).split())) == wanted
    (tmp_path / "traps.v").write_text(verilog)
    assert run([program("verilator"), "--lint-only", "-Wall", "traps.v"], tmp_path).status == 0


def test_logic_that_would_need_a_latch_is_refused():
    a, y = bit(), bit()

    @block
    def forgetful():
        @always_comb
        def sometimes():
            if a:
                y.next = 1

        return sometimes

    with pytest.raises(AssertionError, match="nothing always drives y"):
        convert(forgetful, "top", {"a": a, "y": y}, "a latch")
