"""Rotators that give the two parts of a product one after the other, with half the arithmetic."""

from myhdl import always_comb, block, concat, modbv

from fftforge.hdl.architectures.sdf.real.pairs import combine
from fftforge.hdl.architectures.sdf.real.plan import exponents
from fftforge.hdl.arithmetic.constant import constant_products, root_half
from fftforge.hdl.arithmetic.multiplier import ProductPlan, recode, rounded_products, two_products
from fftforge.hdl.arithmetic.rounding import requantize
from fftforge.hdl.arithmetic.timeline import Timeline
from fftforge.hdl.arithmetic.twiddle import rom, twiddle_table, twiddles, word_rom
from fftforge.hdl.pace import CARRY_SAVE_NS, MULTIPLEXER_NS, SELECT_NS, adder_ns
from fftforge.hdl.pipeline.link import Link, Pipeline, staged
from fftforge.hdl.pipeline.rotator import Rotation
from fftforge.hdl.signals import Block, Sig, Word, bit, constant, signed, unsigned
from fftforge.hdl.wiring import select

__all__ = ["real_rotator"]

_LARGEST_DIRECT_ORDER = 64


@block
def real_rotator(
    pipe: Pipeline, incoming: Link, outgoing: Link, rotation: Rotation, plan: ProductPlan
) -> Block:
    """`incoming` comes from `hold_pairs`."""
    timeline, result, flag = incoming.timeline(pipe), signed(incoming.width), bit()
    exponent, ns = unsigned(rotation.bits), SELECT_NS + CARRY_SAVE_NS + adder_ns(rotation.bits)
    rotate = _multiply if rotation.is_general else _turn
    return (
        _exponent(*timeline.step(ns * rotation.is_general, incoming.upcoming, gives=(exponent,)), rotation),
        rotate(incoming.lanes[0], exponent, result, flag, plan, timeline),
        staged(pipe, timeline, incoming, (result,), (flag,), outgoing),
    )


@block
def _exponent(position: Sig, exponent: Sig, rotation: Rotation) -> Block:
    """Of the twiddle whose dot product with the word is this beat's part of the result."""
    bits, bin_bits, low = rotation.bits, rotation.bin_bits, rotation.lowest_bit + 1
    high, three_quarters = low + rotation.time_bits, 3 * rotation.order // 4
    top, kind, factor = high + bin_bits - 1, unsigned(bin_bits), unsigned(bin_bits)
    factors = exponents(Rotation(bin_bits, 1), 2 << bin_bits)[1::2]

    @always_comb
    def classify() -> None:
        kind.next = concat(position >> top != 0, position[top:high])

    @always_comb
    def multiply() -> None:
        total = modbv(0)[bits:]
        total[:] = 0
        if position[0]:
            total[:] = three_quarters
        for power in range(bin_bits):
            if factor[power]:
                total[:] = total + (position[high:low] << power)
        exponent.next = total

    return classify, rom(kind, factor, factors), multiply


@block
def _multiply(
    word: Word, exponent: Sig, result: Sig, flag: Sig, plan: ProductPlan, timeline: Timeline
) -> Block:
    order, recoded = 1 << len(exponent), Word.of(plan.twiddle_width)
    if order > _LARGEST_DIRECT_ORDER:
        twiddle = Word.of(plan.twiddle_width)
        table = twiddle_table(exponent, twiddle, timeline), recode(twiddle, recoded, plan, timeline)
    else:
        re, im = (part + plan.recoding_offset for part in twiddles(order, plan.twiddle_width))
        table = word_rom(exponent, recoded, re, im, timeline)
    exact = signed(word.width + plan.fraction - plan.cut + 1)
    return (
        table,
        two_products(word, recoded, exact, plan, timeline, subtract=False),
        rounded_products((exact,), (result,), flag, plan, timeline),
    )


@block
def _turn(word: Word, exponent: Sig, result: Sig, flag: Sig, plan: ProductPlan, timeline: Timeline) -> Block:
    """The twiddle's real part is never negative."""
    width, (with_re, with_im, subtracts, is_odd) = word.width, (bit() for _ in range(4))
    total, operand, product, plain = signed(width + 1), signed(width + 1), signed(width), signed(width)
    flags, zero = (bit(), bit()), constant(0, 1)
    return (
        _signs(*timeline.step(0, exponent, gives=(with_re, with_im, subtracts, is_odd))),
        combine(
            *timeline.step(SELECT_NS + adder_ns(width), word, with_re, with_im, subtracts, gives=(total,))
        ),
        # Few words need the product, and zeros keep its adders still for the others.
        select(*timeline.step(MULTIPLEXER_NS, is_odd, zero, total, gives=(operand,))),
        constant_products((operand,), (root_half(plan),), product, flags[1], plan, timeline),
        requantize(total, plain, flags[0], drop=0, rounding=plan.rounding, timeline=timeline),
        select(*timeline.step(MULTIPLEXER_NS, is_odd, plain, product, gives=(result,))),
        select(*timeline.step(0, is_odd, *flags, gives=(flag,))),
    )


@block
def _signs(exponent: Sig, with_re: Sig, with_im: Sig, subtracts: Sig, is_odd: Sig) -> Block:
    @always_comb
    def decode() -> None:
        with_re.next = exponent[2:] != 2
        with_im.next = exponent[2:] != 0
        subtracts.next = not exponent[2]
        is_odd.next = exponent[0]

    return decode
