"""`fftforge bench` on an 8-point core that stands in for someone else's, with faults planted in a wrapper."""

import json
from pathlib import Path

import pytest

from fftforge.flow.dse.bench import measure, suite
from fftforge.flow.dse.bench.contender import our_contender, read_contender
from fftforge.flow.dse.bench.drive import run_source
from fftforge.flow.dse.bench.job import judge_output, stimulus
from fftforge.flow.dse.bench.maia import maia_contenders
from fftforge.flow.dse.bench.ranking import rank
from fftforge.hdl.emit.verilog import to_verilog
from fftforge.scripts.main import main

PEER = """\
name: {name}
size: 8
verilog: [{name}.v, core.v]
top: peer
inputs: [x_re, x_im]
outputs: y
high: reset_n
"""
WRAPPER = """\
module peer (input clk, reset_n, input [15:0] x_re, input [{top_bit}:0] x_im, output [31:0] y);
wire [31:0] z;
core fft (.clk(clk), .rst(!reset_n), .s_axis_tvalid(reset_n), .s_axis_tdata({{x_im[15:0], x_re}}),
          .m_axis_tready(1'b1), .m_axis_tdata(z));
{body}
endmodule
"""
SOUND = "assign y = z;"
IN_SYNTHESIS = "`ifdef SYNTHESIS\n{}\n`else\nassign y = z;\n`endif"
DELAYED = """wire [80:0] late; assign late[0] = z[0]; assign y = {z[31:1], late[80]};
sky130_fd_sc_hd__dlygate4sd3_1 delays [79:0] (.A(late[79:0]), .X(late[80:1]));"""


@pytest.fixture(scope="module")
def core_verilog(build_core):
    values = {"stage_widths": [9, 9, 9], "twiddle_width": 9, "rounding": "half_odd", "inverse": False}
    return to_verilog(build_core(name="core", architecture="sdf", size=8, **values))


