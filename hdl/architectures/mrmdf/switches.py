"""Multiplexers for words."""

from collections.abc import Sequence

from myhdl import always_comb, block

from fftforge.hdl.signals import Block, Sig, Word
from fftforge.hdl.wiring import word_or_zero

__all__ = ["one_of", "one_of_four"]


@block
def one_of_four(index: Sig, options: Sequence[Word], result: Word) -> Block:
    first, second, third, fourth = options

    @always_comb
    def choose() -> None:
        if index == 0:
            result.re.next = first.re
            result.im.next = first.im
        elif index == 1:
            result.re.next = second.re
            result.im.next = second.im
        elif index == 2:
            result.re.next = third.re
            result.im.next = third.im
        else:
            result.re.next = fourth.re
            result.im.next = fourth.im

    return choose


@block
def one_of(options: Sequence[tuple[Sig, Word]], result: Word) -> Block:
    """The word whose bit is high, or zero if none is. At most one may be."""
    enable, word = options[0]
    if len(options) == 1:
        return word_or_zero(enable, word, result)
    first, others = Word.of(result.width), Word.of(result.width)

    @always_comb
    def merge() -> None:
        result.re.next = first.re | others.re
        result.im.next = first.im | others.im

    return merge, word_or_zero(enable, word, first), one_of(options[1:], others)
