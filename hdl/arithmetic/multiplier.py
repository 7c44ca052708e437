"""The general complex multiplier: radix-4 partial products, summed in one adder tree per output.

A twiddle is recoded into digits -2, -1, 0 and 1, so each partial-product bit is a single AND-OR gate
and there are half as many rows as twiddle bits. The top digit reaches +2, which makes room for 1.0.
"""

from dataclasses import dataclass

from myhdl import always_comb, block, concat, intbv, modbv

from fftforge.hdl.arithmetic.rounding import requantize, rounding_offset
from fftforge.hdl.keys import Key, integer
from fftforge.hdl.signals import Block, Sig, Word, bit, signed
from fftforge.hdl.spec import Rounding
from fftforge.hdl.wiring import any_of

__all__ = ["PRODUCT_GUARD_BITS", "ProductPlan", "complex_multiplier", "recode", "two_products"]

PRODUCT_GUARD_BITS = Key(
    "product_guard_bits",
    integer(1, 32),
    None,
    "Bits that partial products keep below the result's; default all",
)


@dataclass(frozen=True)
class ProductPlan:
    """How data is multiplied by a twiddle of `twiddle_width` bits, in which 1.0 is 2**fraction.

    Partial products keep `guard_bits` below the result's last bit; None keeps them all.
    """

    twiddle_width: int
    rounding: Rounding
    guard_bits: int | None = None

    @property
    def fraction(self) -> int:
        return self.twiddle_width - 2

    @property
    def cut(self) -> int:
        """How many low columns of the partial products are never built."""
        return 0 if self.guard_bits is None else max(0, self.fraction - self.guard_bits)

    @property
    def digits(self) -> int:
        return self.fraction // 2 + 1

    @property
    def recoding_offset(self) -> int:
        """Added to a twiddle, this leaves each digit but the top one, plus 2, in a pair of bits."""
        return sum(2 << (2 * digit) for digit in range(self.digits - 1))


@block
def recode(twiddle: Word, recoded: Word, plan: ProductPlan) -> Block:
    """A twiddle as `complex_multiplier` takes it, at the same width. Register it after this block."""
    width, offset = plan.twiddle_width, plan.recoding_offset

    @always_comb
    def add_offset() -> None:
        total = modbv(0)[width:]
        total[:] = twiddle.re[width:] + offset
        recoded.re.next = total.signed()
        total[:] = twiddle.im[width:] + offset
        recoded.im.next = total.signed()

    return add_offset


@block
def complex_multiplier(word: Word, recoded: Word, result: Word, overflow: Sig, plan: ProductPlan) -> Block:
    """`word` times a recoded twiddle of magnitude about 1 or less, rounded and saturated. Combinational."""
    drop = plan.fraction - plan.cut
    re_sum, im_sum = signed(word.width + drop + 1), signed(word.width + drop + 1)
    re_overflow, im_overflow = bit(), bit()
    return (
        two_products(word.re, recoded.re, word.im, recoded.im, re_sum, plan, subtract=True),
        two_products(word.re, recoded.im, word.im, recoded.re, im_sum, plan, subtract=False),
        requantize(re_sum, result.re, re_overflow, drop=drop, rounding=plan.rounding, offset_added=True),
        requantize(im_sum, result.im, im_overflow, drop=drop, rounding=plan.rounding, offset_added=True),
        any_of((re_overflow, im_overflow), overflow),
    )


