"""The two parts of an MDC stage: the commutator with its butterfly, and the lower path's rotator.

A link between stages has two lanes for each stream: the upper path, then the lower one.
"""

from dataclasses import replace

from myhdl import always_comb, block

from fftforge.hdl.arithmetic.butterfly import butterfly, butterfly_results
from fftforge.hdl.arithmetic.constant import eighth_turn
from fftforge.hdl.arithmetic.multiplier import ProductPlan, complex_multiplier, recode
from fftforge.hdl.arithmetic.rounding import requantize_word
from fftforge.hdl.arithmetic.twiddle import twiddle_table, twiddles, word_rom
from fftforge.hdl.memory.delay import delay_line
from fftforge.hdl.pipeline.link import Link, Pipeline
from fftforge.hdl.pipeline.stage import StagePlan, StageTiming, stage_control
from fftforge.hdl.signals import Block, Sig, Word, bit, unsigned, words
from fftforge.hdl.wiring import any_of, pack, register, register_word, select, unpack

__all__ = ["commutator_stage", "lower_rotator"]

# Up to this order, a table of half a turn is smaller than an octant and the logic that unfolds it.
_LARGEST_DIRECT_ORDER = 64


@block
def commutator_stage(
    pipe: Pipeline, incoming: Link, outgoing: Link, plan: StagePlan, *, turns: bool, halve: Sig | None
) -> Block:
    """Pairs the words of a path that are `plan.depth` beats apart: first the upper path's, then the lower's.

    If the stage `turns`, it multiplies the later word of a lower pair by -j. An `incoming` link with one
    lane per stream has no lower path, and neither has a frame that is only 2 * depth beats long: `outgoing`
    ends its frame with the upper pairs.
    """
    streams = len(outgoing.lanes) // 2
    has_lower_path = len(incoming.lanes) > streams
    timing, controlled = StageTiming.new(), replace(outgoing, overflow=bit())
    upper, upper_out = (unsigned(2 * streams * plan.in_width) for _ in range(2))
    earlier, later = words(streams, plan.in_width), words(streams, plan.in_width)
    parts = [pack(incoming.lanes[::2] if has_lower_path else incoming.lanes, upper)]
    upper_in = partner = upper
    if has_lower_path:
        lower, lower_out, upper_in, partner = (unsigned(len(upper)) for _ in range(4))
        parts += [
            pack(incoming.lanes[1::2], lower),
            delay_line(pipe, timing.shift, lower, lower_out, plan.depth),
            select(timing.pairing, upper, lower_out, upper_in),
            select(timing.pairing, lower_out, upper, partner),
        ]
    parts += [
        delay_line(pipe, timing.shift, upper_in, upper_out, plan.depth),
        unpack(upper_out, earlier),
        unpack(partner, later),
    ]

    quarter_turn = bit() if turns else None
    if turns:
        parts.append(_invert(timing.pairing, quarter_turn))
    flags, saturated, has_saturated = tuple(bit() for _ in outgoing.lanes), bit(), bit()
    for stream in range(streams):
        exact = butterfly_results(plan.in_width, turning=turns)
        parts.append(butterfly(earlier[stream], later[stream], *exact, quarter_turn))
        for lane, word in enumerate(exact, start=2 * stream):
            rounded = Word.of(plan.out_width)
            parts += [
                requantize_word(
                    word, rounded, flags[lane], drop=plan.drop, rounding=plan.rounding, halve=halve
                ),
                register_word(pipe.clk, timing.load, rounded, outgoing.lanes[lane]),
            ]
    # The butterfly works in both halves of a block, and the control watches it only in the second.
    return (
        parts,
        stage_control(pipe, incoming, controlled, plan.depth, timing, saturated),
        any_of(flags, saturated),
        register(pipe.clk, timing.load, saturated, has_saturated),
        any_of((controlled.overflow, has_saturated), outgoing.overflow),
    )


@block
def _invert(value: Sig, result: Sig) -> Block:
    @always_comb
    def invert() -> None:
        result.next = not value

    return invert


@block
def lower_rotator(pipe: Pipeline, incoming: Link, rotated: Link, order: int, plan: ProductPlan) -> Block:
    """Multiplies beat i of the lower path by W to the power i; at order 8, the next stage applies the -j.

    It drives the lower lanes and the flag of `rotated`, with no register: the next delay line is one.
    """
    flags = tuple(bit() for _ in incoming.lanes[1::2])
    lanes = tuple(zip(incoming.lanes[1::2], rotated.lanes[1::2], flags, strict=True))
    parts = [any_of((incoming.overflow, *flags), rotated.overflow)]
    if order == 8:
        is_odd = bit()

        @always_comb
        def decide() -> None:
            is_odd.next = incoming.position[0]

        return parts, decide, [eighth_turn(is_odd, word, result, flag, plan) for word, result, flag in lanes]
    twiddle, next_twiddle = Word.of(plan.twiddle_width), Word.of(plan.twiddle_width)
    return (
        parts,
        _half_turn_table(incoming.upcoming, next_twiddle, order, plan),
        register_word(pipe.clk, pipe.advance, next_twiddle, twiddle),
        [complex_multiplier(word, twiddle, result, flag, plan) for word, result, flag in lanes],
    )


@block
def _half_turn_table(position: Sig, recoded: Word, order: int, plan: ProductPlan) -> Block:
    bits, is_direct = order.bit_length() - 2, order <= _LARGEST_DIRECT_ORDER
    exponent = unsigned(bits if is_direct else bits + 1)

    @always_comb
    def locate() -> None:
        exponent.next = position[bits:]

    if is_direct:
        re, im = (part[: order // 2] + plan.recoding_offset for part in twiddles(order, plan.twiddle_width))
        return locate, word_rom(exponent, recoded, re, im)
    twiddle = Word.of(plan.twiddle_width)
    return locate, twiddle_table(exponent, twiddle), recode(twiddle, recoded, plan)
