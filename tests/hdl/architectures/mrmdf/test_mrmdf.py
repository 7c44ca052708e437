import subprocess

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fftforge.errors import InputError
from fftforge.flow.config import load_config
from fftforge.flow.harden.run import harden, synth
from fftforge.flow.tools import program
from fftforge.hdl.architectures.mrmdf.constant_bank import bank_routes, bank_units
from fftforge.hdl.emit.resources import count_resources
from fftforge.hdl.emit.verilog import to_verilog
from fftforge.hdl.pipeline.rotator import Rotation
from fftforge.hdl.registry import make_core, make_spec
from fftforge.hdl.spec import Mode
from fftforge.hdl.top import memories
from fftforge.sim.accuracy import check_accuracy, measure_sqnr
from fftforge.sim.benches.script import Script, read_result
from fftforge.sim.engines import open_simulator, simulated_transform
from fftforge.sim.frames import Frames
from fftforge.sim.model import run_model
from fftforge.sim.models import mrmdf as model
from fftforge.sim.stimulus import noise
from fftforge.sim.verify import verify

NARROW = {"data_width": 8, "twiddle_width": 7, "product_guard_bits": 2}
FAST = {"clock_mhz": 125}


def mrmdf(**values):
    return make_core(make_spec({"architecture": "mrmdf", **values}))


def long(*values):
    return pytest.param(*values, marks=pytest.mark.long)


@pytest.fixture(scope="module")
def small(build_core):
    core = build_core("mrmdf_small", size=16, min_size=8, data_width=7, twiddle_width=6)
    return core, to_verilog(core)


def test_small_preset(build_core):
    assert verify(build_core("mrmdf_small"), program).failures == []


def test_a_small_core_with_two_sizes(small):
    outcome = verify(small[0], program, verilog=small[1], engine="icarus")
    assert (outcome.failures, len(outcome.modes)) == ([], 16)
    assert (outcome.latency_cycles, outcome.cycles_per_transform) == (22, 16)
    assert outcome.sqnr_db > 20


@pytest.mark.parametrize(
    "values",
    [
        {"size": 8, "data_width": 32, "twiddle_width": 32, "scaling": [0, 3, 1], "streams": 3},
        {"size": 128, "streams": 1, "inverse": False, "twiddle_rom": "octant", "scaling": "none", **NARROW},
        {"size": 32, "min_size": 16, "streams": 1, "inverse": False, **NARROW},
        {"size": 256, "min_size": 128, "streams": 1, "inverse": False, "published_scaling": True, **NARROW},
        long({"size": 256, "min_size": 128, "streams": 1, "inverse": False, **NARROW, **FAST}),
        {"size": 32, "min_size": 8, "streams": 1, "data_width": 4, "twiddle_width": 4, **FAST},
        long({"size": 128, "streams": 2, "scaling": "none", **NARROW, **FAST}),
        long({"size": 128, "streams": 1, "data_width": 32, "twiddle_width": 31, **FAST}),
        long({"size": 128, "streams": 1, "output_order": "natural", "bist": True, **NARROW, **FAST}),
        long({"size": 32, "data_width": 4, "twiddle_width": 4, "rounding": "truncate"}),
        long({"size": 128, "min_size": 8, "streams": 2, "scaling": "none", "memory": "flops", **NARROW}),
        long({"size": 128, "streams": 1, "data_width": 32, "twiddle_width": 31, "rounding": "half_up"}),
        long({"size": 16384, "streams": 1, "inverse": False, "scaling": "sqrt", "memory": "flops"}),
    ],
    ids=lambda values: "-".join(map(str, values.values())),
)
def test_verilog_equals_model(values):
    core = mrmdf(**values)
    assert verify(core, program, engine="icarus" if core.spec.size <= 256 else None).failures == []


@pytest.mark.long
@pytest.mark.parametrize(("preset", "modes", "latency"), [("mimo128", 16, 139), ("wimax2048", 40, 2070)])
def test_large_presets(build_core, preset, modes, latency):
    outcome = verify(build_core(preset), program)
    assert (outcome.failures, len(outcome.modes), outcome.latency_cycles) == ([], modes, latency)


@pytest.mark.long
def test_myhdl_simulation_equals_model():
    core = mrmdf(size=16, min_size=8, streams=2, inverse=False, **NARROW)
    assert verify(core, program, engine="myhdl").failures == []


