"""What the pages say of every architecture's errors."""

import numpy as np
import pytest

from fftforge.errors import InputError
from fftforge.flow.config import presets
from fftforge.hdl.registry import make_core, make_spec
from fftforge.hdl.spec import ARCHITECTURES
from fftforge.sim.accuracy import measure_sfdr, measure_sqnr, reference, sfdr_db, sfdr_tones
from fftforge.sim.frames import Frames
from fftforge.sim.model import run_model
from fftforge.sim.stimulus import noise, quantize
from fftforge.sim.verify import LEAST_SQNR_DB


def core_of(architecture, size=64, **values):
    return make_core(make_spec({"architecture": architecture, "size": size, **values}))


@pytest.mark.parametrize("preset", ["sdf1024", "sdf64", "wifi64"])
def test_no_bin_has_a_mean_error(build_core, preset):
    core = build_core(preset)
    mode = core.modes()[0]
    frames = noise(core, mode, 1000, np.random.default_rng(0))
    error = run_model(core, mode, frames).values - reference(mode, frames) * core.gain(mode)
    assert np.abs(error.mean(axis=0)).max() < 0.1


@pytest.mark.parametrize("architecture", ARCHITECTURES)
@pytest.mark.parametrize(("rounding", "twiddle_width"), [("half_odd", 10), ("convergent", 17)])
def test_opposite_inputs_give_opposite_results(architecture, rounding, twiddle_width):
    """So the errors of any input that is as likely as its opposite have a mean of exactly zero."""
    lengths = {"data_width": 12, "twiddle_width": twiddle_width, "product_guard_bits": 1}
    core = core_of(architecture, 64 if architecture == "banked" else 256, rounding=rounding, **lengths)
    for mode in core.modes():
        frames = noise(core, mode, 8, np.random.default_rng(0))
        result, opposite = (run_model(core, mode, Frames(s * frames.re, s * frames.im)) for s in (1, -1))
        assert result.values.any()
        assert (result.values == -opposite.values).all(), mode


@pytest.mark.parametrize("architecture", [name for name in ARCHITECTURES if name != "fewbins"])
def test_block_scaling_is_as_accurate_as_sqrt(architecture):
    block, fixed = (core_of(architecture, scaling=scaling) for scaling in ("block", "sqrt"))
    for mode in block.modes():
        assert measure_sqnr(block, mode) >= measure_sqnr(fixed, mode), mode


@pytest.mark.parametrize("preset", presets())
def test_every_preset_is_above_the_floor(build_core, preset):
    core = build_core(preset)
    assert min(measure_sqnr(core, mode) for mode in core.modes()[:2]) > LEAST_SQNR_DB + 1


@pytest.mark.parametrize(
    ("preset", "promised"), [("wifi256", 50), ("caravel256", 50), ("gigasample512", 40), ("lte2048", 55)]
)
def test_a_presets_word_lengths_give_the_sqnr_that_they_were_chosen_for(build_core, preset, promised):
    core = build_core(preset)
    assert promised <= min(measure_sqnr(core, mode) for mode in core.modes()) < promised + 1


@pytest.mark.parametrize("preset", ["sdf64", "sdf1024", "mdc64", "wlan64"])
def test_full_scaling_does_not_overflow_inside_the_stated_margin(build_core, preset):
    core = build_core(preset)
    spec, mode, rng = core.spec, core.modes()[0], np.random.default_rng(0)
    narrowest = min(spec.data_width, *spec.options.get("stage_widths") or [spec.data_width])
    level = 1 - spec.log2_size * (2.0 ** (3 - narrowest) + 2.0 ** (2 - spec.twiddle_width))
    turns = np.arange(spec.size)[:, None, None] * np.arange(spec.size) / spec.size
    for phase in (0, 0.125, 0.25, rng.random((spec.size, 1, 1))):
        tones = quantize(core, mode, level * np.exp(2j * np.pi * (turns + phase)))
        assert not run_model(core, mode, tones).overflow.any()


@pytest.mark.parametrize("architecture", ["banked", "inplace", "fewbins"])
def test_optimize_is_refused_where_it_would_do_nothing(architecture):
    with pytest.raises(InputError, match="optimize: only pipelines"):
        core_of(architecture, optimize="area")


def test_narrow_twiddles_show_as_spurs():
    wide, narrow = (core_of("sdf", twiddle_width=bits) for bits in (16, 8))
    assert measure_sfdr(wide, wide.modes()[0]) > 80
    assert 36 < measure_sfdr(narrow, narrow.modes()[0]) < 48


def test_a_spur_is_measured_against_the_tone_and_leakage_is_none():
    exact = np.fft.fft(sfdr_tones(16, np.arange(16)))
    planted = exact.copy()
    planted[20, 3] += 0.016
    assert (sfdr_db(exact, exact), sfdr_db(exact, planted)) == (300, pytest.approx(60))
