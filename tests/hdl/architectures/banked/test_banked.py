import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fftforge.errors import InputError
from fftforge.flow.tools import program
from fftforge.hdl.arithmetic.twiddle import twiddles
from fftforge.hdl.emit.resources import count_resources
from fftforge.hdl.emit.verilog import to_verilog
from fftforge.hdl.registry import make_core, make_spec
from fftforge.hdl.spec import Mode
from fftforge.hdl.top import port_list
from fftforge.sim.accuracy import check_accuracy, measure_sqnr, reference, true_values
from fftforge.sim.benches.scenario import Scenario
from fftforge.sim.engines import open_engine, open_simulator
from fftforge.sim.frames import Frames, Result
from fftforge.sim.model import run_model
from fftforge.sim.stimulus import corner_cases, noise, quantize
from fftforge.sim.verify import verify

FFT = Mode(64)
MISPRINTED_BINS = [12, 19, 25, 35, 53]


def banked(**values):
    return make_core(make_spec({"architecture": "banked", "size": 64, **values}))


def simulate(scenario):
    scenario.script.wait()
    with open_simulator("icarus", scenario.core, program) as run:
        trace = run(scenario.script)
    assert scenario.differences(trace) == []
    return trace


@pytest.mark.parametrize(
    ("preset", "values", "least_db"),
    [
        ("banked_small", {}, 8.0),
        ("banked_small", {"scaling": "block", "data_width": 9, "inverse": False}, 18.0),
        pytest.param("wlan64", {}, 63.5, marks=pytest.mark.long),
        pytest.param("wlan64", {"scaling": "block"}, 78.0, marks=pytest.mark.long),
    ],
)
def test_presets(build_core, preset, values, least_db):
    outcome = verify(build_core(preset, **values), program)
    assert outcome.failures == []
    assert outcome.sqnr_db >= least_db


@pytest.mark.long
def test_myhdl_simulation_equals_model(build_core):
    assert verify(build_core("banked_small", inverse=False), program, engine="myhdl").failures == []


CASES = [
    {"data_width": 4, "twiddle_width": 4, "rounding": "truncate", "scaling": "block"},
    {"data_width": 4, "twiddle_width": 21, "product_guard_bits": 1, "memory": "flops"},
    {"data_width": 32, "twiddle_width": 32, "scaling": "none"},
    {"data_width": 9, "twiddle_width": 7, "scaling": [0, 3, 1, 2, 0, 1], "rounding": "half_up"},
    {"data_width": 8, "twiddle_width": 8, "wrap": True},
]


@pytest.mark.parametrize("values", CASES, ids=lambda values: "-".join(map(str, values.values())))
def test_verilog_equals_model(values):
    core = banked(**values)
    scenario = Scenario(core)
    cases = corner_cases(core, FFT, scenario.rng)
    scenario.send(FFT, Frames(cases.re[2::2], cases.im[2::2]))
    scenario.send(Mode(64, inverse=True), noise(core, FFT, 1, scenario.rng, 0.05))
    simulate(scenario)


def test_a_transform_takes_196_cycles(build_core):
    scenario = Scenario(core := build_core("wlan64"))
    for mode in core.modes():
        scenario.send(mode, noise(core, mode, 1, scenario.rng))
    trace = simulate(scenario)
    cycles_between = trace.delivered_cycles[::64] - trace.accepted_cycles[63::64] - 1
    assert cycles_between.tolist() == [196, 196]
    assert trace.accepted_cycles[64] - trace.accepted_cycles[0] == 64 + 196 + 64


def test_there_is_one_butterfly_and_no_general_multiplier(build_core):
    core = build_core("wlan64")
    found = count_resources(core)
    assert (found.butterflies, found.general_multipliers, found.constant_multipliers) == (1, 0, 2)
    verilog = to_verilog(core)
    assert " * " not in verilog
    assert len(re.findall(r"^wlan64__ram_8x32 ", verilog, re.M)) == 8


@pytest.fixture
def published(shared):
    table = np.loadtxt(shared / "vectors/wlan64_published.csv", delimiter=",", skiprows=1, dtype=np.int64)
    columns = table.T[:, None, None]
    return Frames(columns[1], columns[2]), Frames(columns[3], columns[4])


def test_wrapping_replays_the_published_vector(build_core, published):
    samples, printed = published
    with open_engine("icarus", build_core("wlan64", wrap=True), program) as transform:
        result = transform(FFT, samples)
    error = np.maximum(abs(result.re - printed.re), abs(result.im - printed.im)).ravel()
    assert np.flatnonzero(error > 3).tolist() == MISPRINTED_BINS
    assert result.overflow.tolist() == [True]


