"""The radix-2 butterfly, exact: its results are one bit wider than its inputs, until they are rounded."""

from myhdl import always_comb, block, intbv

from fftforge.hdl.arithmetic.rounding import requantize_word
from fftforge.hdl.arithmetic.timeline import Timeline, any_flag
from fftforge.hdl.pace import SELECT_NS, adder_ns
from fftforge.hdl.signals import Block, Sig, Word, bit, ranged
from fftforge.hdl.spec import Rounding
from fftforge.hdl.wiring import complement_word

__all__ = ["butterfly", "butterfly_results", "inverted_sum_butterfly", "rounded_butterfly", "zero_unless"]


def butterfly_results(width: int, *, turning: bool = False) -> tuple[Word, Word]:
    """The sum and difference words for inputs of `width` bits; `turning` if `quarter_turn` is used."""
    span = 1 << width
    either = (-span, span - 1)
    total, difference = (-span, span - 2), (1 - span, span - 1)
    return (
        Word(ranged(*total), ranged(*either if turning else total)),
        Word(ranged(*difference), ranged(*either if turning else difference)),
    )


@block
def zero_unless(active: Sig, word: Word, operand: Word) -> Block:
    """Zeros keep the adders behind `operand` still while nothing needs their result."""

    @always_comb
    def isolate() -> None:
        operand.re.next = 0
        operand.im.next = 0
        if active:
            operand.re.next = word.re
            operand.im.next = word.im

    return isolate


@block
def butterfly(a: Word, b: Word, total: Word, difference: Word, quarter_turn: Sig | None = None) -> Block:
    """`a + b` and `a - b`. While `quarter_turn` is high, `b` is first multiplied by -j."""
    if quarter_turn is None:

        @always_comb
        def plain() -> None:
            total.re.next = a.re + b.re
            total.im.next = a.im + b.im
            difference.re.next = a.re - b.re
            difference.im.next = a.im - b.im

        return plain
    span = 1 << (b.width - 1)

    # Negation is an inversion here and a carry into the adders, so -j costs no adder and cannot overflow.
    @always_comb
    def turning() -> None:
        re = intbv(0, min=-span, max=span)
        im = intbv(0, min=-span, max=span)
        im_inverted = intbv(0, min=-span, max=span)
        carry = intbv(0, min=-2, max=2)
        no_carry = intbv(0, min=-2, max=2)
        if quarter_turn:
            re[:] = b.im
            im[:] = ~b.re
        else:
            re[:] = b.re
            im[:] = b.im
        im_inverted[:] = ~im
        carry[0] = quarter_turn
        carry[1] = 0
        no_carry[0] = not quarter_turn
        no_carry[1] = 0
        total.re.next = a.re + re
        total.im.next = a.im + im + carry
        difference.re.next = a.re - re
        difference.im.next = a.im + im_inverted + no_carry

    return turning


@block
def inverted_sum_butterfly(
    a: Word, b: Word, total: Word, difference: Word, quarter_turn: Sig | None
) -> Block:
    """A `butterfly` in which both adders take the complement of `b`, so that one gives the sum's."""
    turn = False if quarter_turn is None else quarter_turn
    not_a, not_b, not_total = Word.of(a.width), Word.of(b.width), Word.of(b.width + 1)
    carry = ranged(-2, 1)

    @always_comb
    def choose() -> None:
        if turn:
            not_b.re.next = ~b.im
            not_b.im.next = b.re
            carry.next = 0
        else:
            not_b.re.next = ~b.re
            not_b.im.next = ~b.im
            carry.next = 1

    @always_comb
    def add() -> None:
        not_total.re.next = not_a.re + not_b.re + 1
        not_total.im.next = not_a.im + not_b.im + carry
        difference.re.next = a.re + not_b.re + 1
        difference.im.next = a.im + not_b.im + carry

    return complement_word(a, not_a), choose, add, complement_word(not_total, total)


@block
def rounded_butterfly(
    operands: tuple[Word, Word],
    results: tuple[Word, Word],
    saturated: Sig,
    drop: int,
    rounding: Rounding,
    *,
    quarter_turn: Sig | None = None,
    halve: Sig | None = None,
    timeline: Timeline | None = None,
) -> Block:
    """The sum, less `drop` low bits, and the difference, less those too that its word is narrower by."""
    width, is_turning, timeline = operands[0].width, quarter_turn is not None, timeline or Timeline()
    exact, flags = butterfly_results(width, turning=is_turning), (bit(), bit())
    ns = adder_ns(width) + SELECT_NS * is_turning
    a, b, turn, _ = timeline.step(ns, *operands, quarter_turn, gives=(exact,))
    parts = [butterfly(a, b, *exact, turn)]
    for value, result, flag in zip(exact, results, flags, strict=True):
        own = drop + results[0].width - result.width
        parts.append(
            requantize_word(value, result, flag, drop=own, rounding=rounding, halve=halve, timeline=timeline)
        )
    return parts, any_flag(timeline, flags, saturated)
