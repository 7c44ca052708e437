import pytest
from hypothesis import given
from hypothesis import strategies as st

from fftforge.hdl.memory.areas import fitted_area, measurements
from fftforge.hdl.memory.choice import ram_kind
from fftforge.hdl.signals import Context


def kind(memory, depth, width, *, ring=False):
    return ram_kind(Context(None, None, memory), depth, width, ring=ring)


@pytest.mark.parametrize("storage", measurements())
def test_each_fit_follows_its_measurements(storage):
    assert len(measurements()[storage]) >= 3
    for shape, area in measurements()[storage].items():
        assert fitted_area(storage, *shape) == pytest.approx(area, rel=0.1), shape


def test_auto_takes_the_cells_that_measured_smaller():
    flops, latches = measurements()["flops"], measurements()["latches"]
    smaller = {shape: "flops" if flops[shape] < latches[shape] else "latches" for shape in flops}
    assert set(smaller.values()) == {"flops", "latches"}
    assert {shape: kind("auto", *shape) for shape in flops} == smaller


@given(st.integers(2, 1 << 16), st.integers(1, 256), st.booleans())
def test_a_choice_is_obeyed_and_auto_takes_no_macro(depth, width, ring):
    assert kind("auto", depth, width, ring=ring) != "openram"
    for cells in ("flops", "latches"):
        assert kind(cells, depth, width, ring=ring) == cells
    assert (kind("openram", depth, width, ring=ring) == "openram") == (depth >= 16)
