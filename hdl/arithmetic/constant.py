"""Multiplication by constants, with shifts and adds."""

from collections.abc import Sequence

from myhdl import always_comb, block, intbv, modbv

from fftforge.hdl.arithmetic.multiplier import ProductPlan, rounded_products
from fftforge.hdl.arithmetic.rounding import rounding_offset
from fftforge.hdl.arithmetic.sums import Term, add_up
from fftforge.hdl.arithmetic.timeline import Timeline, any_flag
from fftforge.hdl.arithmetic.twiddle import twiddles
from fftforge.hdl.pace import CARRY_SAVE_NS, MULTIPLEXER_NS, SELECT_NS, adder_ns
from fftforge.hdl.signals import Block, Sig, Word, bit, ranged, signed, unsigned
from fftforge.hdl.wiring import select_word

__all__ = ["constant_products", "cut_corrections", "eighth_turn", "root_half", "signed_digits"]


def signed_digits(value: int) -> list[tuple[int, int]]:
    """The canonical signed digits of `value`, as (sign, power of two): the fewest terms that sum to it."""
    digits, power = [], 0
    while value:
        if value & 1:
            digits.append((2 - (value & 3), power))
            value -= digits[-1][0]
        value, power = value >> 1, power + 1
    return digits


def cut_corrections(factor: int, cut: int) -> list[tuple[int, int]]:
    """What makes up for flooring the terms that reach below column `cut`.

    The operand's lowest set bit picks a pair, and the bit above it one of the two. Negation flips that bit,
    and a pair sums to what x and -x lose together. So their products are opposites, and errors have no mean.
    """
    terms, pairs = [(sign, cut - power) for sign, power in signed_digits(factor) if power < cut], []
    for place in range(max((drop for _, drop in terms), default=0)):
        lost = sum(sign for sign, drop in terms if drop > place)
        likely = lost / 2 - sum(sign * 2.0 ** (place - drop) for sign, drop in terms if drop > place + 1)
        pairs.append((round(likely), lost - round(likely)))
    return pairs


@block
def _cut_correction(operand: Sig, correction: Sig, pairs: Sequence[tuple[int, int]], offset: int) -> Block:
    # A few gates and about one more bit to add, where rounding each term would take an adder for each.
    if_clear, if_set = (tuple(pair[above] + offset for pair in pairs) for above in (0, 1))
    places, width = len(pairs), len(correction)
    high = max(len(operand), places + 1)

    @always_comb
    def pick() -> None:
        bits = modbv(0)[high:]
        picked = intbv(0)[width:]
        bits[:] = operand
        picked[:] = offset
        passed = False
        for place in range(places):
            if bits[place] and not passed:
                if bits[place + 1]:
                    picked[:] = if_set[place]
                else:
                    picked[:] = if_clear[place]
                passed = True
        correction.next = picked

    return pick


def root_half(plan: ProductPlan) -> int:
    return int(twiddles(8, plan.twiddle_width)[0][1])


@block
def constant_products(
    operands: Sequence[Sig],
    factors: Sequence[int],
    result: Sig,
    overflow: Sig,
    plan: ProductPlan,
    timeline: Timeline | None = None,
) -> Block:
    """The sum of `operands[i] * factors[i] / 2**plan.fraction`, rounded and saturated."""
    cut, timeline, parts, terms = plan.cut, timeline or Timeline(), [], []
    # The operands are fewer to keep than their terms.
    operands = timeline.step(1e-3, operands, gives=(), then=2 * CARRY_SAVE_NS)[0]
    start = rounding_offset(plan.fraction - cut, plan.rounding)
    pairs = list(zip(operands, factors, strict=True))
    digits = [(operand, sign, power) for operand, factor in pairs for sign, power in signed_digits(factor)]
    largest = sum(-operand.min * abs(factor) for operand, factor in pairs) >> cut
    exact = signed((largest + start + len(digits)).bit_length() + 1)
    # Terms enter as offset binary, and inverted when negative; the constant undoes both.
    for operand, sign, power in digits:
        high, column = len(operand), max(0, power - cut)
        low = min(max(0, cut - power), high - 1)
        flipped = (1 << (high - low - 1)) - (sign < 0)
        terms.append(Term(operand, high, low, column, flipped))
        start -= flipped << column
    for operand, factor in pairs:
        if corrections := cut_corrections(factor, cut):
            offset = -min(0, *map(min, corrections))
            correction = unsigned(max(1, offset + max(0, *map(max, corrections))).bit_length())
            signals = timeline.step(2 * CARRY_SAVE_NS, operand, gives=(correction,))
            parts.append(_cut_correction(*signals, corrections, offset))
            terms += [Term(correction, place + 1, place, place) for place in range(len(correction))]
            start -= offset
    return (
        parts,
        add_up(terms, start, exact, timeline),
        rounded_products((exact,), (result,), overflow, plan, timeline),
    )


@block
def eighth_turn(
    turn: Sig | None,
    word: Word,
    result: Word,
    overflow: Sig,
    plan: ProductPlan,
    timeline: Timeline | None = None,
    *,
    negated: Sig | None = None,
) -> Block:
    """`word` times W_8 while `turn` is high, and unchanged otherwise. With no `turn`, always.

    The factor is -W_8 while `negated` is high, which must not change with words under way.
    """
    timeline, span, factor = timeline or Timeline(), 1 << word.width, (root_half(plan),)
    sums, flags = Word(ranged(-span, span - (negated is None)), ranged(-span, span - 1)), (bit(), bit())
    turned = result if turn is None else Word.of(result.width)
    ns = adder_ns(word.width) + SELECT_NS * (turn is not None)
    parts = [
        _sum_and_difference(*timeline.step(ns, turn, word, gives=(sums,)), negated),
        constant_products((sums.re,), factor, turned.re, flags[0], plan, timeline),
        constant_products((sums.im,), factor, turned.im, flags[1], plan, timeline),
        any_flag(timeline, flags, overflow),
    ]
    if turn is not None:
        parts.append(select_word(*timeline.step(MULTIPLEXER_NS, turn, word, turned, gives=(result,))))
    return parts


@block
def _sum_and_difference(turn: Sig | None, word: Word, sums: Word, negated: Sig | None) -> Block:
    is_turned, span = True if turn is None else turn, 1 << (word.width - 1)
    is_negated = False if negated is None else negated

    # Most words pass unturned. Zeros keep the adders still meanwhile, which saves their power.
    @always_comb
    def add() -> None:
        re = intbv(0, min=-span, max=span)
        im = intbv(0, min=-span, max=span)
        re[:] = 0
        im[:] = 0
        if is_turned:
            re[:] = word.re
            im[:] = word.im
        two = intbv(0, min=-4, max=4)
        two[:] = 0
        if is_negated:
            re[:] = ~re
            im[:] = ~im
            two[:] = 2
        sums.re.next = re + im + two
        sums.im.next = im - re

    return add
