"""`optimize` changes what a pipeline is built of, and none of its results."""

import pytest

from fftforge.flow.tools import program
from fftforge.sim.verify import verify

CASES = [
    {"size": 8, "radix": 2, "data_width": 4, "twiddle_width": 4, "rounding": "truncate"},
    {"size": 16, "radix": 4, "min_size": 8, "scaling": [0, 3, 0, 2], "streams": 2, "data_width": 8},
    {"size": 32, "radix": 8, "scaling": "none", "min_size": 8, "data_width": 9, "twiddle_width": 9},
    {"size": 16, "scaling": "sqrt", "scaling_schedule": True, "output_order": "natural", "data_width": 8},
]


@pytest.mark.parametrize("optimize", ["area", "energy"])
@pytest.mark.parametrize("values", CASES, ids=lambda values: "-".join(map(str, values.values())))
def test_verilog_equals_model(build_core, values, optimize):
    assert verify(build_core(architecture="sdf", optimize=optimize, **values), program).failures == []


@pytest.mark.parametrize(("optimize", "latency"), [("area", 19), ("energy", 20)])
def test_latency_in_myhdl(build_core, optimize, latency):
    core = build_core(architecture="sdf", size=16, data_width=6, twiddle_width=6, optimize=optimize)
    outcome = verify(core, program, engine="myhdl")
    assert (outcome.failures, outcome.latency_cycles) == ([], latency)


@pytest.mark.parametrize(
    "preset", ["mdc_small", pytest.param("mrmdf_small", marks=pytest.mark.long), "multistream_small"]
)
def test_other_pipelines_take_it_too(build_core, preset):
    assert verify(build_core(preset, optimize="energy"), program).failures == []
