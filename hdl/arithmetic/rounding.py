"""Rounding and saturation: the only places where a value loses bits."""

from myhdl import always_comb, block, intbv

from fftforge.hdl.arithmetic.timeline import Timeline, any_flag
from fftforge.hdl.pace import MULTIPLEXER_NS, SATURATION_NS
from fftforge.hdl.signals import Block, Sig, Word, bit, ranged
from fftforge.hdl.spec import Rounding

__all__ = ["requantize", "requantize_word", "rounding_ns", "rounding_offset", "tie_breakers"]


def rounding_offset(drop: int, rounding: Rounding) -> int:
    """What is added before `drop` bits are cut off. Ties are then settled in the last kept bit alone."""
    if drop <= 0 or rounding == "truncate":
        return 0
    return (1 << (drop - 1)) - (rounding == "half_odd")


def rounding_ns(drop: int, rounding: Rounding) -> float:
    return 1.2 if rounding_offset(drop, rounding) else 0.0


def tie_breakers(drop: int, width: int) -> int:
    """A mask. A value whose highest dropped bit is set rounds up, to even, if it has one of these bits too.

    With each term of a product rounded so, -x gives the opposite of x, and errors have no mean.
    """
    if not 0 < drop < width:
        return (1 << width) - 1
    return (1 << drop) | ((1 << (drop - 1)) - 1)


@block
def requantize(
    value: Sig,
    result: Sig,
    overflow: Sig,
    *,
    drop: int,
    rounding: Rounding,
    halve: Sig | None = None,
    offset_added: bool = False,
    timeline: Timeline | None = None,
) -> Block:
    """`value / 2**drop`, rounded, then saturated to the width of `result`. A negative `drop` shifts left.

    While `halve` is high, one more bit is dropped. `offset_added` says that `value` already includes
    `rounding_offset`, as the sum of an adder tree can for free.
    """
    parts, timeline = [], timeline or Timeline()
    if halve is not None:
        doubled = ranged(2 * value.min, 2 * (value.max - 1))
        parts.append(_double_unless(*timeline.step(MULTIPLEXER_NS, halve, value, gives=(doubled,))))
        value, drop = doubled, drop + 1
    if drop > 0:
        offset = 0 if offset_added else rounding_offset(drop, rounding)
        low, high = (value.min + offset) >> drop, (value.max - 1 + offset) >> drop
        # Settling a tie moves the last bit, which must stay in range.
        scaled, ns = ranged(min(low, -1) & ~1, high | 1), rounding_ns(drop, rounding) * bool(offset)
        parts.append(_round(*timeline.step(ns, value, gives=(scaled,)), drop, offset, rounding))
    elif drop < 0:
        scaled = ranged(value.min << -drop, (value.max - 1) << -drop)
        parts.append(_shift_left(*timeline.step(0, value, gives=(scaled,)), -drop))
    else:
        scaled = value
    ns = SATURATION_NS * (len(scaled) > len(result))
    return parts, _saturate(*timeline.step(ns, scaled, gives=(result, overflow)))


@block
def requantize_word(
    word: Word,
    result: Word,
    overflow: Sig,
    *,
    drop: int,
    rounding: Rounding,
    halve: Sig | None = None,
    timeline: Timeline | None = None,
) -> Block:
    flags, timeline = (bit(), bit()), timeline or Timeline()
    return [
        requantize(value, part, flag, drop=drop, rounding=rounding, halve=halve, timeline=timeline)
        for value, part, flag in zip((word.re, word.im), (result.re, result.im), flags, strict=True)
    ], any_flag(timeline, flags, overflow)


@block
def _double_unless(halve: Sig, value: Sig, result: Sig) -> Block:
    @always_comb
    def scale() -> None:
        if halve:
            result.next = value
        else:
            result.next = value << 1

    return scale


@block
def _shift_left(value: Sig, result: Sig, amount: int) -> Block:
    @always_comb
    def scale() -> None:
        result.next = value << amount

    return scale


@block
def _round(value: Sig, result: Sig, drop: int, offset: int, rounding: Rounding) -> Block:
    span = 1 << (max(len(value), drop) + 1)
    settles_ties = rounding in ("convergent", "half_odd")
    to_odd = rounding == "half_odd"
    tie = (1 << drop) - 1 if to_odd else 0

    @always_comb
    def cut() -> None:
        total = intbv(0, min=-span, max=span)
        kept = intbv(0, min=-span, max=span)
        total[:] = offset
        total[:] = total + value
        kept[:] = total >> drop
        if settles_ties and total[drop:] == tie:
            kept[0] = to_odd
        result.next = kept

    return cut


@block
def _saturate(value: Sig, result: Sig, overflow: Sig) -> Block:
    width, sign = len(result), len(value) - 1
    lowest, highest = 1 << (width - 1), (1 << (width - 1)) - 1
    can_underflow, can_overflow = value.min < -lowest, value.max - 1 > highest
    if not (can_underflow or can_overflow):

        @always_comb
        def fits() -> None:
            result.next = value
            overflow.next = 0

        return fits
    top = width - 1
    all_ones = (1 << (sign - top)) - 1

    # Bit tests, because synthesis would build a subtractor for a comparison.
    @always_comb
    def clamp() -> None:
        pattern = intbv(0)[width:]
        pattern[:] = value[width:]
        overflow.next = 0
        if can_overflow and not value[sign] and value[sign:top] != 0:
            pattern[:] = highest
            overflow.next = 1
        if can_underflow and value[sign] and value[sign:top] != all_ones:
            pattern[:] = lowest
            overflow.next = 1
        result.next = pattern.signed()

    return clamp
