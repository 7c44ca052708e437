"""A complex multiplier made of three real ones. For a twiddle C + jS:

    shared = re (C + S)        re' = shared - (re + im) S        im' = shared + (im - re) C

Each factor is recoded into radix-4 digits from -2 to 1, so it has half as many rows as bits.
"""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from myhdl import always_comb, block, concat, intbv, modbv
from numpy.typing import NDArray

from fftforge.hdl.arithmetic.multiplier import ProductPlan
from fftforge.hdl.arithmetic.rounding import requantize, rounding_offset
from fftforge.hdl.arithmetic.twiddle import rom, twiddle_table, twiddles
from fftforge.hdl.counting import Resources, counts_as
from fftforge.hdl.signals import Block, Sig, Word, bit, constant, signed, unsigned
from fftforge.hdl.wiring import any_of

__all__ = ["factor_table", "factor_width", "factors", "three_multiplier"]

# Up to this order, a table of the recoded factors is smaller than the adders that would make them.
_LARGEST_DIRECT_ORDER = 64

Values = TypeVar("Values", int, NDArray[np.int64])


def factors(cosine: Values, sine: Values) -> tuple[Values, Values, Values]:
    """What multiplies `re`, `re + im` and `im - re`."""
    return cosine + sine, -sine, cosine


def factor_width(plan: ProductPlan) -> int:
    """Two bits for each digit of a factor. Over half a turn, the factors run from -sqrt 2 to 1."""
    return 2 * ((plan.fraction + 3) // 2)


def _recoding_offset(plan: ProductPlan) -> int:
    """Added to a factor, this leaves each digit, plus 2, in a pair of bits."""
    return int("10" * (factor_width(plan) // 2), 2)


@block
def factor_table(exponent: Sig, recoded: Sequence[Sig], plan: ProductPlan) -> Block:
    """The recoded `factors` of W to the power `exponent`, whose values span half a turn. Combinational."""
    count, width, offset = 1 << len(exponent), factor_width(plan), _recoding_offset(plan)
    if 2 * count <= _LARGEST_DIRECT_ORDER:
        cosine, sine = twiddles(2 * count, plan.twiddle_width)
        tables = zip(recoded, factors(cosine[:count], sine[:count]), strict=True)
        return counts_as(
            Resources(rom_words=count), _roms(exponent, [(to, of + offset) for to, of in tables])
        )
    whole_turn, twiddle = unsigned(len(exponent) + 1), Word.of(plan.twiddle_width)
    for_re, for_sum, for_difference = recoded

    @always_comb
    def extend() -> None:
        whole_turn.next = exponent

    @always_comb
    def recode() -> None:
        cosine = modbv(0)[width:]
        sine = modbv(0)[width:]
        total = modbv(0)[width:]
        cosine[:] = twiddle.re
        sine[:] = twiddle.im
        total[:] = offset
        total[:] = total - sine
        for_sum.next = total
        total[:] = offset
        total[:] = total + cosine
        for_difference.next = total
        total[:] = total + sine
        for_re.next = total

    return extend, twiddle_table(whole_turn, twiddle), recode


@block
def _roms(address: Sig, tables: Sequence[tuple[Sig, NDArray[np.int64]]]) -> Block:
    return [rom(address, value, contents) for value, contents in tables]


@block
def three_multiplier(
    word: Word, recoded: Sequence[Sig], result: Word, overflow: Sig, plan: ProductPlan
) -> Block:
    """`word` times a twiddle from `factor_table`, rounded and saturated. Combinational."""
    return counts_as(Resources(general_multipliers=1), _three_products(word, recoded, result, overflow, plan))


@block
def _three_products(
    word: Word, recoded: Sequence[Sig], result: Word, overflow: Sig, plan: ProductPlan
) -> Block:
    drop = plan.fraction - plan.cut
    width = word.width + drop + 1
    total, difference = signed(word.width + 1), signed(word.width + 1)
    start = constant(rounding_offset(drop, plan.rounding), width)
    shared, re_sum, im_sum = signed(width), signed(width), signed(width)
    re_overflow, im_overflow = bit(), bit()

    @always_comb
    def add_parts() -> None:
        total.next = word.re + word.im
        difference.next = word.im - word.re

    return (
        add_parts,
        _add_product(start, word.re, recoded[0], shared, plan.cut),
        _add_product(shared, total, recoded[1], re_sum, plan.cut),
        _add_product(shared, difference, recoded[2], im_sum, plan.cut),
        requantize(re_sum, result.re, re_overflow, drop=drop, rounding=plan.rounding, offset_added=True),
        requantize(im_sum, result.im, im_overflow, drop=drop, rounding=plan.rounding, offset_added=True),
        any_of((re_overflow, im_overflow), overflow),
    )


@block
def _add_product(before: Sig, data: Sig, digits: Sig, after: Sig, cut: int) -> Block:
    """`before + data * digits / 2**cut`, modulo the width of `after`.

    Rows are in halves, and a negative one is a ones' complement. Adding a row's highest unused bit both
    completes the negation and rounds the row, as in `complex_multiplier`.
    """
    width, sum_width, rows = len(data), len(after), len(digits) // 2
    sign, row_width, row_sign = width - 1, width + 2, width + 1
    wide, even_tie = row_width + sum_width, 1 << width
    # Rows that lie wholly below the cut round to zero.
    first_row = max(0, (cut - width + 1) // 2)
    # Rows enter with their sign bit inverted, and this constant stands in for all the sign extensions.
    sign_weights = sum(1 << (width + 2 * row - cut) for row in range(first_row, rows))
    correction = -sign_weights % (1 << sum_width)

    @always_comb
    def accumulate() -> None:
        total = modbv(0)[sum_width:]
        code = intbv(0)[2:]
        once = intbv(0)[row_width:]
        twice = intbv(0)[row_width:]
        partial = intbv(0)[row_width:]
        term = modbv(0)[wide:]
        completion = modbv(0)[wide:]
        tail = modbv(0)[row_width:]
        total[:] = correction
        for row in range(first_row, rows):
            once[:] = concat(data[sign], data[width:], False)
            twice[:] = concat(data[width:], False, False)
            if 2 * row < cut:
                tail[:] = once << (width + 2 * row - cut)
                if tail == even_tie:
                    once[cut - 2 * row] = 0
                tail[:] = twice << (width + 2 * row - cut)
                if tail == even_tie:
                    twice[cut - 2 * row] = 0
            code[:] = (digits >> (2 * row)) & 3
            # A zero digit leaves all ones, which is minus zero: this is the form of an AND-OR-invert gate.
            partial[:] = 0
            if code == 0:
                partial[:] = partial | twice
            if code == 1:
                partial[:] = partial | once
            if code == 3:
                partial[:] = partial | ~once
            partial[:] = ~partial
            partial[row_sign] = not partial[row_sign]
            term[:] = partial
            if 2 * row < cut:
                term[:] = term >> (cut - 2 * row)
            completion[:] = term & 1
            term[:] = term >> 1
            if 2 * row > cut:
                term[:] = term << (2 * row - cut)
                completion[:] = completion << (2 * row - cut)
            total[:] = total + term[sum_width:] + completion[sum_width:]
        total[:] = total + before[sum_width:]
        after.next = total.signed()

    return accumulate