@pytest.mark.long
@pytest.mark.parametrize(("preset", "run"), [("mimo128", synth), ("mrmdf_small", harden)])
def test_flow(tmp_path, preset, run):
    record = run(load_config(preset), tmp_path)
    assert (record.failures, record.checks["setup"]) == ([], "passed")


def test_streams_do_not_leak_in_the_verilog(small):
    core, verilog = small
    mode, rng = Mode(16, streams=4), np.random.default_rng(0)
    # Frame s keeps stream s of the last frame, beside full-scale neighbours that saturate.
    re, im = rng.choice([-64, 63], (2, 5, 4, 16))
    quiet = noise(core, mode, 1, rng)
    for stream in range(4):
        re[[stream, 4], stream], im[[stream, 4], stream] = quiet.re[0, stream], quiet.im[0, stream]
    with open_simulator("icarus", core, program, verilog) as simulate:
        result = simulated_transform(core, simulate, mode, Frames(re, im))
    assert result.overflow.tolist() == [True] * 4 + [False]
    same = (result.values[:4] == result.values[4]).all(axis=2)
    assert (same == np.eye(4)).all()


def test_modes_that_the_core_lacks_mean_its_largest(small, monkeypatch):
    core, verilog = small
    mode, script = core.modes()[0], Script(core)
    frames = noise(core, mode, 4, np.random.default_rng(1))
    for frame, (streams, log2_size) in enumerate([(0, 0), (5, 2), (6, 5), (7, 7)]):
        values = {"inverse": 0, "log2_size": log2_size, "streams": streams}
        monkeypatch.setattr(core, "mode_values", lambda mode, values=values: values)
        script.send(mode, Frames(frames.re[[frame]], frames.im[[frame]]))
    script.wait()
    with open_simulator("icarus", core, program, verilog) as simulate:
        result = read_result(core, mode, simulate(script).delivered)
    assert np.array_equal(result.values, run_model(core, mode, frames).values)


@pytest.mark.parametrize("size", [32, 64, 128])
def test_a_frame_may_enter_at_any_stage(size):
    core = mrmdf(size=size, min_size=8, inverse=False)
    assert [check_accuracy(core, mode) for mode in core.modes()] == [[]] * len(core.modes())


@pytest.mark.parametrize(("log2_size", "edges"), [(3, 0), (4, 50)])
def test_a_bypassed_module_gets_no_clock(small, tmp_path, log2_size, edges):
    bench = f"""module bench;
        reg clk = 0, rst = 1; integer edges = 0;
        mrmdf_small core(.clk(clk), .rst(rst), .s_axis_tvalid(!rst), .s_axis_tdata(56'd0),
                         .m_axis_tready(1'b1), .inverse(1'b0), .log2_size(3'd{log2_size}), .streams(3'd4));
        always #5 clk = !clk;
        always @(posedge core.fft.m7c.clk) edges = edges + 1;
        initial begin #20 rst = 0; #100 edges = 0; #500 $display("%0d", edges); $finish; end
    endmodule"""
    (tmp_path / "all.v").write_text(small[1] + bench)
    subprocess.run([program("iverilog"), "all.v"], cwd=tmp_path, check=True)
    printed = subprocess.run([program("vvp"), "a.out"], cwd=tmp_path, check=True, capture_output=True).stdout
    assert int(printed.split()[0]) == edges


@pytest.mark.long
def test_parts_are_as_published(build_core):
    wimax, mimo = (count_resources(build_core(preset)) for preset in ("wimax2048", "mimo128"))
    assert (wimax.general_multipliers, wimax.complex_adders, wimax.rom_words) == (10, 80, 512)
    assert wimax.constant_multipliers == 34
    assert (wimax.delay_words, wimax.data_words, wimax.memory_bits) == (8176, 8188, 8188 * 32)
    assert (mimo.general_multipliers, mimo.rom_words, mimo.data_words) == (2, 2 * 16, 508)


def test_a_large_core_writes_its_far_lines_from_registers(build_core):
    depths = [memory.depth for memory in memories(build_core("wimax2048"))]
    assert depths == [1022, 510, 254, 126, 62, 31, 15, 8, 4]


