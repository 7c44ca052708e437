from hypothesis import given, settings
from hypothesis import strategies as st
from myhdl import Constant, StopSimulation, block, delay, instance

from fftforge.hdl.arithmetic.constant import constant_products, eighth_turn
from fftforge.hdl.arithmetic.multiplier import ProductPlan, complex_multiplier, recode
from fftforge.hdl.arithmetic.timeline import Timeline, timeline_registers
from fftforge.hdl.arithmetic.twiddle import twiddles
from fftforge.hdl.myhdl_internals import elaborate
from fftforge.hdl.pace import Pace
from fftforge.hdl.signals import Word, bit, signed, words

PLANS = st.builds(
    ProductPlan,
    st.integers(4, 32),
    st.sampled_from(["convergent", "half_up", "truncate", "half_odd"]),
    st.none() | st.integers(1, 6),
)


@block
def _products(word, twiddle, factors, plan, timeline, outputs):
    (recoded,), (general, turned), fixed = words(1, twiddle.width), words(2, word.width), signed(word.width)
    flags = bit(), bit(), bit()
    parts = [
        recode(twiddle, recoded, plan, timeline),
        complex_multiplier(word, recoded, general, flags[0], plan, timeline),
        eighth_turn(None, word, turned, flags[1], plan, timeline),
        constant_products((word.re, word.im), factors, fixed, flags[2], plan, timeline),
    ]
    outputs += [general.re, general.im, turned.re, turned.im, fixed, *flags]
    return parts


@settings(max_examples=8)
@given(PLANS, st.integers(4, 32), st.integers(0, 63), st.sampled_from([5.0, 8.0, 12.0]), st.data())
def test_products_that_are_cut_into_cycles_equal_whole_ones(plan, width, power, period, data):
    span, clk, seen, latency = 1 << (width - 1), bit(), [], []
    parts = st.sampled_from([-span, span - 1, -1]) | st.integers(-span, span - 1)
    samples = data.draw(st.lists(st.tuples(parts, parts, st.integers(0, 63)), min_size=20, max_size=20))
    re, im = twiddles(64, plan.twiddle_width)
    word, twiddle, factors = Word.of(width), Word.of(plan.twiddle_width), (int(re[power]), int(im[power]))

    @block
    def bench():
        timeline = Timeline(Pace(period))
        whole, cut = [], []
        blocks = [
            _products(word, twiddle, factors, plan, *pair) for pair in ((Timeline(), whole), (timeline, cut))
        ]
        latency.append(timeline.time_of(cut).cycle)
        late = timeline.at(latency[0], cut)

        @instance
        def drive():
            for word.re.next, word.im.next, exponent in samples:
                twiddle.re.next, twiddle.im.next, clk.next = int(re[exponent]), int(im[exponent]), 0
                yield delay(1)
                seen.append(([int(each) for each in whole], [int(each) for each in late]))
                clk.next = 1
                yield delay(1)
            raise StopSimulation

        return drive, blocks, timeline_registers(clk, timeline, lambda _: Constant(True))

    elaborate(bench).run_sim(quiet=True)
    whole, cut = zip(*seen, strict=True)
    assert latency[0] < 12
    assert cut[latency[0] :] == whole[: len(whole) - latency[0]]


def test_a_faster_clock_gets_more_cycles_and_a_slow_one_none():
    def cycles(period, **limits):
        timeline, outputs = Timeline(Pace(period), **limits), []
        plan, word, twiddle = ProductPlan(16, "convergent"), *words(2, 16)
        elaborate(lambda: _products(word, twiddle, (11585, -11585), plan, timeline, outputs))
        assert timeline.cuts == timeline.time_of(outputs).cycle
        return timeline.cuts

    assert [cycles(period) for period in (50, 16, 8)] == [0, 1, 3]
    assert cycles(5, last_cycle=1) == 1
