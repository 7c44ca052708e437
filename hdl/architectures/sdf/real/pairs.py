"""Between single words and the complex ones that two of them make."""

from dataclasses import replace

from myhdl import always, always_comb, block, intbv

from fftforge.hdl.pipeline.link import Link, Pipeline, track_position
from fftforge.hdl.signals import Block, Sig, Word, bit, signed
from fftforge.hdl.wiring import register, register_word

__all__ = ["combine", "hold_pairs", "real_link"]


def real_link(pipe: Pipeline, like: Link, width: int) -> Link:
    return replace(like.like(pipe), lanes=(signed(width),))


@block
def hold_pairs(pipe: Pipeline, incoming: Link, outgoing: Link) -> Block:
    """Shows each two words as one complex word, for two beats."""
    word, first, take_first, take_second = incoming.lanes[0], signed(incoming.width), bit(), bit()
    first_overflow, overflow = bit(), bit()

    @always_comb
    def steer() -> None:
        take_first.next = pipe.advance and incoming.valid and not incoming.position[0]
        take_second.next = pipe.advance and incoming.valid and incoming.position[0]
        overflow.next = first_overflow or incoming.overflow

    @always(pipe.clk.posedge)
    def follow() -> None:
        if pipe.rst:
            outgoing.valid.next = 0
        elif pipe.advance:
            outgoing.valid.next = take_second or (outgoing.valid and not outgoing.position[0])

    return (
        steer,
        follow,
        track_position(pipe, outgoing),
        register(pipe.clk, take_first, word, first),
        register(pipe.clk, take_first, incoming.overflow, first_overflow),
        register_word(pipe.clk, take_second, Word(first, word), outgoing.lanes[0]),
        register(pipe.clk, take_second, overflow, outgoing.overflow),
        [register(pipe.clk, take_second, incoming.tags[name], tag) for name, tag in outgoing.tags.items()],
    )


@block
def combine(word: Word, with_re: Sig, with_im: Sig, subtracts: Sig, result: Sig) -> Block:
    """The sum or the difference of the parts that are chosen."""
    span = 1 << (word.width - 1)

    @always_comb
    def add() -> None:
        re = intbv(0, min=-span, max=span)
        im = intbv(0, min=-span, max=span)
        carry = intbv(0, min=-2, max=2)
        re[:] = 0
        im[:] = 0
        carry[:] = 0
        if with_re:
            re[:] = word.re
        if with_im:
            im[:] = word.im
        if subtracts:
            im[:] = ~im
            carry[:] = 1
        result.next = re + im + carry

    return add
