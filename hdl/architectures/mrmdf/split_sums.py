"""Products whose low and high columns are summed apart, so that a register can cut the carry chain in two."""

from collections.abc import Sequence
from dataclasses import dataclass

from myhdl import always_comb, block, modbv

from fftforge.hdl.arithmetic.constant import add_cut_correction, cut_corrections, signed_digits
from fftforge.hdl.arithmetic.multiplier import ProductPlan, two_products
from fftforge.hdl.arithmetic.rounding import requantize, rounding_offset
from fftforge.hdl.counting import Resources, counts_as
from fftforge.hdl.signals import Block, Sig, Word, bit, constant, signed, wrapping
from fftforge.hdl.wiring import any_of

__all__ = ["Factors", "Split", "join", "split_constant_product", "split_product"]

# What a word's two parts are multiplied by, for the real and for the imaginary part of the result.
Factors = tuple[tuple[int, int], tuple[int, int]]


@dataclass(frozen=True, eq=False)
class Split:
    """The unrounded word `low + (high << columns)`, modulo the width of `high`."""

    low: Word
    high: Word
    columns: int

    @classmethod
    def of(cls, width: int, plan: ProductPlan) -> "Split":
        """For products that have `width` bits once they are rounded."""
        total = width + plan.fraction - plan.cut
        # Room for the carries of two factors with the most digits, their completions, a constant and a sign.
        carries = (3 * plan.digits + 1).bit_length() + 1
        columns = max(1, (total - carries) // 2 + 1)
        return cls(Word.of(columns + carries), Word.of(total - columns), columns)

    def like(self) -> "Split":
        return Split(Word.of(self.low.width), Word.of(self.high.width), self.columns)

    @property
    def halves(self) -> tuple[Word, Word]:
        return self.low, self.high


@block
def split_product(word: Word, recoded: Word, result: Split, plan: ProductPlan) -> Block:
    """`complex_multiplier`, as far as `join`."""
    return counts_as(Resources(general_multipliers=1), _split_product(word, recoded, result, plan))


@block
def _split_product(word: Word, recoded: Word, result: Split, plan: ProductPlan) -> Block:
    parts = []
    for half, columns in zip(result.halves, _column_ranges(result), strict=True):
        parts.append(two_products(word.re, recoded.re, word.im, recoded.im, half.re, plan, True, columns))
        parts.append(two_products(word.re, recoded.im, word.im, recoded.re, half.im, plan, False, columns))
    return parts


def _column_ranges(split: Split) -> tuple[range, range]:
    return range(split.columns), range(split.columns, split.columns + split.high.width)


@block
def split_constant_product(word: Word, factors: Factors, result: Split, plan: ProductPlan) -> Block:
    """`constant_products` for each part of the result, as far as `join`."""
    parts = []
    for half, columns in zip(result.halves, _column_ranges(result), strict=True):
        parts.append(_column_sum(word, factors[0], half.re, columns, plan))
        parts.append(_column_sum(word, factors[1], half.im, columns, plan))
    is_wiring = factors[0] == (1 << plan.fraction, 0)
    return counts_as(Resources(constant_multipliers=0 if is_wiring else 2), _together(parts))


@block
def _together(parts: Sequence[Block]) -> Block:
    return list(parts)


@block
def _column_sum(word: Word, factors: Sequence[int], result: Sig, columns: range, plan: ProductPlan) -> Block:
    width = len(result)
    start = rounding_offset(plan.fraction - plan.cut, plan.rounding)
    total, parts = constant(start % (1 << columns.stop) >> columns.start, width), []
    for operand, factor in zip((word.re, word.im), factors, strict=True):
        for sign, power in signed_digits(factor):
            before, total = total, wrapping(width)
            parts.append(_add_columns(before, operand, total, columns, power - plan.cut, sign < 0))
        if columns.start == 0 and (corrections := cut_corrections(factor, plan.cut)):
            before, total = total, wrapping(width)
            parts.append(add_cut_correction(before, operand, total, corrections))

    @always_comb
    def as_signed() -> None:
        result.next = total.signed()

    return parts, as_signed


@block
def _add_columns(before: Sig, operand: Sig, after: Sig, columns: range, shift: int, negative: bool) -> Block:
    """Adds or subtracts these columns of `operand * 2**shift`."""
    lift, dropped = max(0, shift), max(0, -shift)
    low, high, width = columns.start + dropped, columns.stop + dropped, len(after)

    @always_comb
    def add() -> None:
        extended = modbv(0)[high:]
        term = modbv(0)[width:]
        extended[:] = operand
        extended[:] = extended << lift
        term[:] = extended[high:low]
        if negative:
            after.next = before - term
        else:
            after.next = before + term

    return add


@block
def join(split: Split, result: Word, overflow: Sig, plan: ProductPlan) -> Block:
    """The product, rounded and saturated."""
    flags, parts, drop = (bit(), bit()), [], plan.fraction - plan.cut
    for name, flag in zip(("re", "im"), flags, strict=True):
        low, high, part = (getattr(word, name) for word in (*split.halves, result))
        exact = signed(split.columns + len(high))
        parts.append(_carry(low, high, exact))
        parts.append(requantize(exact, part, flag, drop=drop, rounding=plan.rounding, offset_added=True))
    return parts, any_of(flags, overflow)


@block
def _carry(low: Sig, high: Sig, exact: Sig) -> Block:
    width, columns = len(exact), len(exact) - len(high)

    @always_comb
    def add() -> None:
        total = modbv(0)[width:]
        extended = modbv(0)[width:]
        total[:] = high
        total[:] = total << columns
        extended[:] = low
        total[:] = total + extended
        exact.next = total.signed()

    return add
