"""A decimation-in-time stage: a rotator, then a delay-feedback butterfly with a tapped line.

Positions count in the top bits alone: a frame of half the largest length steps by 2. So a stage finds its
phase and its twiddle in the same bits in every mode, and only the tap changes.
"""

from functools import partial

from myhdl import always_comb, block, intbv

from fftforge.hdl.architectures.multistream.multiplier import factor_table, factor_width, three_multiplier
from fftforge.hdl.architectures.multistream.plan import FIRST_ROTATING_STAGE, MultistreamPlan
from fftforge.hdl.arithmetic.multiplier import ProductPlan
from fftforge.hdl.memory.delay import delay_line
from fftforge.hdl.modules import always_a_module
from fftforge.hdl.pace import MULTIPLEXER_NS
from fftforge.hdl.pipeline.link import Link, Pipeline, staged
from fftforge.hdl.pipeline.stage import feedback_stage
from fftforge.hdl.signals import Block, Sig, Word, bit, named, unsigned
from fftforge.hdl.wiring import bit_of

__all__ = ["dit_stage"]


@block
def dit_stage(
    pipe: Pipeline, incoming: Link, outgoing: Link, plan: MultistreamPlan, index: int, shortest_frame: int
) -> Block:
    """Stage `index`, counted from 0, for frames of `shortest_frame` beats or more."""
    stage, parts, quarter_turn = plan.stages[index], [], None
    if index >= FIRST_ROTATING_STAGE:
        before, incoming = incoming, incoming.like(pipe, stage.in_width)
        parts.append(named("rotator", _rotator(pipe, before, incoming, index, plan.product)))
    elif index:
        quarter_turn = bit()
        parts.append(bit_of(incoming.position, len(incoming.position) - 1, quarter_turn))
    line = partial(_tapped_line, shortest=max(1, shortest_frame >> (index + 1)))
    return parts, feedback_stage(pipe, incoming, outgoing, stage, quarter_turn=quarter_turn, line=line)


@block
def _rotator(pipe: Pipeline, incoming: Link, outgoing: Link, block_bits: int, plan: ProductPlan) -> Block:
    """Rotates the second half of block b by W to the power b reversed. The first half is multiplied by 1."""
    position = incoming.upcoming
    top = len(position) - 1
    phase = top - block_bits
    exponent, saturated = unsigned(block_bits), bit()
    rotated, recoded = Word.of(outgoing.width), tuple(unsigned(factor_width(plan)) for _ in range(3))
    timeline = incoming.timeline(pipe)
    timeline.step(0, position, gives=(exponent,))

    # Looking one beat ahead keeps the table out of the multiplier's path.
    @always_comb
    def reverse() -> None:
        bits = intbv(0)[block_bits:]
        bits[:] = 0
        if position[phase]:
            for place in range(block_bits):
                bits[place] = position[top - place]
        exponent.next = bits

    return (
        reverse,
        factor_table(exponent, recoded, plan, timeline),
        three_multiplier(incoming.lanes[0], recoded, rotated, saturated, plan, timeline),
        staged(pipe, timeline, incoming, (rotated,), (saturated,), outgoing),
    )


@block
@always_a_module(lambda incoming, depth, **_: f"tapped_line_{depth}x{len(incoming)}")
def _tapped_line(
    pipe: Pipeline, shift: Sig, incoming: Sig, outgoing: Sig, depth: int, shortest: int, logic_ns: float
) -> Block:
    """Delays by `depth` divided by the positions' step. The sections beyond the tap stand still."""
    if depth == shortest:
        return delay_line(pipe, shift, incoming, outgoing, depth, logic_ns=logic_ns)
    sections = (depth // shortest).bit_length() - 1
    logic_ns += 2 * MULTIPLEXER_NS
    end = tap = unsigned(len(incoming))
    parts = [delay_line(pipe, shift, incoming, end, shortest, logic_ns=logic_ns)]
    for section in range(sections):
        moves, section_end = bit(), unsigned(len(incoming))
        next_tap = outgoing if section == sections - 1 else unsigned(len(incoming))
        parts.append(delay_line(pipe, moves, end, section_end, shortest << section, logic_ns=logic_ns))
        parts.append(_tap(pipe.frame_mask, sections - 1 - section, shift, moves, tap, section_end, next_tap))
        end, tap = section_end, next_tap
    return parts


@block
def _tap(frame_mask: Sig, place: int, shift: Sig, moves: Sig, shorter: Sig, longer: Sig, tap: Sig) -> Block:
    @always_comb
    def enable() -> None:
        moves.next = shift and frame_mask[place]

    @always_comb
    def choose() -> None:
        if frame_mask[place]:
            tap.next = longer
        else:
            tap.next = shorter

    return enable, choose
