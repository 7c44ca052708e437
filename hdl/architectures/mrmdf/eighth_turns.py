"""Multiplication by W_8 in two halves, for a deep pipeline: the parts' sum and difference, then root 1/2."""

from collections.abc import Container
from dataclasses import replace

from myhdl import always_comb, block

from fftforge.hdl.arithmetic.constant import constant_products, root_half
from fftforge.hdl.arithmetic.multiplier import ProductPlan
from fftforge.hdl.pipeline.link import Link, Pipeline, link_register
from fftforge.hdl.signals import Block, Sig, Word, bit, words
from fftforge.hdl.wiring import any_of, register, register_word, select_word

__all__ = ["eighth_turn_stage", "sum_and_difference"]


@block
def sum_and_difference(word: Word, result: Word) -> Block:
    """`word` times W_8 and root 2, one bit wider."""

    @always_comb
    def add() -> None:
        result.re.next = word.re + word.im
        result.im.next = word.im - word.re

    return add


@block
def eighth_turn_stage(
    pipe: Pipeline, incoming: Link, outgoing: Link, turn: Sig, lanes: Container[int], plan: ProductPlan
) -> Block:
    """Turns these `lanes` of a beat that comes with `turn` high, in two advances.

    Most words pass unturned. The multipliers have registers of their own, which hold still meanwhile.
    """
    middle, factor = incoming.like(pipe), (root_half(plan),)
    take, turning, any_saturated, overflow = bit(), bit(), bit(), bit()
    results, flags = list(middle.lanes), []

    @always_comb
    def steer() -> None:
        take.next = pipe.advance and incoming.valid and turn
        overflow.next = middle.overflow or (turning and any_saturated)

    parts = [register(pipe.clk, pipe.advance, turn, turning), link_register(pipe, incoming, middle)]
    for lane, word in enumerate(incoming.lanes):
        if lane in lanes:
            (sums, operand), (turned, results[lane]) = words(2, word.width + 1), words(2, word.width)
            flags += [bit(), bit()]
            parts += [
                sum_and_difference(word, sums),
                register_word(pipe.clk, take, sums, operand),
                constant_products((operand.re,), factor, turned.re, flags[-2], plan),
                constant_products((operand.im,), factor, turned.im, flags[-1], plan),
                select_word(turning, middle.lanes[lane], turned, results[lane]),
            ]
    rotated = replace(middle, lanes=tuple(results), overflow=overflow)
    return steer, parts, any_of(tuple(flags), any_saturated), link_register(pipe, rotated, outgoing)
