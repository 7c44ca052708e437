import pytest

from fftforge.errors import InputError
from fftforge.flow.config import config_from_values
from fftforge.hdl.registry import make_core
from fftforge.sim.accuracy import measure_sqnr

REQUEST = {"architecture": "sdf", "size": 32, "min_size": 16, "scaling": "sqrt", "sqnr_db": "50 dB"}


def test_plan_meets_the_request_on_unseen_seeds_with_little_to_spare():
    config = config_from_values(REQUEST)
    core = make_core(config.spec)
    worst = min(measure_sqnr(core, mode, seed) for mode in core.modes() for seed in range(4))
    assert 50 <= worst < 51
    assert (
        core.area_estimate()
        < 0.75 * make_core(config_from_values(REQUEST | {"sqnr_db": None}).spec).area_estimate()
    )
    assert config_from_values(config.resolved()) == config


def test_a_scaling_that_clips_is_judged_by_its_unlucky_seeds():
    clipping = {"architecture": "sdf", "size": 64, "scaling": [0, 1, 0, 1, 0, 1], "inverse": False}
    with pytest.raises(InputError, match="reaches at most"):
        config_from_values(clipping | {"sqnr_db": 45})
    core = make_core(config_from_values(clipping | {"sqnr_db": 39}).spec)
    assert min(measure_sqnr(core, core.modes()[0], seed) for seed in range(30)) >= 39


def test_word_lengths_that_are_set_stay():
    spec = config_from_values(REQUEST | {"stage_widths": [16] * 5, "product_guard_bits": 5}).spec
    assert (spec.options["stage_widths"], spec.options["product_guard_bits"]) == ((16,) * 5, 5)
    assert spec.twiddle_width < 12


def test_impossible_request_says_what_is_possible():
    with pytest.raises(InputError, match=r"sqnr_db: this config reaches at most 3\d\.\d dB, not 50"):
        config_from_values(REQUEST | {"data_width": 8})
