"""Each check of `verify` catches a fault planted for it."""

import re
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fftforge.flow.tools import program
from fftforge.hdl.emit.verilog import to_verilog
from fftforge.sim.accuracy import check_accuracy
from fftforge.sim.benches.scenario import Scenario
from fftforge.sim.benches.script import from_bits, to_bits
from fftforge.sim.engines import ENGINES, open_engine, open_simulator
from fftforge.sim.model import run_model
from fftforge.sim.models import arithmetic, pipeline
from fftforge.sim.stimulus import corner_cases, noise
from fftforge.sim.verify import verify


@pytest.fixture(scope="module")
def core(build_core):
    return build_core(architecture="sdf", size=16, radix=4, data_width=10, twiddle_width=8, scaling="sqrt")


@pytest.fixture(scope="module")
def verilog(core):
    return to_verilog(core)


def test_good_core_passes_and_is_timed(core, verilog):
    outcome = verify(core, program, verilog=verilog)
    assert outcome.failures == []
    assert (outcome.latency_cycles, outcome.cycles_per_transform) == (15 + 2, 16)


FAULTS = {
    "wrong twiddle": (r"(4'd5: rom = ).*", r"\g<1>16'd77;", "differ from the model"),
    "no overflow flag": (r"assign sink_overflow = .*", "assign sink_overflow = 0;", "differ from the model"),
    "flag never cleared": (r"if \(rst \|\| ends\)", "if (rst)", "differ from the model"),
    "X output": (r"assign sink_overflow = .*", "assign sink_overflow = 1'bx;", "a valid output is X"),
    "deaf to back-pressure": (r"sink_ready \|\| !\w+", "1'b1", "changed before it was taken"),
    "needs flushing": (r"(moves = incoming_valid) .*", r"\1;", "the core has stopped"),
    "ready in reset": (r"(assign s_axis_tready = \w+) && !rst", r"\1", "lost during reset"),
    "mode read late": (r"= is_first \?", "= 1'b1 ?", "differ from the model"),
    "idle wire": (r"(?=always @)", "wire spare = rst;\n", "lint: %Warning-UNUSEDSIGNAL"),
    "implicit width": (r"(?<=position <= )4'd0", "3'd0", "lint: %Warning-WIDTH"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_fault_in_the_verilog_is_caught(core, verilog, fault):
    pattern, replacement, message = FAULTS[fault]
    faulty, planted = re.subn(pattern, replacement, verilog, count=1)
    assert planted
    outcome = verify(core, program, verilog=faulty)
    assert not outcome.passed
    assert any(message in failure for failure in outcome.failures), outcome.failures


def test_counter_that_only_starts_at_zero_is_caught(core, verilog):
    """It works from power-up in a simulator, and fails after a reset in mid-frame."""
    counter = re.search(r"if \(rst\) begin\n\s+(link_position) <= 4'd0;", verilog)
    faulty = verilog.replace(counter[0], f"if (rst && {counter[1]} === 4'bx) begin {counter[1]} <= 0;")
    assert any(
        "differ from the model" in failure for failure in verify(core, program, verilog=faulty).failures
    )


@pytest.mark.parametrize("preset", ["wifi64", "sdf1024"])
def test_one_wrong_twiddle_in_the_model_is_caught(build_core, monkeypatch, preset):
    def faulty(order, width, right=pipeline.twiddles):
        cosine, sine = right(order, width)
        return cosine, np.where(np.arange(order) == 6, -sine, sine)

    monkeypatch.setattr(pipeline, "twiddles", faulty)
    core = build_core(preset)
    assert "error on noise" in check_accuracy(core, core.modes()[0])[0]


def test_model_that_wraps_is_caught(core, monkeypatch):
    def wrap(self, value, width):
        return (value + (1 << width - 1)) % (1 << width) - (1 << width - 1)

    monkeypatch.setattr(arithmetic.Datapath, "saturate", wrap)
    assert "flags no overflow" in check_accuracy(core, core.modes()[0])[0]


@pytest.mark.parametrize("engine", ENGINES[1:])
def test_engines_agree(core, engine):
    mode = core.modes()[1]
    frames = corner_cases(core, mode, np.random.default_rng(0))
    wanted = run_model(core, mode, frames)
    with open_engine(engine, core, program) as transform:
        result = transform(mode, frames)
    assert wanted.overflow.any()
    assert np.array_equal(result.values, wanted.values)
    assert np.array_equal(result.overflow, wanted.overflow)


def test_a_script_may_hold_hundreds_of_resets(core, verilog):
    scenario, mode = Scenario(core), core.modes()[0]
    frame = noise(core, mode, 1, scenario.rng)
    for beats in [1] * 300 + [None]:
        scenario.send(mode, frame, beats)
    scenario.script.wait()
    with open_simulator("icarus", core, program, verilog) as simulate:
        assert scenario.differences(simulate(scenario.script)) == []


def test_verilog_is_the_same_in_another_process(build_core):
    program_text = (
        "from fftforge.flow.config import load_config; from fftforge.hdl.registry import make_core;"
        "from fftforge.hdl.emit.verilog import to_verilog;"
        "print(to_verilog(make_core(load_config('wifi64').spec)))"
    )
    printed = subprocess.run([sys.executable, "-c", program_text], capture_output=True, text=True, check=True)
    assert printed.stdout == to_verilog(build_core("wifi64")) + "\n"


@given(
    st.integers(1, 60).flatmap(
        lambda w: st.tuples(st.just(w), st.integers(-(2 ** (w - 1)), 2 ** (w - 1) - 1))
    )
)
def test_bits_round_trip(case):
    width, value = case
    assert from_bits(to_bits(np.array([[value, -1]]), width), width, signed=True).tolist() == [[value, -1]]


def test_a_core_that_gives_mostly_noise_fails_with_keys_that_help(fftforge, tmp_path):
    (config := tmp_path / "zero.yaml").write_text("architecture: sdf\nsize: 64\ndata_width: 4\n")
    done = fftforge("verify", config)
    assert done.status == 1
    change, promised = re.search(r"under 10 dB .*?: (--set \S+) gives (\S+) dB", done.err).groups()
    mended = fftforge("verify", config, *change.split())
    assert mended.status == 0
    assert promised in mended.out


@pytest.mark.parametrize("name", ["inverse", "clk", "rst", "overflow", "fft", "dut", "time_zero"])
def test_a_core_may_have_the_name_of_one_of_its_signals(build_core, name):
    assert verify(build_core("tiny8", name=name), program).failures == []
