"""A complex multiplier made of three real ones. For a twiddle C + jS:

    shared = re (C + S)        re' = shared - (re + im) S        im' = shared + (im - re) C

Each factor is recoded into radix-4 digits from -2 to 1, so it has half as many rows as bits.
"""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from myhdl import always_comb, block, modbv
from numpy.typing import NDArray

from fftforge.hdl.arithmetic.multiplier import ProductPlan, Summands, product, rounded_products
from fftforge.hdl.arithmetic.rounding import rounding_offset
from fftforge.hdl.arithmetic.sums import Term, add_up
from fftforge.hdl.arithmetic.timeline import Timeline
from fftforge.hdl.arithmetic.twiddle import rom, twiddle_table, twiddles
from fftforge.hdl.counting import Resources, counts_as
from fftforge.hdl.pace import CARRY_SAVE_NS, adder_ns, table_ns
from fftforge.hdl.signals import Block, Sig, Word, signed, unsigned
from fftforge.hdl.wiring import cut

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
    return plan.recoding_offset if plan.dsp else int("10" * (factor_width(plan) // 2), 2)


@block
def factor_table(exponent: Sig, recoded: Sequence[Sig], plan: ProductPlan, timeline: Timeline) -> Block:
    """The recoded `factors` of W to the power `exponent`, whose values span half a turn."""
    count, offset = 1 << len(exponent), _recoding_offset(plan)
    if 2 * count <= _LARGEST_DIRECT_ORDER:
        cosine, sine = twiddles(2 * count, plan.twiddle_width)
        tables = zip(recoded, factors(cosine[:count], sine[:count]), strict=True)
        address, _ = timeline.step(table_ns(count), exponent, gives=(recoded,))
        return counts_as(
            Resources(rom_words=count),
            _roms(address, [(to, (of + offset) % (1 << len(to))) for to, of in tables]),
        )
    whole_turn, twiddle = unsigned(len(exponent) + 1), Word.of(plan.twiddle_width)
    timeline.step(0, exponent, gives=(whole_turn,))
    return (
        cut(exponent, 0, whole_turn),
        twiddle_table(whole_turn, twiddle, timeline),
        _recode(*timeline.step(CARRY_SAVE_NS + adder_ns(twiddle.width), twiddle, gives=recoded), offset),
    )


@block
def _recode(twiddle: Word, for_re: Sig, for_sum: Sig, for_difference: Sig, offset: int) -> Block:
    width = len(for_re)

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

    return recode


@block
def _roms(address: Sig, tables: Sequence[tuple[Sig, NDArray[np.int64]]]) -> Block:
    return [rom(address, value, contents) for value, contents in tables]


@block
def three_multiplier(
    word: Word, recoded: Sequence[Sig], result: Word, overflow: Sig, plan: ProductPlan, timeline: Timeline
) -> Block:
    """`word` times a twiddle from `factor_table`, rounded and saturated."""
    products = _three_products(word, recoded, result, overflow, plan, timeline)
    return counts_as(Resources(general_multipliers=1), products)


@block
def _three_products(
    word: Word, recoded: Sequence[Sig], result: Word, overflow: Sig, plan: ProductPlan, timeline: Timeline
) -> Block:
    drop, parts = plan.fraction - plan.cut, Word.of(word.width + 1)
    sums = shared, re_sum, im_sum = [signed(word.width + drop + 1) for _ in range(3)]
    blocks = [_add_parts(*timeline.step(adder_ns(word.width), word, gives=(parts,)))]
    for data, digits, total in zip((word.re, parts.re, parts.im), recoded, sums, strict=True):
        blocks.append(product(data, digits, own := Summands(), plan, timeline, len(digits) // 2))
        start, terms = (
            (rounding_offset(drop, plan.rounding), []) if total is shared else (0, [Term.whole(shared)])
        )
        blocks.append(add_up([*own.terms, *terms], start + own.start, total, timeline))
    return blocks, rounded_products((re_sum, im_sum), (result.re, result.im), overflow, plan, timeline)


@block
def _add_parts(word: Word, parts: Word) -> Block:
    @always_comb
    def add() -> None:
        parts.re.next = word.re + word.im
        parts.im.next = word.im - word.re

    return add
