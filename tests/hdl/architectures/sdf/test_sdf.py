import numpy as np
import pytest

from fftforge.errors import InputError
from fftforge.flow.tools import program
from fftforge.hdl.registry import make_core, make_spec
from fftforge.hdl.spec import Mode
from fftforge.sim.accuracy import measure_sqnr
from fftforge.sim.frames import Frames
from fftforge.sim.model import run_model
from fftforge.sim.stimulus import quantize
from fftforge.sim.verify import verify


def sdf(**values):
    return make_core(make_spec({"architecture": "sdf", **values}))


# Every size up to 1024, with the options spread over them.
CASES = [
    {"size": 8, "radix": 2, "data_width": 4, "twiddle_width": 4, "rounding": "truncate"},
    {"size": 8, "radix": 4, "data_width": 32, "twiddle_width": 32, "scaling": "none"},
    {
        "size": 16,
        "radix": 8,
        "data_width": 32,
        "twiddle_width": 31,
        "product_guard_bits": 1,
        "inverse": False,
    },
    {"size": 16, "radix": 2, "scaling": [0, 3, 0, 2], "streams": 3, "rounding": "half_up", "min_size": 8},
    {"size": 32, "radix": 4, "scaling": "none", "min_size": 8, "memory": "flops", "data_width": 9},
    {"size": 64, "radix": 8, "scaling": "sqrt", "min_size": 8, "stage_widths": [9, 12, 11, 16, 18, 17]},
    {"size": 128, "radix": 2, "twiddle_width": 11, "product_guard_bits": 3, "rounding": "half_odd"},
    {"size": 256, "radix": 4, "min_size": 128, "inverse": False, "rounding": "truncate"},
    {"size": 512, "radix": 8, "inverse": False, "scaling": "sqrt", "memory": "flops"},
    {"size": 1024, "radix": 8, "inverse": False},
]


@pytest.mark.parametrize("values", CASES, ids=lambda values: "-".join(map(str, values.values())))
def test_verilog_equals_model(values):
    assert verify(sdf(**values), program).failures == []


@pytest.mark.long
def test_largest_size():
    outcome = verify(sdf(size=65536, inverse=False, scaling="sqrt", memory="flops"), program)
    assert (outcome.engine, outcome.failures) == ("verilator", [])
    assert outcome.cycles_per_transform == 65536
    assert outcome.sqnr_db > 70


@pytest.mark.parametrize(
    "preset", ["tiny8", "wifi64", "sdf64", pytest.param("sdf1024", marks=pytest.mark.long)]
)
def test_presets(build_core, preset):
    assert verify(build_core(preset), program).failures == []


def test_myhdl_simulation_equals_model():
    core = sdf(size=16, min_size=8, data_width=7, twiddle_width=7, scaling="sqrt", product_guard_bits=2)
    assert verify(core, program, engine="myhdl").failures == []


def test_model_is_close_to_numpy(assert_models_are_accurate):
    assert_models_are_accurate("sdf", 40, log2_sizes=(3, 11), smaller_sizes=(0, 1, 2), radix=(2, 4, 8))


@pytest.mark.parametrize(
    ("size", "scaling", "least_db"), [(64, "full", 64.0), (1024, "full", 52.0), (1024, "sqrt", 74.0)]
)
def test_sqnr_is_what_16_bits_can_give(size, scaling, least_db):
    assert measure_sqnr(sdf(size=size, scaling=scaling), Mode(size)) >= least_db


@pytest.mark.parametrize(("preset", "least_db"), [("wifi64", 45.0), ("sdf64", 62.2), ("sdf1024", 49.9)])
def test_presets_reach_their_sqnr_on_other_seeds(build_core, preset, least_db):
    core = build_core(preset)
    assert min(measure_sqnr(core, core.modes()[0], seed) for seed in (11, 12, 13)) >= least_db


@pytest.mark.parametrize("preset", ["sdf64", "sdf1024"])
def test_no_tone_of_099_overflows(build_core, preset):
    core = build_core(preset)
    mode, index = core.modes()[0], np.arange(core.spec.size)
    tones = 0.99 * np.exp(2j * np.pi * (np.outer(index, index) / mode.size + index[:, None] * 0.37))
    assert not run_model(core, mode, quantize(core, mode, tones[:, None])).overflow.any()


@pytest.mark.parametrize(
    ("scaling", "gain"), [("full", 1 / 32), ("sqrt", 1 / 8), ("none", 1), ([1, 0, 0, 0, 1], 1 / 4)]
)
def test_gain(scaling, gain):
    core, level = sdf(size=32, scaling=scaling), np.full((1, 1, 32), 100)
    assert core.gain(Mode(32)) == gain
    assert run_model(core, Mode(32), Frames(level, -level)).values[0, 0, 0] == 3200 * gain * (1 - 1j)


def test_overflow_saturates_and_flags_only_its_frame():
    levels = np.array([100, 32767, -32768, 100]).reshape(4, 1, 1) * np.ones(16, dtype=np.int64)
    result = run_model(sdf(size=16, scaling="sqrt"), Mode(16), Frames(levels, 0 * levels))
    assert result.re[:, 0, 0].tolist() == [400, 32767, -32768, 400]
    assert result.overflow.tolist() == [False, True, True, False]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"radix": 16}, "radix: must be a power of two from 2 to 8, not 16"),
        ({"scaling": [1, 1]}, "scaling: a list needs one shift for each of the 4 stages, not 2"),
        ({"stage_widths": [8]}, "stage_widths: needs one width for each of the 4 stages, not 1"),
        ({"stage_widths": [8] * 4, "scaling": "none"}, "stage_widths: cannot be set with `scaling: none`"),
        ({"min_size": 32}, "min_size: must be at most size"),
    ],
)
def test_refusals(values, message):
    with pytest.raises(InputError, match=message):
        sdf(size=16, **values)