@block
def two_products(
    first: Sig,
    first_digits: Sig,
    second: Sig,
    second_digits: Sig,
    result: Sig,
    plan: ProductPlan,
    subtract: bool,
    columns: range | None = None,
) -> Block:
    """`(first * first_digits +- second * second_digits) / 2**plan.cut`, plus the rounding offset.

    A negative row is a ones' complement with one bit of fraction. Adding each row's highest unused bit to
    it both completes the negation and rounds a row that is cut. Ties go to even, so the cut has no bias.
    With `columns`, `result` is the sum of those columns alone.
    """
    width, sum_width, cut, rows = len(first), len(result), plan.cut, plan.digits
    twiddle_width, top_row = plan.twiddle_width, plan.digits - 1
    sign = width - 1
    row_width = width + 2
    row_sign = row_width - 1
    low, high = (columns.start, columns.stop) if columns else (0, sum_width)
    wide = row_width + high
    ones, even_tie = (1 << row_width) - 1, 1 << width
    top_width = twiddle_width - 2 * top_row
    top_minus_one, top_minus_two = (1 << top_width) - 1, (1 << top_width) - 2
    top_reaches_two = top_width == 3
    # A row that lies wholly below the cut rounds to 0.
    first_row = max(0, (cut - width + 1) // 2)
    # Rows enter with their sign bit inverted, and this constant stands in for all the sign extensions.
    sign_weights = sum(2 << (width + 2 * row) for row in range(first_row, rows)) >> cut
    start = (rounding_offset(plan.fraction - cut, plan.rounding) - sign_weights) % (1 << high) >> low

    @always_comb
    def accumulate() -> None:
        total = modbv(0)[sum_width:]
        digits = intbv(0)[twiddle_width:]
        code = intbv(0)[3:]
        data = intbv(0)[width:]
        tail = modbv(0)[row_width:]
        once = intbv(0)[row_width:]
        twice = intbv(0)[row_width:]
        minus_two = intbv(0)[row_width:]
        minus_one = intbv(0)[row_width:]
        plus_one = intbv(0)[row_width:]
        plus_two = intbv(0)[row_width:]
        partial = intbv(0)[row_width:]
        term = modbv(0)[wide:]
        completion = modbv(0)[wide:]
        total[:] = start
        for product in range(2):
            if product == 0:
                digits[:] = first_digits[twiddle_width:]
                data[:] = first[width:]
            else:
                digits[:] = second_digits[twiddle_width:]
                data[:] = second[width:]
            for row in range(first_row, rows):
                once[:] = concat(data[sign], data, False)
                twice[:] = concat(data, False, False)
                if 2 * row < cut:
                    tail[:] = once << (width + 2 * row - cut)
                    if tail == even_tie:
                        once[cut - 2 * row] = 0
                    tail[:] = twice << (width + 2 * row - cut)
                    if tail == even_tie:
                        twice[cut - 2 * row] = 0
                if subtract and product == 1:
                    once[:] = ~once
                    twice[:] = ~twice
                minus_two[:] = 0
                minus_one[:] = 0
                plus_one[:] = 0
                plus_two[:] = 0
                if row < top_row:
                    code[:] = (digits >> (2 * row)) & 3
                    if code == 0:
                        minus_two[:] = ones
                    if code == 1:
                        minus_one[:] = ones
                    if code == 3:
                        plus_one[:] = ones
                else:
                    code[:] = digits >> (2 * top_row)
                    if top_reaches_two and code == top_minus_two:
                        minus_two[:] = ones
                    if code == top_minus_one:
                        minus_one[:] = ones
                    if code == 1:
                        plus_one[:] = ones
                    if top_reaches_two and code == 2:
                        plus_two[:] = ones
                # In this AND-OR-invert form, a zero digit leaves all ones, which is minus zero.
                partial[:] = (
                    (minus_two & twice) | (minus_one & once) | (plus_one & ~once) | (plus_two & ~twice)
                )
                partial[:] = ~partial
                partial[row_sign] = not partial[row_sign]
                if 2 * row < cut:
                    term[:] = partial >> (cut - 2 * row)
                    completion[:] = term & 1
                    term[:] = term >> 1
                else:
                    term[:] = partial >> 1
                    completion[:] = partial & 1
                    term[:] = term << (2 * row - cut)
                    completion[:] = completion << (2 * row - cut)
                total[:] = total + term[high:low] + completion[high:low]
        result.next = total.signed()

    return accumulate
