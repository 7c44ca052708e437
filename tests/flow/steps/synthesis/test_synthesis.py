"""Synthesis and timing of small Verilog designs."""

import json
import subprocess
from collections import Counter
from dataclasses import replace
from re import findall

import pytest

from fftforge.errors import InputError
from fftforge.flow import tools
from fftforge.flow.harden.design import verilog_design
from fftforge.flow.harden.run import harden, synth
from fftforge.flow.tools.pdk import find_pdk
from fftforge.scripts.main import main

MIXED = """
module mixed(input clk, rst, en, input signed [5:0] a, b, input [4:0] c, output [40:0] y);
  reg signed [12:0] sum; reg [9:0] scaled; reg [5:0] count, word; reg less; reg [4:0] either;
  wire gated;
`ifdef FFTFORGE_SKY130
  sky130_fd_sc_hd__dlclkp_1 gate(.CLK(clk), .GATE(c[0]), .GCLK(gated));
`else
  reg open; always @* if (!clk) open = c[0];
  assign gated = clk & open;
`endif
  always @* if (gated) word = count;
  always @(posedge clk) begin
    if (en) sum <= a * b - $signed({1'b0, c}) * a + b - 3;
    if (rst) count <= 0; else if (en) count <= count + 1;
    scaled <= c * 23 - c[2:0];
    less <= a < b;
    either <= en ? c - a[4:0] : c + b[4:0];
  end
  assign y = {sum, scaled, count, word, less, either};
endmodule
"""
BENCH = """
module bench;
  reg clk = 0, rst = 1, en = 1; reg [5:0] a = 0, b = 0; reg [4:0] c = 1; wire [40:0] y; integer i, seed = 1;
  mixed core(.clk(clk), .rst(rst), .en(en), .a(a), .b(b), .c(c), .y(y));
  initial for (i = 0; i < 1000; i = i + 1) begin
    #5 clk = 1; #5 clk = 0;
    #1 if (i > 0) $display("%b", y);
    {en, a, b, c} = $random(seed); rst = i % 97 == 0;
  end
endmodule
"""
ADDER = (
    "module top(input clk, input [23:0] a, output reg [23:0] y); always @(posedge clk) y <= y + a; endmodule"
)


@pytest.fixture
def design(tmp_path):
    def write(text, top="top", clock="clk", effort=None, **overrides):
        (tmp_path / "my [core] $1.v").write_text(text)
        made = verilog_design([tmp_path / "my [core] $1.v"], top, clock, overrides)
        return replace(made, librelane={"FFTFORGE_EFFORT": effort}) if effort else made

    return write


def simulate(folder, *sources):
    (folder / "bench.v").write_text("`timescale 1ns/1ps\n" + BENCH)
    subprocess.run(
        [tools.program("iverilog"), "-s", "bench", "-o", folder / "sim", folder / "bench.v", *sources],
        check=True,
    )
    return subprocess.run(
        [tools.program("vvp"), folder / "sim"], check=True, capture_output=True, text=True
    ).stdout


@pytest.mark.parametrize(("effort", "clock"), [("small", 20), ("medium", 80), ("fast", 100)])
def test_each_effort_keeps_the_function_and_gates_clocks(design, tmp_path, effort, clock):
    source = design(MIXED, "mixed", effort=effort, clock_mhz=clock)
    record = synth(source, tmp_path)
    assert record.passed, record.failures
    expected = simulate(tmp_path, *source.files)
    assert len(set(expected.split())) > 900
    assert simulate(tmp_path, record.file("netlist"), *find_pdk().verilog_models()) == expected
    cells = Counter(findall(r"sky130_fd_sc_hd__(\w+)_\d+ ", record.file("netlist").read_text()))
    assert (cells["dlclkp"], cells["dlxtp"], cells["edfxtp"]) == (3, 6, 0)
    assert record.checks["rtl_equivalence"] == "passed"
    # The latch has no slack at any clock, which must not pin the figure to the target.
    assert record.metrics["fmax_mhz"] > 40


