"""Multiplication by constants, with shifts and adds."""

from collections.abc import Sequence

from myhdl import always_comb, block, intbv, modbv

from fftforge.hdl.arithmetic.multiplier import ProductPlan
from fftforge.hdl.arithmetic.rounding import requantize, rounding_offset
from fftforge.hdl.arithmetic.twiddle import twiddles
from fftforge.hdl.signals import Block, Sig, Word, bit, constant, ranged, signed, wrapping

__all__ = [
    "add_cut_correction",
    "constant_products",
    "cut_corrections",
    "eighth_turn",
    "root_half",
    "signed_digits",
]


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
def add_cut_correction(before: Sig, operand: Sig, after: Sig, pairs: Sequence[tuple[int, int]]) -> Block:
    # A few gates and about one more bit to add, where rounding each term would take an adder for each.
    offset, places = -min(0, *map(min, pairs)), len(pairs)
    if_clear, if_set = (tuple(pair[above] + offset for pair in pairs) for above in (0, 1))
    width, high = max(1, offset, *if_clear, *if_set).bit_length(), max(len(operand), places + 1)

    @always_comb
    def add() -> None:
        bits = modbv(0)[high:]
        correction = intbv(0)[width:]
        bits[:] = operand
        correction[:] = offset
        passed = False
        for place in range(places):
            if bits[place] and not passed:
                if bits[place + 1]:
                    correction[:] = if_set[place]
                else:
                    correction[:] = if_clear[place]
                passed = True
        after.next = before + correction - offset

    return add


def root_half(plan: ProductPlan) -> int:
    return int(twiddles(8, plan.twiddle_width)[0][1])


@block
def constant_products(
    operands: Sequence[Sig], factors: Sequence[int], result: Sig, overflow: Sig, plan: ProductPlan
) -> Block:
    """The sum of `operands[i] * factors[i] / 2**plan.fraction`, rounded and saturated. Combinational."""
    cut, drop = plan.cut, plan.fraction - plan.cut
    pairs = list(zip(operands, factors, strict=True))
    terms = [(operand, sign, power) for operand, factor in pairs for sign, power in signed_digits(factor)]
    start = rounding_offset(drop, plan.rounding)
    largest = sum(-operand.min * abs(factor) for operand, factor in pairs) >> cut
    width = (largest + start + len(terms)).bit_length() + 1
    # Terms enter as offset binary, and inverted when negative; the constant undoes both.
    for operand, sign, power in terms:
        lift, kept = max(0, power - cut), max(1, len(operand) - max(0, cut - power))
        start += ((sign < 0) - (1 << (kept - 1))) << lift

    total, parts = constant(start % (1 << width), width), []
    for operand, sign, power in terms:
        before, total = total, wrapping(width)
        parts.append(_add_term(before, operand, total, shift=power - cut, negative=sign < 0))
    for operand, factor in pairs:
        if corrections := cut_corrections(factor, cut):
            before, total = total, wrapping(width)
            parts.append(add_cut_correction(before, operand, total, corrections))
    exact = signed(width)

    @always_comb
    def as_signed() -> None:
        exact.next = total.signed()

    return (
        parts,
        as_signed,
        requantize(exact, result, overflow, drop=drop, rounding=plan.rounding, offset_added=True),
    )


@block
def _add_term(before: Sig, operand: Sig, after: Sig, *, shift: int, negative: bool) -> Block:
    width, high, lift = len(after), len(operand), max(0, shift)
    low = min(max(0, -shift), high - 1)
    kept = high - low
    flipped = (1 << (kept - 1)) - negative

    @always_comb
    def add() -> None:
        bits = intbv(0)[kept:]
        term = modbv(0)[width:]
        bits[:] = operand[high:low] ^ flipped
        term[:] = bits
        term[:] = term << lift
        after.next = before + term

    return add


@block
def eighth_turn(turn: Sig, word: Word, result: Word, overflow: Sig, plan: ProductPlan) -> Block:
    """`word` times W_8 while `turn` is high, and unchanged otherwise. Combinational."""
    span = 1 << word.width
    half_span = span // 2
    total, difference = ranged(-span, span - 1), ranged(-span, span - 1)
    turned = Word.of(result.width)
    re_overflow, im_overflow = bit(), bit()

    # Most words pass unturned. Zeros keep the adders still meanwhile, which saves their power.
    @always_comb
    def isolate() -> None:
        re = intbv(0, min=-half_span, max=half_span)
        im = intbv(0, min=-half_span, max=half_span)
        re[:] = 0
        im[:] = 0
        if turn:
            re[:] = word.re
            im[:] = word.im
        total.next = re + im
        difference.next = im - re

    @always_comb
    def choose() -> None:
        overflow.next = re_overflow or im_overflow
        if turn:
            result.re.next = turned.re
            result.im.next = turned.im
        else:
            result.re.next = word.re
            result.im.next = word.im

    factor = (root_half(plan),)
    return (
        isolate,
        choose,
        constant_products((total,), factor, turned.re, re_overflow, plan),
        constant_products((difference,), factor, turned.im, im_overflow, plan),
    )