@pytest.mark.parametrize(("clock", "ready"), [(20, "0 0"), (125, "1 0")])
def test_only_a_fast_core_takes_back_pressure_from_a_register(build_core, tmp_path, clock, ready):
    core = build_core("mrmdf_small", data_width=4, inverse=False, streams=1, clock_mhz=clock)
    bench = """module bench;
        reg clk = 0, rst = 1, taken = 1; wire ready;
        mrmdf_small core(.clk(clk), .rst(rst), .s_axis_tvalid(!rst), .s_axis_tready(ready),
                         .s_axis_tdata(8'd0), .m_axis_tready(taken));
        always #5 clk = !clk;
        initial begin
            #20 rst = 0; #400 taken = 0; #1 $write("%b ", ready); #10 $display("%b", ready); $finish;
        end
    endmodule"""
    (tmp_path / "all.v").write_text(to_verilog(core) + bench)
    subprocess.run([program("iverilog"), "all.v"], cwd=tmp_path, check=True)
    printed = subprocess.run([program("vvp"), "a.out"], cwd=tmp_path, check=True, capture_output=True).stdout
    assert printed.decode().startswith(ready)


def test_constant_bank_has_nine_units_and_no_two_lanes_meet_in_one():
    rotation = Rotation(3, 3)
    assert [power for power, _ in bank_units(rotation)] == [1, 2, 3, 4, 4, 5, 6, 7, 8]
    for routes in bank_routes(rotation):
        units = [route.unit for route in routes if route.power]
        assert len(set(units)) == len(units)


def test_output_order():
    layout = mrmdf(size=16).output_layout(Mode(16, streams=2))
    assert layout[:5].tolist() == [[0, 8, 4, 12], [16, 24, 20, 28], [-1] * 4, [-1] * 4, [2, 10, 6, 14]]


@pytest.mark.parametrize("size", [128, 256, 512, 1024, 2048])
def test_wimax2048_reaches_70_db(build_core, size):
    core = build_core("wimax2048")
    assert all(measure_sqnr(core, Mode(size, inverse, 4), seed=7) > 70 for inverse in (False, True))


def test_published_scaling_has_gain_1_32_and_clips_at_2048_points(build_core):
    core = build_core("wimax2048", published_scaling=True)
    level = np.full((1, 1, 128), 1024)
    assert run_model(core, Mode(128), Frames(level, -level)).values[0, 0, 0] == 4096 - 4096j
    assert {core.gain(mode) for mode in core.modes()} == {1 / 32}
    assert [step.entry_drop for step in core.plan.steps[:5]] == [0, 1, 1, 2, 2]
    assert (
        measure_sqnr(core, Mode(2048, streams=4)) < 55 < measure_sqnr(core, Mode(2048, streams=4), sigma=0.09)
    )


@st.composite
def configs(draw):
    stages = draw(st.integers(3, 12))
    scaling = draw(
        st.sampled_from(["full", "sqrt", "none"])
        | st.lists(st.integers(0, 2), min_size=stages, max_size=stages)
    )
    return {
        "size": 1 << stages,
        "min_size": 1 << draw(st.integers(max(3, stages - 2), stages)),
        "streams": draw(st.integers(1, 2)),
        "data_width": draw(st.integers(10, 32)),
        "twiddle_width": draw(st.integers(6, 28)),
        "scaling": scaling,
        "published_scaling": scaling == "full" and stages <= 11 and draw(st.booleans()),
        "twiddle_rom": draw(st.sampled_from(["shared", "octant"])),
        "rounding": draw(st.sampled_from(["convergent", "half_up", "truncate", "half_odd"])),
        "product_guard_bits": draw(st.none() | st.integers(2, 6)),
    }


@settings(max_examples=25)
@given(configs())
def test_model_is_close_to_numpy(values):
    core = mrmdf(**values)
    for mode in core.modes()[:6]:
        assert check_accuracy(core, mode) == []


def test_accuracy_check_catches_one_wrong_twiddle(build_core, monkeypatch):
    core, right = build_core("wimax2048"), model.module_twiddles
    assert check_accuracy(core, Mode(2048)) == []

    def one_not_rotated(step, plan):
        re, im = right(step, plan)
        if step.name == "m4":
            re[101], im[101] = re[100], im[100]
        return re, im

    monkeypatch.setattr(model, "module_twiddles", one_not_rotated)
    assert "above what its word lengths explain" in check_accuracy(core, Mode(2048))[0]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"streams": 5}, "streams: mrmdf takes 1 to 4, not 5"),
        ({"size": 32768}, "twiddle_rom: one shared ROM serves up to 16384 points, not 32768; use octant"),
        ({"size": 4096, "published_scaling": True}, "published_scaling: covers up to 2048 points, not 4096"),
        ({"scaling": "none", "published_scaling": True}, "published_scaling: cannot be set with"),
    ],
)
def test_refusals(values, message):
    with pytest.raises(InputError, match=message):
        mrmdf(**{"size": 128} | values)
