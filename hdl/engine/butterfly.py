"""A radix-2 DIT butterfly spread over two cycles, on two real multipliers."""

from myhdl import always, always_comb, block, intbv, modbv

from fftforge.hdl.arithmetic.multiplier import recode, two_products
from fftforge.hdl.arithmetic.rounding import requantize
from fftforge.hdl.arithmetic.timeline import Timeline
from fftforge.hdl.arithmetic.twiddle import twiddle_table
from fftforge.hdl.engine.plan import EnginePlan
from fftforge.hdl.pace import MULTIPLEXER_NS
from fftforge.hdl.signals import Block, Sig, Word, bit, signed, unsigned
from fftforge.hdl.wiring import any_of

__all__ = ["add_and_subtract", "coefficients", "real_product"]


@block
def coefficients(
    clk: Sig,
    odd: Sig,
    enable: Sig,
    exponent: Sig,
    conjugate: Sig,
    conjugate_data: Sig,
    recoded: Word,
    plan: EnginePlan,
    timeline: Timeline,
) -> Block:
    """Takes `exponent` in an even cycle. The next is the timeline's cycle -1 for w, and then for -jw.

    The real part of -jwB is the imaginary part of wB, so the multipliers do the same in both cycles.
    With `conjugate_data` the second twiddle is +jw, which conjugates the product.
    """
    bits = len(exponent)
    quarter = 1 << (bits - 2)
    three_quarters = 3 * quarter
    looked_up = unsigned(bits)
    twiddle = Word.of(recoded.width)
    timeline.arrives(looked_up, -1)

    @always(clk.posedge)
    def point() -> None:
        angle = modbv(0)[bits:]
        if odd and conjugate_data:
            angle[:] = looked_up + three_quarters
        elif odd:
            angle[:] = looked_up + quarter
        elif conjugate:
            angle[:] = 0 - exponent
        else:
            angle[:] = exponent
        if enable:
            looked_up.next = angle

    return (
        point,
        twiddle_table(looked_up, twiddle, timeline),
        recode(twiddle, recoded, plan.product, timeline),
    )


@block
def real_product(word: Word, recoded: Word, product: Sig, plan: EnginePlan, timeline: Timeline) -> Block:
    """The real part of `word` times a twiddle, with `plan.kept_fraction` fraction bits."""
    exact = signed(word.width + plan.sum_fraction + 1)
    multiply = two_products(word, recoded, exact, plan.unrounded_product, timeline, subtract=True)
    total, _ = timeline.step(MULTIPLEXER_NS, exact, gives=(product,))
    high, low, width = len(total), plan.sum_fraction - plan.kept_fraction, len(product)
    sticky = low + 1

    @always_comb
    def keep() -> None:
        kept = intbv(0)[width:]
        kept[:] = total[high:low]
        kept[0] = total[sticky:] != 0
        product.next = kept.signed()

    return keep, multiply


@block
def add_and_subtract(
    a: Sig, product: Sig, negate: Sig, shift: Sig, results: tuple[Sig, Sig], overflow: Sig, plan: EnginePlan
) -> Block:
    """`a + product` and `a - product`, or with `negate` the opposite of that; shifted, and rounded once."""
    fraction, width = plan.kept_fraction, len(product) + 1
    total, difference, flags = signed(width), signed(width), (bit(), bit())
    span = 1 << (width - 1)

    @always_comb
    def combine() -> None:
        left = intbv(0, min=-span, max=span)
        right = intbv(0, min=-span, max=span)
        left[:] = a
        left[:] = left << fraction
        right[:] = product
        total.next = left + right
        if negate:  # ~a - ~b is b - a.
            left[:] = ~left
            right[:] = ~right
        difference.next = left - right

    return (
        combine,
        _scale(total, shift, results[0], flags[0], plan),
        _scale(difference, shift, results[1], flags[1], plan),
        any_of(flags, overflow),
    )


@block
def _scale(value: Sig, shift: Sig, result: Sig, overflow: Sig, plan: EnginePlan) -> Block:
    least, most = plan.shifts[0], plan.shifts[-1]
    drop = plan.kept_fraction + most
    if least == most:
        return requantize(value, result, overflow, drop=drop, rounding=plan.rounding)
    lifted, lifts = signed(len(value) + most - least), most - least + 1

    @always_comb
    def align() -> None:
        lifted.next = value
        for lift in range(1, lifts):
            if shift == most - lift:
                lifted.next = value << lift

    return align, requantize(lifted, result, overflow, drop=drop, rounding=plan.rounding)
