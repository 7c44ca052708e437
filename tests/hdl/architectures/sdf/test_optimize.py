"""`optimize` changes what a pipeline is built of, and none of its results."""

import pytest

from fftforge.flow.tools import program
from fftforge.hdl.emit.logic_and_memory import sample_memory
from fftforge.hdl.emit.resources import count_resources
from fftforge.sim.verify import verify

CASES = [
    {"size": 8, "radix": 2, "data_width": 4, "twiddle_width": 4, "rounding": "truncate"},
    {"size": 16, "radix": 4, "min_size": 8, "scaling": [0, 3, 0, 2], "streams": 2, "data_width": 8},
    {"size": 32, "radix": 8, "scaling": "none", "min_size": 8, "data_width": 9, "twiddle_width": 9},
    {"size": 16, "scaling": "sqrt", "scaling_schedule": True, "output_order": "natural", "data_width": 8},
    {"size": 8, "radix": 8, "scaling": "sqrt", "streams": 2, "stage_widths": [7, 6, 9], "data_width": 8},
    {"size": 64, "radix": 4, "min_size": 32, "scaling": "sqrt", "rounding": "half_up", "data_width": 6},
]


@pytest.mark.parametrize("optimize", ["area", "energy"])
@pytest.mark.parametrize("values", CASES, ids=lambda values: "-".join(map(str, values.values())))
def test_verilog_equals_model(build_core, values, optimize):
    assert verify(build_core(architecture="sdf", optimize=optimize, **values), program).failures == []


@pytest.mark.parametrize(("optimize", "latency"), [("area", 19), ("energy", 19)])
def test_latency_in_myhdl(build_core, optimize, latency):
    core = build_core(architecture="sdf", size=16, data_width=6, twiddle_width=6, optimize=optimize)
    outcome = verify(core, program, engine="myhdl")
    assert (outcome.failures, outcome.latency_cycles) == ([], latency)


@pytest.mark.parametrize(
    "preset", ["mdc_small", pytest.param("mrmdf_small", marks=pytest.mark.long), "multistream_small"]
)
def test_other_pipelines_take_it_too(build_core, preset):
    assert verify(build_core(preset, optimize="energy"), program).failures == []


def test_it_changes_no_count_of_parts(build_core):
    values = {"architecture": "sdf", "size": 16, "streams": 2, "stage_widths": [8] * 4}
    fast, frugal = (count_resources(build_core(optimize=each, **values)) for each in ("speed", "energy"))
    for part in ("butterflies", "general_multipliers", "constant_multipliers", "delay_words"):
        assert getattr(frugal, part) == getattr(fast, part) > 0


def test_a_ring_can_be_measured_apart_from_a_pipeline_that_resets_itself(build_core):
    sample = sample_memory(build_core(architecture="sdf", size=16, min_size=8, optimize="energy"))
    assert "input core_rst," in sample.verilog
