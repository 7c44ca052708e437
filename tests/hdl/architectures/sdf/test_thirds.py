"""Sizes of three times a power of two."""

import numpy as np
import pytest

from fftforge.errors import InputError
from fftforge.flow.tools import program
from fftforge.hdl.core import digit_reversed
from fftforge.hdl.emit.resources import count_resources
from fftforge.hdl.spec import Mode
from fftforge.sim.accuracy import check_accuracy, measure_sqnr
from fftforge.sim.verify import verify

SIZES = [3 << power for power in range(2, 15)]
NARROW = {"data_width": 9, "twiddle_width": 9}
FRAMED = {"cyclic_prefix": True, "bin_index": True, "input_tlast": True}


def long(values):
    return pytest.param(values, marks=pytest.mark.long)


@pytest.mark.parametrize(
    "values",
    [
        {
            "size": 12,
            "scaling": [3, 0, 1],
            "rounding": "truncate",
            "clock_mhz": 150,
            "interface": "axis",
            **NARROW,
        },
        {"size": 24, "scaling": "none", "streams": 2, "bin_index": True, "inverse": False},
        {"size": 48, "scaling": "block", "optimize": "energy", "product_guard_bits": 2, **FRAMED, **NARROW},
        {"size": 16, "three_quarters": True, "scaling": "none", "bist": True, "interface": "wishbone"},
        {"size": 64, "min_size": 8, "three_quarters": True, "scaling": "sqrt", **FRAMED, **NARROW},
        {"size": 384, "radix": 2, "inverse": False, "scaling": "sqrt", "rounding": "half_odd", **NARROW},
        long({"size": 128, "min_size": 64, "three_quarters": True, "clock_mhz": 100, "optimize": "energy"}),
        *(long({"size": size, "scaling": "sqrt", "memory": "flops"}) for size in SIZES),
    ],
    ids=lambda values: "-".join(map(str, values.values())),
)
def test_verilog_equals_model(build_core, values):
    assert verify(build_core(architecture="sdf", **values), program).failures == []


@pytest.mark.parametrize("size", SIZES)
def test_model_is_close_to_numpy(build_core, size):
    for scaling in ("full", "sqrt", "none", "block"):
        core = build_core(architecture="sdf", size=size, scaling=scaling)
        assert [check_accuracy(core, mode) for mode in core.modes()] == [[], []]


def test_the_order_and_the_gain(build_core):
    assert digit_reversed(12).tolist() == [0, 6, 9, 3, 4, 10, 1, 7, 8, 2, 5, 11]
    assert np.array_equal(digit_reversed(96)[digit_reversed(96)], np.arange(96))
    gains = [
        build_core(architecture="sdf", size=1536, scaling=each).gain(Mode(1536)) for each in ("full", "sqrt")
    ]
    assert gains == [1 / 2048, 1 / 64]


def test_three_quarters_take_no_more_memory(build_core):
    plain, choosing = (build_core(architecture="sdf", size=32, three_quarters=flag) for flag in (False, True))
    assert count_resources(choosing).memory_bits <= count_resources(plain).memory_bits
    assert choosing.mode_values(Mode(24)) == {"inverse": 0, "three_quarters": 1}


@pytest.mark.long
def test_lte2048(build_core):
    core = build_core("lte2048")
    assert core.spec.sizes == [2048, 1536, 1024, 512, 256, 128]
    assert min(measure_sqnr(core, mode, seed) for mode in core.modes() for seed in range(3)) >= 55
    assert verify(core, program).failures == []


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"size": 1500}, "size: .* not 1500; the nearest are 1024 and 1536"),
        ({"size": 60000}, "the nearest are 49152 and 65536"),
        ({"size": 1536, "architecture": "mdc"}, "the nearest are 1024 and 2048"),
        ({"size": 2048, "min_size": 1536}, "min_size: must be a power of two"),
        ({"size": 48, "parallel": 2}, "parallel: 2 is not offered together with 48 points"),
        ({"size": 48, "min_size": 16}, "min_size: 16 is not offered"),
        (
            {"size": 64, "three_quarters": True, "scaling_schedule": True},
            "scaling_schedule: true is not offered",
        ),
        ({"size": 8, "three_quarters": True}, "needs a size of 16"),
    ],
)
def test_refusals(build_core, values, message):
    with pytest.raises(InputError, match=message):
        build_core(**{"architecture": "sdf"} | values)
