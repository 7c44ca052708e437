import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from myhdl import StopSimulation, block, delay, instance

from fftforge.hdl.memory.delay import delay_line
from fftforge.hdl.memory.latches.ring import ring_shape
from fftforge.hdl.signals import Context, bit, unsigned

WIDTH = 12


def words_in_and_out(depth, optimize):
    """What goes in and what stands at the output at each shift, with random pauses between."""
    ctx = Context(bit(), bit(), "latches", optimize=optimize)
    shift, incoming, outgoing = bit(), unsigned(WIDTH), unsigned(WIDTH)
    rng, sent, seen = np.random.default_rng(depth), [], []

    @block
    def bench():
        @instance
        def drive():
            while len(sent) < 2 * depth + 10:
                shift.next, incoming.next = bool(rng.random() < 0.7), int(rng.integers(1 << WIDTH))
                yield delay(1)
                if shift:
                    sent.append(int(incoming))
                    seen.append(int(outgoing))
                for level in (1, 0):
                    ctx.clk.next = level
                    yield delay(1)
            raise StopSimulation

        return drive, delay_line(ctx, shift, incoming, outgoing, depth)

    bench().run_sim(quiet=1)
    return sent, seen


@pytest.mark.parametrize("optimize", ["speed", "area", "energy"])
@pytest.mark.parametrize("depth", [1, 4, 7, 8, 16, 17, 31, 33, pytest.param(64, marks=pytest.mark.long)])
def test_a_line_delays_by_its_depth(depth, optimize):
    sent, seen = words_in_and_out(depth, optimize)
    assert seen[depth:] == sent[:-depth]


@given(st.integers(4, 40_000), st.integers(8, 256), st.booleans())
def test_a_ring_holds_nearly_all_of_its_line_and_never_more(depth, width, frugal):
    shape = ring_shape(depth, width, frugal=frugal)
    assert 0 <= depth - shape.delay < shape.columns
