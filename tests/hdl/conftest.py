import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fftforge.hdl.registry import make_core, make_spec
from fftforge.sim.accuracy import check_accuracy


@pytest.fixture(autouse=True, scope="module")
def any_sqnr():
    """The hardware must equal its model even at word lengths that `verify` fails as mostly noise."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("fftforge.sim.verify.LEAST_SQNR_DB", -math.inf)
        yield


@st.composite
def configs(draw, log2_sizes, smaller_sizes, scalings, own_keys):
    stages = draw(st.integers(*log2_sizes))
    shifts = st.lists(st.integers(0, 2), min_size=stages, max_size=stages)
    return {
        "size": 1 << stages,
        "min_size": 1 << max(3, stages - draw(st.sampled_from(smaller_sizes))),
        "data_width": draw(st.integers(10, 32)),
        "twiddle_width": draw(st.integers(6, 32)),
        "scaling": draw(st.sampled_from(["full", "sqrt", "none", *scalings]) | shifts),
        "rounding": draw(st.sampled_from(["convergent", "half_up", "truncate", "half_odd"])),
        "product_guard_bits": draw(st.none() | st.integers(2, 6)),
        **{key: draw(st.sampled_from(choices)) for key, choices in own_keys.items()},
    }


@pytest.fixture(scope="session")
def assert_models_are_accurate():
    """Holds an architecture's model against numpy, in every mode of `examples` configs.

    `smaller_sizes` are the choices for how many run-time sizes lie below `size`, and `scalings` are further
    values for that key. Any other argument lists the choices for the key of its name.
    """

    def check(architecture, examples, log2_sizes=(3, 10), smaller_sizes=(0, 1), scalings=(), **own_keys):
        @settings(max_examples=examples)
        @given(configs(log2_sizes, smaller_sizes, scalings, own_keys))
        def is_accurate(values):
            core = make_core(make_spec({"architecture": architecture, **values}))
            for mode in core.modes():
                assert check_accuracy(core, mode) == []

        is_accurate()

    return check
