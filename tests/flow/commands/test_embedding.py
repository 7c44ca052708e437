import subprocess

import numpy as np
import pytest
from myhdl import Signal, StopSimulation, always_comb, block, delay, instance, intbv

import fftforge
from fftforge.flow import tools
from fftforge.hdl.core import bit_reversed
from fftforge.hdl.ports import signals_for

CONFIG = fftforge.load_config("tiny8", {"inverse": False})
SAMPLES = np.array([3, -7j, 12 + 5j, -20, 1j, 9 - 9j, 0, 17])


def words(values):
    return [int(value.real) % 64 | int(value.imag) % 64 << 6 for value in values]


def twice():
    once = fftforge.transform(CONFIG, SAMPLES).values[bit_reversed(8)]
    return words(fftforge.transform(CONFIG, once).values[bit_reversed(8)])


@block
def two_in_a_row(clk, rst, valid, sample, done, value):
    taking, ready, between_valid, between_ready = (Signal(False) for _ in range(4))
    last0, last1, overflow0, overflow1 = (Signal(False) for _ in range(4))
    between = Signal(intbv(0)[12:])

    @always_comb
    def take():
        taking.next = not rst

    def core(source, sink, last, overflow):
        pins = {"clk": clk, "rst": rst, "m_axis_tlast": last, "overflow": overflow}
        for side, signals in (("s", source), ("m", sink)):
            pins |= dict(
                zip((f"{side}_axis_t{name}" for name in ("valid", "ready", "data")), signals, strict=True)
            )
        return pins

    middle = (between_valid, between_ready, between)
    first = fftforge.fft_block(CONFIG, **core((valid, ready, sample), middle, last0, overflow0))
    second = fftforge.fft_block(CONFIG, **core(middle, (done, taking, value), last1, overflow1))
    return take, first, second


def pins():
    return [Signal(intbv(0)[12:]) if wide else Signal(False) for wide in (0, 0, 0, 1, 0, 1)]


def test_two_cores_simulate_inside_a_design():
    clk, rst, valid, sample, done, value = signals = pins()
    seen = []

    @block
    def bench():
        @instance
        def drive():
            for cycle, word in enumerate([0, *words(SAMPLES), *[0] * 40]):
                rst.next, valid.next, sample.next, clk.next = cycle == 0, 1 <= cycle <= 8, word, False
                yield delay(1)
                if done:
                    seen.append(int(value))
                clk.next = True
                yield delay(1)
            raise StopSimulation

        return drive, two_in_a_row(*signals)

    bench().run_sim(quiet=True)
    assert seen == twice()


@pytest.mark.filterwarnings("ignore:Signal is driven but not read")
def test_the_converted_design_does_the_same(tmp_path):
    two_in_a_row(*pins()).convert(hdl="Verilog", path=tmp_path, testbench=False)
    core = fftforge.generate(CONFIG, tmp_path)["verilog"]
    feed = "".join(f"sample = {word}; #2;\n" for word in words(SAMPLES))
    (tmp_path / "bench.v").write_text(
        "`timescale 1ns/1ps\nmodule bench; reg clk = 0, rst, valid = 0; reg [11:0] sample = 0;\n"
        "wire done; wire [11:0] value; always #1 clk = !clk;\n"
        "two_in_a_row dut(clk, rst, valid, sample, done, value);\n"
        'always @(posedge clk) if (done) $display("%0d", value);\n'
        f"initial begin #2 rst = 1; #2 rst = 0; valid = 1; {feed} valid = 0; #80 $finish(0); end endmodule\n"
    )
    subprocess.run([tools.program("iverilog"), "bench.v", "two_in_a_row.v", core], cwd=tmp_path, check=True)
    printed = subprocess.check_output([tools.program("vvp"), "-n", "a.out"], cwd=tmp_path, text=True)
    assert list(map(int, printed.split())) == twice()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"clk": None}, "clk: tiny8 needs an unsigned Signal of width 1"),
        ({"s_axis_tdata": Signal(intbv(0)[16:])}, "s_axis_tdata: .* width 12"),
        ({"m_axis_tdata": Signal(intbv(0, min=-2048, max=2048))}, "m_axis_tdata: .* unsigned"),
        ({"inverse": Signal(False)}, "inverse: tiny8 has no such port"),
    ],
)
def test_a_wrong_signal_is_named(change, message):
    with pytest.raises(fftforge.InputError, match=message):
        fftforge.fft_block(CONFIG, **signals_for(fftforge.ports(CONFIG).values()) | change)
