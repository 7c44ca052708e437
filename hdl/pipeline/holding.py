"""A stage for the shortest delays, whose operands wait in registers and change only once for each pair."""

from collections.abc import Sequence
from dataclasses import replace

from myhdl import always_comb, block

from fftforge.hdl.arithmetic.butterfly import rounded_butterfly
from fftforge.hdl.counting import Resources, counts_as
from fftforge.hdl.pipeline.link import Link, Pipeline, link_register
from fftforge.hdl.pipeline.stage import StagePlan, StageTiming, stage_control
from fftforge.hdl.signals import Block, Sig, Word, bit, words
from fftforge.hdl.wiring import any_of, register, register_word, select_word

__all__ = ["DEEPEST_HOLDING_STAGE", "holding_stage"]

DEEPEST_HOLDING_STAGE = 2


@block
def holding_stage(
    pipe: Pipeline,
    incoming: Link,
    outgoing: Link,
    plan: StagePlan,
    *,
    quarter_turn: Sig | None = None,
    halve: Sig | None = None,
    ahead: Link | None = None,
) -> Block:
    """The same as a `link_register` and a `feedback_stage` that is not `registered`, with fewer writes.

    A block's last difference is never stored, since the butterfly still shows it when its turn comes.
    The earlier word of each pair may be taken from `ahead`, which leads `incoming` by one advance.
    """
    depth, phase, early = plan.depth, plan.depth - 1, ahead or incoming
    waiting, timing = replace(incoming.like(pipe), lanes=()), StageTiming.new()
    take_pair, take_difference, second_pair, saturated = (bit() for _ in range(4))
    take_earlier, flags = tuple(bit() for _ in range(depth)), tuple(bit() for _ in incoming.lanes)

    @always_comb
    def steer() -> None:
        take_pair.next = pipe.advance and incoming.valid and incoming.position[phase]
        take_difference.next = timing.load and not outgoing.position[phase] and not outgoing.position[0]
        # Between pairs this must not show a word that no pair takes, for that would only cost power.
        second_pair.next = incoming.position[0] == incoming.position[1]

    parts = [
        link_register(pipe, replace(incoming, lanes=()), waiting),
        stage_control(pipe, waiting, outgoing, depth, timing, saturated, registered=False),
        any_of(flags, saturated),
        [_arrives(pipe, early, depth, place, take) for place, take in enumerate(take_earlier)],
    ]
    turning, halving = (None if choice is None else bit() for choice in (quarter_turn, halve))
    for choice, held in ((quarter_turn, turning), (halve, halving)):
        if choice is not None:
            parts.append(register(pipe.clk, take_pair, choice, held))
    line = Resources(delay_words=depth, memory_bits=2 * depth * plan.in_width)
    for first, second, result, flag in zip(early.lanes, incoming.lanes, outgoing.lanes, flags, strict=True):
        queue, (earlier, later) = words(depth, plan.in_width), words(2, plan.in_width)
        total, difference = Word.of(plan.out_width), Word.of(plan.stored_width)
        partner, stored = queue[0], difference
        if depth > 1:
            partner, stored = Word.of(plan.in_width), Word.of(plan.stored_width)
            parts += [
                select_word(second_pair, *queue, partner),
                register_word(pipe.clk, take_difference, difference, stored),
            ]
        parts += [
            counts_as(line, _queue(pipe.clk, take_earlier, first, queue)),
            register_word(pipe.clk, take_pair, partner, earlier),
            register_word(pipe.clk, take_pair, second, later),
            rounded_butterfly(
                (earlier, later),
                (total, difference),
                flag,
                plan.drop,
                plan.rounding,
                quarter_turn=turning,
                halve=halving,
            ),
            _emit(outgoing.position, depth, total, stored, difference, result),
        ]
    return steer, parts


@block
def _queue(clk: Sig, takes: Sequence[Sig], word: Word, queue: Sequence[Word]) -> Block:
    return [register_word(clk, take, word, held) for take, held in zip(takes, queue, strict=True)]


@block
def _arrives(pipe: Pipeline, link: Link, depth: int, place: int, arrives: Sig) -> Block:
    """High as the beat at `place` in a block is taken."""
    block_bits = depth.bit_length()

    @always_comb
    def decode() -> None:
        arrives.next = pipe.advance and link.valid and link.position[block_bits:] == place

    return decode


@block
def _emit(position: Sig, depth: int, total: Word, stored: Word, difference: Word, result: Word) -> Block:
    """A block's sums, then its `stored` difference if it has two, then its last one."""
    lift, block_bits, last = total.width - difference.width, depth.bit_length(), 2 * depth - 1

    @always_comb
    def choose() -> None:
        if position[block_bits:] == last:
            result.re.next = difference.re << lift
            result.im.next = difference.im << lift
        elif position[block_bits:] == depth:
            result.re.next = stored.re << lift
            result.im.next = stored.im << lift
        else:
            result.re.next = total.re
            result.im.next = total.im

    return choose
