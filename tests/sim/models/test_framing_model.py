"""The model of the framing, against NumPy and against cores that have none."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fftforge.errors import InputError
from fftforge.hdl.spec import Mode
from fftforge.sim.accuracy import check_accuracy, measure_sqnr
from fftforge.sim.frames import Frames
from fftforge.sim.model import run_model
from fftforge.sim.models import framing
from fftforge.sim.stimulus import corner_cases, noise

PIPELINES = ["sdf", "mdc", "mrmdf", "multistream"]


@settings(max_examples=25)
@given(st.sampled_from(["sdf", "mrmdf"]), st.lists(st.integers(0, 1), min_size=3, max_size=8), st.booleans())
def test_a_schedule_gives_what_the_same_list_gives(build_core, architecture, shifts, inverse):
    values = {"architecture": architecture, "size": 256, "min_size": 8}
    fixed = build_core(**values, scaling=[1] * (8 - len(shifts)) + shifts)
    free = build_core(**values, scaling_schedule=True)
    plain = fixed.choose_mode(size=1 << len(shifts), inverse=inverse)
    mode = free.with_settings(plain, scaling_schedule=shifts)
    frames = noise(fixed, plain, 2, np.random.default_rng(0), 0.05)
    assert np.array_equal(run_model(free, mode, frames).values, run_model(fixed, plain, frames).values)
    assert free.gain(mode) == 2.0 ** -sum(shifts)
    assert check_accuracy(free, mode) == []


def test_the_first_stage_is_bit_0_and_a_smaller_size_uses_the_high_bits(build_core):
    core = build_core(architecture="sdf", size=32, min_size=8, scaling="sqrt", scaling_schedule=True)
    values = [
        core.mode_values(mode)["scaling_schedule"]
        for mode in (
            Mode(32),
            Mode(32, scaling_schedule=(1, 1, 0, 0, 0)),
            Mode(8, scaling_schedule=(1, 0, 0)),
        )
    ]
    assert values == [0b10101, 0b00011, 0b00100]


@given(st.integers(0, 15))
def test_the_prefix_is_the_end_of_the_symbol(build_core, prefix):
    core = build_core(architecture="sdf", size=16, cyclic_prefix=True)
    bins = noise(core, Mode(16), 1, np.random.default_rng(prefix))
    on_air = run_model(core, Mode(16, inverse=True, cyclic_prefix=prefix), bins)
    symbol = np.fft.ifft(bins.values[0, 0])
    assert np.abs(on_air.values[0, 0] - np.concatenate([symbol[16 - prefix :], symbol])).max() < 2
    on_air.re[..., :prefix] = 12345
    back = run_model(core, Mode(16, cyclic_prefix=prefix), on_air)
    assert np.abs(back.values - bins.values / 16).max() < 3


def test_bin_indices(build_core):
    sdf = build_core(architecture="sdf", size=8, bin_index=True)
    assert framing.bin_indices(sdf, Mode(8)).tolist() == [0, 4, 2, 6, 1, 5, 3, 7]
    radio = build_core(architecture="sdf", size=8, bin_index=True, cyclic_prefix=True)
    assert framing.bin_indices(radio, Mode(8, True, cyclic_prefix=2)).tolist() == [6, 7, *range(8)]
    few = build_core(architecture="fewbins", size=16, bin_index=True)
    assert framing.bin_indices(few, Mode(16, first_bin=14, bins=3)).tolist() == [14, 15, 0]


def test_a_short_frame_of_interleaved_streams_is_filled_with_zeros(build_core):
    core, ones = build_core("multistream_small", input_tlast=True), np.ones((1, 2, 8), dtype=np.int64)
    kept = framing.cut_short(core, Mode(8, streams=2), Frames(ones, ones), 3)
    assert kept.re[0].tolist() == [[1, 1, 0, 0, 0, 0, 0, 0], [1, 0, 0, 0, 0, 0, 0, 0]]


@pytest.mark.parametrize("architecture", PIPELINES)
def test_block_scaling_is_accurate_and_never_overflows(build_core, architecture):
    core = build_core(architecture=architecture, size=1024, scaling="block")
    mode = core.modes()[0]
    assert measure_sqnr(core, mode) > 78
    result = run_model(core, mode, corner_cases(core, mode, np.random.default_rng(0)))
    assert not result.overflow.any()
    peaks = np.maximum(np.abs(result.re), np.abs(result.im)).max(axis=(1, 2))
    assert np.all((peaks >= 1 << 14) | (result.exponent == 0))


@pytest.mark.parametrize(
    ("total", "word", "exponent"),
    [(127, 127, 0), (128, 64, 1), (-128, -128, 0), (-129, -64, 1), (255, 127, 1), (-1024, -128, 3)],
)
def test_the_exponent_is_the_least_that_fits(build_core, total, word, exponent):
    core = build_core(architecture="sdf", size=8, data_width=8, scaling="block")
    samples = ((total + np.arange(8)) // 8).reshape(1, 1, 8)
    result = run_model(core, Mode(8), Frames(samples, 0 * samples))
    assert (result.re[0, 0, 0], result.exponent[0], result.overflow[0]) == (word, exponent, False)


def test_an_exponent_that_is_too_small_is_caught(build_core, monkeypatch):
    core = build_core(architecture="sdf", size=64, scaling="block")
    monkeypatch.setattr(framing, "frame_peaks", lambda result, right=framing.frame_peaks: right(result) // 2)
    assert check_accuracy(core, Mode(64))


@pytest.mark.parametrize(
    ("values", "settings", "message"),
    [
        ({}, {"cyclic_prefix": 4}, "cyclic_prefix: fft has no such input; set `cyclic_prefix: true`"),
        ({"architecture": "mdc"}, {"scaling_schedule": [1] * 4}, "mdc does not offer it"),
        ({"cyclic_prefix": True}, {"cyclic_prefix": 16}, "cyclic_prefix: must be from 0 to 15, not 16"),
        ({"cyclic_prefix": True}, {"cyclic_prefix": -1}, "cyclic_prefix: must be from 0 to 15, not -1"),
        ({"scaling_schedule": True}, {"scaling_schedule": [1, 1]}, "each of the 4 stages, not 1,1"),
        ({"scaling_schedule": True}, {"scaling_schedule": [1, 2, 0, 0]}, "needs a 0 or 1"),
    ],
)
def test_settings_are_checked(build_core, values, settings, message):
    core = build_core(**{"architecture": "sdf", "size": 16} | values)
    with pytest.raises(InputError, match=message):
        core.with_settings(Mode(16), **settings)