def test_a_tight_clock_gets_faster_adders_and_an_impossible_one_no_layout(design, tmp_path):
    relaxed = synth(design(ADDER), tmp_path)
    tight = synth(design(ADDER, clock_mhz=1.15 * relaxed.metrics["fmax_mhz"]), tmp_path)
    assert tight.passed
    assert tight.metrics["cell_area_um2"] > relaxed.metrics["cell_area_um2"]

    impossible = harden(design(ADDER, clock_mhz=3000), tmp_path)
    assert (impossible.status, impossible.checks["setup"]) == ("failed", "failed")
    assert impossible.metrics["fmax_mhz"] >= tight.metrics["fmax_mhz"]
    assert not (tmp_path / "top/steps/floorplan").exists()


def test_fmax_is_where_setup_starts_to_fail(design, tmp_path):
    fmax = synth(design(ADDER, effort="small"), tmp_path).metrics["fmax_mhz"]
    for share, verdict in ((1, "passed"), (1.01, "failed")):
        assert (
            synth(design(ADDER, clock_mhz=share * fmax, effort="small"), tmp_path).checks["setup"] == verdict
        )


def test_a_changed_include_file_is_not_served_stale(design, tmp_path):
    source = design('`include "width.vh"\n' + ADDER.replace("23", "`TOP"))
    counts = []
    for top_bit in (3, 7):
        (tmp_path / "width.vh").write_text(f"`define TOP {top_bit}\n")
        counts.append(synth(source, tmp_path).file("netlist").read_text().count("dfxtp"))
    assert counts == [4, 8]


def test_registers_on_another_clock_fail_setup(design, tmp_path):
    text = """module top(input clk, other, d, output reg p, q);
      always @(posedge clk) p <= d;
      always @(posedge other) q <= p;
    endmodule"""
    record = synth(design(text), tmp_path)
    assert record.checks["setup"] == "failed"
    assert "do not run from the clock" in record.failures[0]


def test_a_net_with_two_drivers_fails_synthesis(design, tmp_path):
    record = synth(
        design("module top(input clk, a, b, output y); assign y = ~a; assign y = ~b; endmodule"), tmp_path
    )
    assert record.status == "failed"
    assert "conflicting drivers" in record.failures[0]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (ADDER, {"clock": "ck"}, "no input named ck.*clk, a"),
        (ADDER, {"top": "other"}, "other"),
        (ADDER.replace("<=", "<= <="), {}, "syntax error"),
        (ADDER, {"clock": "clk; exit"}, "clock port"),
        (ADDER, {"top": "../up"}, "--top"),
        (ADDER, {"size": 8}, "with --verilog the keys are"),
    ],
)
def test_bad_verilog_input_is_named(design, tmp_path, text, options, message):
    with pytest.raises(InputError, match=message):
        synth(design(text, **options), tmp_path)


def test_the_command_takes_several_files_and_prints_one_record(tmp_path, capfd, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.v").write_text(ADDER.replace("top", "inner").replace("23", "3"))
    (tmp_path / "b.v").write_text(
        "module top(input ck, input [3:0] a, output [3:0] y); inner i(ck, a, y); endmodule"
    )
    arguments = ["synth", "--verilog", "a.v", "b.v", "--top", "top", "--clock", "ck", "--set", "clock_mhz=50"]
    for extra in (["--json"], []):
        with pytest.raises(SystemExit) as stop:
            main(arguments + extra)
        assert stop.value.code == 0
        output, progress = capfd.readouterr()
        if extra:
            assert json.loads(output) == json.loads((tmp_path / "runs/top/result.json").read_text())
            assert json.loads(output)["config"]["clock_mhz"] == 50
    assert "top: synth passed" in output
    assert "Synthesis (small) reused" in progress


def test_a_run_destroys_neither_its_input_nor_a_strangers_folder(design, tmp_path):
    source = tmp_path / "top/final/top.v"
    source.parent.mkdir(parents=True)
    source.write_text(ADDER)
    with pytest.raises(InputError, match="not made by a run"):
        synth(design(ADDER), tmp_path)
    with pytest.raises(InputError, match="would overwrite its input"):
        synth(verilog_design([source], "top"), tmp_path, force=True)
    assert source.read_text() == ADDER


def test_librelanes_own_strategy_is_honoured(design, tmp_path):
    assert synth(design(ADDER, librelane={"SYNTH_STRATEGY": "AREA 3"}), tmp_path).passed
    assert "map -B 0.9" in (tmp_path / "top/steps/synthesis-small/AREA_3.abc").read_text()
