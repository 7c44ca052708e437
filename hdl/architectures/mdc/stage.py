"""The two parts of an MDC stage: the commutator with its butterfly, and the lower path's rotator.

A link between stages has two lanes for each stream: the upper path, then the lower one.
"""

from dataclasses import replace

from myhdl import always_comb, block

from fftforge.hdl.arithmetic.butterfly import rounded_butterfly
from fftforge.hdl.arithmetic.constant import eighth_turn
from fftforge.hdl.arithmetic.multiplier import ProductPlan, complex_multiplier, recode
from fftforge.hdl.arithmetic.timeline import Timeline
from fftforge.hdl.arithmetic.twiddle import twiddle_table, twiddles, word_rom
from fftforge.hdl.memory.delay import delay_line
from fftforge.hdl.pace import MULTIPLEXER_NS
from fftforge.hdl.pipeline.link import Link, Pipeline, staged
from fftforge.hdl.pipeline.stage import StagePlan, StageTiming, stage_control
from fftforge.hdl.signals import Block, Sig, Word, bit, unsigned, words
from fftforge.hdl.wiring import any_of, bit_of, cut, pack, register, register_word, select, unpack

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
    logic_ns = plan.butterfly_ns + MULTIPLEXER_NS
    if has_lower_path:
        lower, lower_out, upper_in, partner = (unsigned(len(upper)) for _ in range(4))
        parts += [
            pack(incoming.lanes[1::2], lower),
            delay_line(pipe, timing.shift, lower, lower_out, plan.depth, logic_ns=logic_ns),
            select(timing.pairing, upper, lower_out, upper_in),
            select(timing.pairing, lower_out, upper, partner),
        ]
    parts += [
        delay_line(pipe, timing.shift, upper_in, upper_out, plan.depth, logic_ns=logic_ns),
        unpack(upper_out, earlier),
        unpack(partner, later),
    ]

    quarter_turn = bit() if turns else None
    if turns:
        parts.append(_invert(timing.pairing, quarter_turn))
    flags, saturated, has_saturated = tuple(bit() for _ in range(streams)), bit(), bit()
    for stream, operands in enumerate(zip(earlier, later, strict=True)):
        total, difference = words(2, plan.out_width)
        parts += [
            rounded_butterfly(
                operands,
                (total, difference),
                flags[stream],
                plan.drop,
                plan.rounding,
                quarter_turn=quarter_turn,
                halve=halve,
            ),
            register_word(pipe.clk, timing.load, total, outgoing.lanes[2 * stream]),
            register_word(pipe.clk, timing.load, difference, outgoing.lanes[2 * stream + 1]),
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
def lower_rotator(
    pipe: Pipeline, incoming: Link, outgoing: Link, order: int, plan: ProductPlan, *, registered: bool
) -> Block:
    """Multiplies beat i of the lower path by W to the power i; at order 8, the next stage applies the -j.

    Unless `registered`, it drives only the lower lanes and the flag of `outgoing`.
    """
    timeline, flags = incoming.timeline(pipe if registered else None), [bit() for _ in incoming.lanes[1::2]]
    lanes = list(incoming.lanes if registered else outgoing.lanes)
    if registered:
        lanes[1::2] = words(len(flags), incoming.width)
    is_odd, twiddle = bit(), Word.of(plan.twiddle_width)
    if order == 8:
        parts = [bit_of(incoming.position, 0, is_odd)]
    else:
        parts = [_half_turn_table(incoming.upcoming, twiddle, order, plan, timeline)]
    for word, result, flag in zip(incoming.lanes[1::2], lanes[1::2], flags, strict=True):
        parts.append(
            eighth_turn(is_odd, word, result, flag, plan, timeline)
            if order == 8
            else complex_multiplier(word, twiddle, result, flag, plan, timeline)
        )
    return parts, staged(pipe, timeline, incoming, lanes, flags, outgoing, registered=registered)


@block
def _half_turn_table(
    position: Sig, recoded: Word, order: int, plan: ProductPlan, timeline: Timeline
) -> Block:
    half_turn, exponent = unsigned(order.bit_length() - 2), unsigned(order.bit_length() - 1)
    timeline.step(0, position, gives=(half_turn, exponent))
    parts = [cut(position, 0, half_turn)]
    if order <= _LARGEST_DIRECT_ORDER:
        re, im = (part[: order // 2] + plan.recoding_offset for part in twiddles(order, plan.twiddle_width))
        return parts, word_rom(half_turn, recoded, re, im, timeline)
    twiddle = Word.of(plan.twiddle_width)
    parts += [cut(half_turn, 0, exponent), twiddle_table(exponent, twiddle, timeline)]
    return parts, recode(twiddle, recoded, plan, timeline)
