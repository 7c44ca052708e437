from hypothesis import given, settings
from hypothesis import strategies as st
from myhdl import StopSimulation, block, delay, instance

from fftforge.hdl.architectures.mrmdf.split_sums import Split, join, split_constant_product, split_product
from fftforge.hdl.arithmetic.constant import constant_products
from fftforge.hdl.arithmetic.multiplier import ProductPlan, complex_multiplier, recode
from fftforge.hdl.arithmetic.twiddle import twiddles
from fftforge.hdl.myhdl_internals import elaborate
from fftforge.hdl.signals import Word, bit, words

PLANS = st.builds(
    ProductPlan,
    st.integers(4, 32),
    st.sampled_from(["convergent", "half_up", "truncate", "half_odd"]),
    st.none() | st.integers(1, 6),
)


@settings(max_examples=6, deadline=None)
@given(PLANS, st.integers(4, 32), st.integers(0, 63), st.data())
def test_split_products_equal_whole_ones(plan, width, power, data):
    span = 1 << (width - 1)
    parts = st.sampled_from([-span, span - 1, -1]) | st.integers(-span, span - 1)
    samples = data.draw(st.lists(st.tuples(parts, parts), min_size=8, max_size=8))
    re, im = (int(part[power]) for part in twiddles(64, plan.twiddle_width))
    word, (twiddle, recoded) = Word.of(width), words(2, plan.twiddle_width)
    results, seen = words(4, width), []
    general, fixed = Split.of(width + 1, plan), Split.of(width + 2, plan)

    @block
    def bench():
        @instance
        def drive():
            twiddle.re.next, twiddle.im.next = re, im
            for word.re.next, word.im.next in samples:
                yield delay(1)
                seen.append([(int(result.re), int(result.im)) for result in results])
            raise StopSimulation

        return (
            drive,
            recode(twiddle, recoded, plan),
            complex_multiplier(word, recoded, results[0], bit(), plan),
            split_product(word, recoded, general, plan),
            join(general, results[1], bit(), plan),
            constant_products((word.re, word.im), (re, -im), results[2].re, bit(), plan),
            constant_products((word.re, word.im), (im, re), results[2].im, bit(), plan),
            split_constant_product(word, ((re, -im), (im, re)), fixed, plan),
            join(fixed, results[3], bit(), plan),
        )

    simulation = elaborate(bench)
    simulation.run_sim(quiet=1)
    simulation.quit_sim()
    assert len(seen) == 8
    assert [row[1::2] for row in seen] == [row[::2] for row in seen]
