import numpy as np
import pytest

from fftforge import InputError, load_config, transform
from fftforge.flow.tools import program
from fftforge.hdl.emit.resources import count_resources
from fftforge.sim.accuracy import check_accuracy
from fftforge.sim.verify import verify

NARROW = {"architecture": "sdf", "data_width": 6, "twiddle_width": 6, "product_guard_bits": 2}
FRAMED = {"cyclic_prefix": True, "bin_index": True}


def long(values):
    return pytest.param(values, marks=pytest.mark.long)


@pytest.mark.parametrize(
    "values",
    [
        {"parallel": 2, "size": 16, "min_size": 8, "scaling_schedule": True, "input_tlast": True, **FRAMED},
        {
            "parallel": 4,
            "size": 64,
            "inverse": False,
            "output_order": "natural",
            "bist": True,
            "clock_mhz": 130,
        },
        {
            "parallel": 8,
            "size": 16,
            "inverse": False,
            "output_order": "natural",
            "stage_widths": [7, 6, 7, 8],
        },
        {"parallel": 4, "size": 16, "radix": 2, "scaling": "block", "bin_index": True, "inverse": False},
        long({"parallel": 16, "size": 512, "min_size": 32, "scaling": "sqrt", "clock_mhz": 125, **FRAMED}),
        long({"parallel": 2, "size": 512, "min_size": 128, "radix": 4, "memory": "openram", **FRAMED}),
        long({"parallel": 8, "size": 64, "min_size": 16, "optimize": "area", "memory": "openram", **FRAMED}),
        long({"parallel": 4, "size": 128, "optimize": "energy", "scaling": "none"}),
    ],
    ids=lambda values: f"{values['size']}x{values['parallel']}",
)
def test_the_verilog_equals_the_model_at_full_rate(build_core, values):
    outcome = verify(build_core(**NARROW | values), program)
    assert (outcome.failures, outcome.cycles_per_transform) == ([], values["size"] // values["parallel"])


@pytest.mark.parametrize("parallel", [2, 4, 8, 16])
def test_it_has_the_serial_cores_results_and_no_more_memory(build_core, parallel):
    keys = {"size": 64, "output_order": "natural"}
    serial, wide = (build_core(**NARROW, **keys, parallel=lanes) for lanes in (1, parallel))
    assert check_accuracy(wide, wide.modes()[0]) == []
    assert count_resources(wide).data_words == count_resources(serial).data_words - parallel + 1
    assert wide.input_layout(wide.modes()[0])[1].tolist() == list(range(parallel, 2 * parallel))
    samples = np.random.default_rng(0).integers(-200, 200, (2, 64))
    one, many = (transform(load_config("wifi64", {"parallel": lanes}), samples) for lanes in (1, parallel))
    assert np.array_equal(one.values, many.values)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"parallel": 3}, "parallel: must be a power of two from 1 to 16"),
        ({"parallel": 2, "streams": 2}, "parallel: needs `streams: 1`"),
        ({"parallel": 8, "min_size": 8}, "at 8 points it must be at most 4"),
        ({"parallel": 2, "architecture": "mdc"}, "parallel: is a key of sdf"),
    ],
)
def test_what_it_cannot_do_is_refused(build_core, values, message):
    with pytest.raises(InputError, match=message):
        build_core(**NARROW | {"size": 32} | values)


def test_a_prefix_is_whole_beats(build_core):
    core = build_core(**NARROW, size=32, parallel=4, cyclic_prefix=True)
    with pytest.raises(InputError, match="cyclic_prefix: must be whole beats, so a multiple of 4, not 6"):
        core.with_settings(core.modes()[0], cyclic_prefix=6)
