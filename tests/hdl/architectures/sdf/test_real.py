import numpy as np
import pytest

from fftforge.errors import InputError
from fftforge.flow.tools import program
from fftforge.hdl.emit.resources import count_resources
from fftforge.sim.accuracy import check_accuracy
from fftforge.sim.frames import Frames
from fftforge.sim.model import run_model
from fftforge.sim.stimulus import quantize
from fftforge.sim.verify import verify

SIZES = [1 << power for power in range(3, 17)]
NARROW = {"data_width": 9, "twiddle_width": 9}


@pytest.fixture
def real(build_core):
    return lambda **values: build_core(architecture="sdf", real=True, **values)


@pytest.mark.parametrize(
    "values",
    [
        {"size": 8, "scaling": "none", "rounding": "truncate", "interface": "bytes", **NARROW},
        {
            "size": 16,
            "scaling": "sqrt",
            "clock_mhz": 150,
            "bin_index": True,
            "product_guard_bits": 2,
            **NARROW,
        },
        {"size": 32, "cyclic_prefix": True, "bin_index": True, "input_tlast": True},
        {"size": 32, "scaling": "block", "radix": 2, "bist": True, **NARROW},
        {
            "size": 16,
            "inverse": False,
            "output_order": "natural",
            "scaling": [0, 2, 1, 0],
            "interface": "axis",
        },
        {
            "size": 128,
            "inverse": False,
            "optimize": "energy",
            "stage_widths": [8, 9, 11, 10, 10, 12, 11],
            **NARROW,
        },
        *(
            pytest.param({"size": size, "scaling": "sqrt", "memory": "flops"}, marks=pytest.mark.long)
            for size in SIZES
        ),
    ],
    ids=lambda values: "-".join(map(str, values.values())),
)
def test_verilog_equals_model(real, values):
    assert verify(real(**values), program).failures == []


@pytest.mark.parametrize("size", SIZES)
def test_model_is_close_to_numpy(real, size):
    for scaling, radix in (("full", 8), ("sqrt", 2), ("none", 8), ("block", 4)):
        core = real(size=size, scaling=scaling, radix=radix)
        assert [check_accuracy(core, mode) for mode in core.modes()] == [[], []]


def test_a_spectrum_turns_back_into_its_samples(real):
    core, samples = real(size=64, scaling="sqrt"), np.random.default_rng(0).integers(-4000, 4000, (3, 1, 64))
    forward, inverse = core.modes()
    spectrum = run_model(core, forward, Frames(samples, 0 * samples))
    spectrum.im[..., [0, 32]] = 99  # Of these, only the real part counts.
    back = run_model(core, inverse, spectrum)
    assert spectrum.re.shape[-1] == 33 and not back.im.any()
    assert np.abs(back.re / (64 * core.gain(forward) * core.gain(inverse)) - samples).max() < 8


def test_no_real_input_overflows_with_full_scaling(real):
    core, rng = real(size=64), np.random.default_rng(0)
    tones = np.exp(2j * np.pi * (np.outer(np.arange(0, 32, 0.25), np.arange(64)) / 64 + rng.random((128, 1))))
    values = np.concatenate([tones, np.sign(tones.real), rng.choice([-1, 1], (500, 64))])[:, None]
    assert not run_model(
        core, core.modes()[0], quantize(core, core.modes()[0], 0.999 * values)
    ).overflow.any()


def test_the_order_and_the_memory(real, build_core):
    core = real(size=16)
    forward, inverse = core.modes()
    assert core.output_layout(forward).ravel().tolist() == [0, 8, 4, 2, 6, 1, 7, 5, 3]
    assert core.input_layout(inverse).ravel().tolist() == [*range(9), *range(7, 0, -1)]
    assert len(real(size=16, output_order="natural").input_layout(inverse)) == 9
    bits = [
        count_resources(each).memory_bits
        for each in (real(size=256), build_core(architecture="sdf", size=256))
    ]
    assert bits[0] <= bits[1] / 2


@pytest.mark.parametrize(
    "values",
    [
        {"parallel": 2},
        {"streams": 2},
        {"min_size": 8},
        {"size": 48},
        {"scaling_schedule": True},
        {"input_tlast": True},
    ],
    ids=lambda values: next(iter(values)),
)
def test_what_is_left_out_is_refused_by_name(real, values):
    with pytest.raises(InputError, match=f"^{next(iter(values))}: .*`real: true`"):
        real(**{"size": 16} | values)
