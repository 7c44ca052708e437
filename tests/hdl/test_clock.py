"""`clock_mhz` changes a core's registers, and none of its results."""

from dataclasses import replace

import numpy as np
import pytest

from fftforge.flow.tools import program
from fftforge.hdl.emit.resources import count_resources
from fftforge.sim.model import run_model
from fftforge.sim.stimulus import noise
from fftforge.sim.verify import verify

NARROW = {"data_width": 8, "twiddle_width": 9, "product_guard_bits": 2}
FRAMED = {"cyclic_prefix": True, "input_tlast": True, "bin_index": True, "scaling_schedule": True}


def long(values):
    return pytest.param(values, marks=pytest.mark.long)


@pytest.mark.parametrize(
    "values",
    [
        {"architecture": "sdf", "size": 32, "min_size": 8, "radix": 4, "bist": True, **FRAMED},
        {"architecture": "sdf", "size": 32, "scaling": "block", "optimize": "energy", "inverse": False},
        {"architecture": "mdc", "size": 16, "min_size": 8, "scaling": "sqrt", "stage_widths": [7, 7, 8, 9]},
        {"architecture": "multistream", "size": 16, "min_size": 8, "streams": 2, "inverse": False},
        {"architecture": "banked", "size": 64, "scaling": "block", "inverse": False},
        {"architecture": "inplace", "size": 16, "min_size": 8, "scaling": "block"},
        {"architecture": "fewbins", "size": 16, "bins": 3},
        long({"architecture": "sdf", "size": 512, "memory": "openram", "optimize": "area"}),
        long({"architecture": "mdc", "size": 256, "streams": 2, "output_order": "natural"}),
        long({"architecture": "multistream", "size": 256, "min_size": 64, "streams": 4}),
        long(
            {"architecture": "banked", "size": 64, "scaling": "sqrt", "data_width": 24, "twiddle_width": 24}
        ),
        long({"architecture": "inplace", "size": 256, "min_size": 8, "scaling": "sqrt", "data_width": 32}),
        long({"architecture": "fewbins", "size": 256, "bins": 40, "data_width": 20}),
    ],
    ids=lambda values: f"{values['architecture']}{values['size']}",
)
def test_a_fast_core_has_the_results_of_a_slow_one(build_core, values):
    slow, fast = (build_core(**NARROW | values, clock_mhz=clock) for clock in (20, 150))
    assert verify(fast, program).failures == []
    for mode in slow.modes():
        frames = noise(slow, mode, 2, np.random.default_rng(0))
        assert np.array_equal(run_model(slow, mode, frames).values, run_model(fast, mode, frames).values)
    # A fast core's flags may wait in its memories too.
    assert replace(count_resources(fast), memory_bits=0) == replace(count_resources(slow), memory_bits=0)
    assert count_resources(fast).memory_bits <= 1.01 * count_resources(slow).memory_bits


def test_latency_grows_only_as_the_clock_needs(build_core):
    cores = (build_core("wifi64", inverse=False, clock_mhz=clock) for clock in (1, 30, 70, 125))
    outcomes = [verify(core, program) for core in cores]
    assert [outcome.failures for outcome in outcomes] == [[]] * 4
    latencies = [outcome.latency_cycles for outcome in outcomes]
    assert 69 == latencies[0] == latencies[1] < latencies[2] < latencies[3]