def test_the_published_input_is_transformed_correctly(build_core, published):
    samples, _ = published
    with open_engine("icarus", build_core("wlan64"), program) as transform:
        result = transform(FFT, samples)
    assert np.abs(result.values - np.fft.fft(samples.values) / 64).max() < 2
    assert result.overflow.tolist() == [False]


def test_wrapping_is_flagged_and_shows_in_the_sqnr(build_core):
    plain, wrapping = build_core("wlan64"), build_core("wlan64", wrap=True)
    frames = noise(plain, FFT, 200, np.random.default_rng(1), 0.22)
    right, result = run_model(plain, FFT, frames), run_model(wrapping, FFT, frames)
    differs = (right.values != result.values).any(axis=(1, 2))
    assert 0 < differs.sum() < 200
    assert (result.overflow == differs).all()
    assert check_accuracy(wrapping, FFT) == []
    assert measure_sqnr(wrapping, FFT) < 30


def test_wrapping_without_the_flag_is_caught(build_core, monkeypatch):
    def unflagged(re, im, overflow):
        return Result(re, im, np.zeros_like(overflow))

    monkeypatch.setattr("fftforge.sim.models.banked.Result", unflagged)
    assert check_accuracy(build_core("wlan64", wrap=True), FFT)


def test_block_exponent_follows_the_level_in_the_verilog():
    scenario = Scenario(core := banked(scaling="block", data_width=10, twiddle_width=6))
    levels = np.array([-512, 2, 200, 100, 0, 40, 20]).reshape(-1, 1, 1) * np.ones(64, dtype=np.int64)
    frames = Frames(levels, levels)
    scenario.send(FFT, frames)
    trace = simulate(scenario)
    result = run_model(core, FFT, frames)
    assert result.exponent.tolist() == [6, 0, 5, 4, 0, 3, 2]
    assert (true_values(core, FFT, result) == reference(FFT, frames)).all()
    assert trace.delivered_cycles[0] - trace.accepted_cycles[63] - 1 == 199


def test_block_scaling_never_overflows_and_keeps_small_signals():
    core, index = banked(scaling="block"), np.arange(64)
    tones = np.exp(2j * np.pi * (np.outer(index, index) + 0.5) / 64)
    squares = np.sign(tones.real) + 1j * np.sign(tones.imag)
    for halvings in range(8):
        frames = quantize(core, FFT, squares[:, None] * 0.9999 / 2**halvings)
        assert not run_model(core, FFT, frames).overflow.any()
    assert measure_sqnr(core, FFT, sigma=0.02) > measure_sqnr(banked(), FFT, sigma=0.02) + 20


def test_block_scaling_costs_nothing_when_off(build_core):
    core = build_core("banked_small")
    assert "exponent" not in [port.name for port in port_list(core)]
    assert "headroom" not in to_verilog(core)
    assert "headroom" in to_verilog(build_core("banked_small", scaling="block"))


@settings(max_examples=30)
@given(
    st.fixed_dictionaries(
        {
            "data_width": st.integers(8, 32),
            "twiddle_width": st.integers(6, 32),
            "scaling": st.sampled_from(["full", "sqrt", "none", "block"])
            | st.lists(st.integers(0, 2), min_size=6, max_size=6),
            "rounding": st.sampled_from(["convergent", "half_up", "truncate", "half_odd"]),
            "product_guard_bits": st.none() | st.integers(2, 6),
        }
    )
)
def test_model_is_close_to_numpy(values):
    core = banked(**values)
    for mode in core.modes():
        assert check_accuracy(core, mode) == []


@pytest.mark.parametrize("scaling", ["full", "block"])
def test_a_wrong_twiddle_is_caught(build_core, monkeypatch, scaling):
    def planted(order, width):
        cosine, sine = (part.copy() for part in twiddles(order, width))
        cosine[3] += 100
        return cosine, sine

    monkeypatch.setattr("fftforge.sim.models.banked.twiddles", planted)
    assert check_accuracy(build_core("wlan64", scaling=scaling), FFT)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"size": 128}, "size: banked is eight banks of eight words, so it must be 64, not 128"),
        ({"min_size": 8}, "min_size: banked has one size, so it must be 64, not 8"),
        ({"streams": 2}, "streams: banked takes 1, not 2"),
        ({"wrap": True, "scaling": "block"}, "wrap: replays the published chip, so it needs `scaling: full`"),
    ],
)
def test_refusals(values, message):
    with pytest.raises(InputError, match=message):
        banked(**values)