@pytest.fixture
def peer(core_verilog, tmp_path, monkeypatch):
    """`peer(name, body)` writes a contender, and gives the name of its YAML file."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(suite, "SIZES", ())
    folder = Path("their cores")
    folder.mkdir()
    (folder / "core.v").write_text(core_verilog)

    def write(name, body=SOUND, top_bit=15):
        (folder / f"{name}.v").write_text(WRAPPER.format(body=body, top_bit=top_bit))
        (folder / f"{name}.yaml").write_text(PEER.format(name=name))
        return str(folder / f"{name}.yaml")

    return write


@pytest.fixture
def bench(capfd):
    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(["bench", *arguments])
        return stop.value.code or 0, *capfd.readouterr()

    return run


def by_name(printed):
    return {row["name"]: row for row in json.loads(printed)["scores"]}


def test_only_a_core_that_does_the_job_is_ranked_and_it_is_measured_once(peer, bench, monkeypatch):
    peers = [
        peer("sound"),
        peer("swapped", "assign y = {z[15:0], z[31:16]};"),
        peer("wraps", "assign y = {z[30], z[30:0]};"),
    ]
    status, out, err = bench(*peers, "--json")
    rows = by_name(out)
    assert (status, [row["rank"] for row in rows.values()]) == (1, [1, None, None])
    assert "swapped is not ranked: its output is no 8-point FFT" in err
    assert "wraps is not ranked: it overflows on a tone" in err
    assert rows["swapped"]["cell_area_um2"] is rows["wraps"]["power_mw"] is None
    sound = rows["sound"]
    assert (sound["latency_cycles"], sound["fmax_mhz"] > 50, 30 < sound["sqnr_db"] < 40) == (9, True, True)
    assert sound["energy_per_transform_nj"] == pytest.approx(sound["power_mw"] * 8 * 0.02, rel=1e-3)
    assert sum(sound["power_groups_mw"].values()) == pytest.approx(sound["power_mw"], rel=1e-2)
    best = max(speed["rate_msps"] / speed["cell_area_um2"] for speed in sound["speeds"])
    assert (sound["msps_per_mm2"], len(sound["speeds"]) > 1) == (round(1e6 * best), True)
    assert sound["sqnr_db"] < sound["sfdr_db"] < 60
    assert Path("runs/bench/bench.png").read_bytes().startswith(b"\x89PNG")

    simulated = []
    monkeypatch.setattr(measure, "run_source", lambda contender, _: simulated.append(contender.name) or [])
    status, out, _ = bench(peers[0])
    assert (status, simulated, f"{sound['cell_area_um2']:,.0f}" in out) == (0, [], True)
    assert bench(peer("sound", "assign y = ~z;"))[0] == 1
    assert simulated == ["sound"]


def test_a_core_with_several_samples_a_clock_does_the_same_job(build_core, tmp_path):
    cores = (
        build_core("sdf64", size=8, stage_widths=None, parallel=lanes, name=f"c{lanes}") for lanes in (1, 4)
    )
    one, four = (
        judge_output(run_source(each, stimulus(8, each.parallel)), 8, each.parallel)
        for each in (our_contender(core.spec, tmp_path) for core in cores)
    )
    assert (four.failures, four.sqnr_db, four.sfdr_db) == ([], one.sqnr_db, one.sfdr_db)
    assert four.latency_cycles < one.latency_cycles


def test_verilog_that_does_not_compile_is_not_ranked(peer, bench):
    status, _, err = bench(peer("broken", "assign y = ;"))
    assert (status, "broken is not ranked: iverilog stopped" in err) == (1, True)
    assert not Path("runs/bench/scores/broken.json").exists()


@pytest.mark.long
def test_faults_that_only_the_netlist_shows(peer, bench):
    slow = peer("slow", IN_SYNTHESIS.format(DELAYED), top_bit=16)
    status, out, err = bench(slow, peer("differs", IN_SYNTHESIS.format("assign y = z ^ 1;")), "--json")
    assert (status, [row["rank"] for row in by_name(out).values()]) == (1, [None, None])
    assert "slow is not ranked: it misses 50 MHz" in err
    assert "slow is not ranked: its port x_im has 17 bits, not 16" in err
    assert "differs is not ranked: its netlist gives other results" in err


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("size: 8", "size: 12", "size: must be a power of two"),
        ("top: peer\n", "", "top: missing"),
        ("top:", "module:", "module: unknown key"),
        ("core.v", "cor.v", "verilog: there is no file"),
        ("outputs: y", "outputs: 'y); $finish; ('", "outputs: must be"),
        ("high: reset_n", "high: clk", "the port clk is named twice"),
    ],
)
def test_a_bad_description_is_refused(peer, bench, old, new, message):
    path = Path(peer("bad"))
    path.write_text(path.read_text().replace(old, new))
    status, _, err = bench(str(path))
    assert (status, f"bad.yaml: {message}" in err) == (2, True)


def test_two_contenders_cannot_share_a_name(peer, bench):
    status, _, err = bench(peer("twin"), peer("twin"))
    assert (status, "2 contenders are called twin" in err) == (2, True)


def test_paths_start_at_the_description(peer):
    assert read_contender(Path(peer("near"))).verilog[1] == Path.cwd() / "their cores/core.v"


def test_shares_are_of_the_best_ranked_peer_of_the_same_size():
    def score(name, family, area, energy, size=64, failures=()):
        figures = {"cell_area_um2": area, "energy_per_transform_nj": energy}
        return measure.Score(name, family, size, {}, "", list(failures), **figures)

    rows = rank(
        [
            score("slow", "other", 1, 1, failures=["it misses the clock"]),
            score("frugal", "other", 300, 10),
            score("small", "other", 200, 40),
            score("ours", "fftforge", 100, 2),
            score("alone", "fftforge", 5, 5, size=1024),
        ]
    )
    assert [
        (row["name"], row["rank"], row["area_over_best_peer"], row["energy_over_best_peer"]) for row in rows
    ] == [
        ("ours", 1, 0.5, 0.2),
        ("small", 2, 1, 4),
        ("frugal", 3, 1.5, 1),
        ("slow", None, None, None),
        ("alone", 1, None, None),
    ]


@pytest.mark.long
def test_maia_hdl_is_built_and_does_the_job(tmp_path):
    for contender in maia_contenders(16, tmp_path):
        assert judge_output(run_source(contender, stimulus(16)), 16).failures == []
