"""M2 to M6: a delay-feedback stage on four lanes that needs only two multipliers.

Lanes 0 and 1 have their differences multiplied on the way into the delay line, and lanes 2 and 3 on the way
out, so both multipliers work on every beat.
"""

from myhdl import always_comb, block

from fftforge.hdl.arithmetic.multiplier import ProductPlan, complex_multiplier, recode
from fftforge.hdl.memory.delay import delay_line
from fftforge.hdl.mrmdf.butterflies import scaled_butterfly
from fftforge.hdl.mrmdf.plan import LANES
from fftforge.hdl.mrmdf.twiddles import TwiddleDemand
from fftforge.hdl.pipeline.link import Link, Pipeline, link_register
from fftforge.hdl.pipeline.stage import StagePlan, StageTiming, stage_control
from fftforge.hdl.signals import Block, Sig, Word, bit, unsigned, words
from fftforge.hdl.wiring import any_of, connect, pack, register, register_word, select_word, unpack

__all__ = ["shared_multiplier_stage"]


@block
def shared_multiplier_stage(
    pipe: Pipeline,
    incoming: Link,
    outgoing: Link,
    plan: StagePlan,
    product: ProductPlan,
    demand: TwiddleDemand,
    halve: Sig | None,
) -> Block:
    """Each block leaves as its sums, then its twiddled differences, depth + 2 advances later.

    The first word of the delay is a register, which keeps the butterflies out of the multipliers' path.
    """
    width, phase = plan.out_width, plan.depth.bit_length() - 1
    block_bits = phase + 1
    timing, paired, saturated = StageTiming.new(), bit(), bit()
    middle = outgoing.like(pipe)
    twiddled = middle.with_new_data()
    earlier, waited = words(LANES, plan.in_width), words(LANES, width)
    storing, newest, products = words(LANES, width), words(LANES, width), words(2, width)
    to_line = (*words(2, width), *newest[2:])
    to_register, from_register, line_in, line_out = (unsigned(2 * LANES * width) for _ in range(4))
    flags, product_flags = tuple(bit() for _ in range(LANES)), (bit(), bit())

    @always_comb
    def ask() -> None:
        demand.position.next = middle.upcoming
        demand.take.next = timing.load and middle.upcoming[2:] == 0
        demand.waiting.next = middle.upcoming[block_bits:] == 0 and not timing.pairing

    parts = [
        stage_control(pipe, incoming, middle, plan.depth, timing, saturated),
        register(pipe.clk, timing.shift, timing.pairing, paired),
        pack(storing, to_register),
        delay_line(pipe, timing.shift, to_register, from_register, 1),
        unpack(from_register, newest),
        pack(to_line, line_in),
        delay_line(pipe, timing.shift, line_in, line_out, plan.depth - 1),
        unpack(line_out, earlier),
        unpack(line_out, waited),
        any_of(flags, saturated),
        any_of((middle.overflow, *product_flags), twiddled.overflow),
        link_register(pipe, twiddled, outgoing),
    ]
    for lane in zip(earlier, incoming.lanes, waited, storing, middle.lanes, flags, strict=True):
        parts.append(_lane(pipe.clk, timing, plan, halve, *lane))
    for low, twiddle in enumerate((demand.even, demand.odd)):
        high, operand, result = low + 2, Word.of(width), products[low]
        parts += [
            select_word(paired, middle.lanes[high], newest[low], operand),
            _multiplier(pipe.clk, demand.take, twiddle, operand, result, product_flags[low], product),
            select_word(paired, newest[low], result, to_line[low]),
            select_word(paired, result, middle.lanes[high], twiddled.lanes[high]),
            connect(middle.lanes[low].re, twiddled.lanes[low].re),
            connect(middle.lanes[low].im, twiddled.lanes[low].im),
        ]
    return ask, parts


@block
def _lane(
    clk: Sig,
    timing: StageTiming,
    plan: StagePlan,
    halve: Sig | None,
    earlier: Word,
    later: Word,
    waited: Word,
    storing: Word,
    result: Word,
    saturated: Sig,
) -> Block:
    total, difference, leaving = words(3, plan.out_width)
    return (
        scaled_butterfly(earlier, later, total, difference, saturated, plan, halve=halve),
        select_word(timing.pairing, later, difference, storing),
        select_word(timing.pairing, waited, total, leaving),
        register_word(clk, timing.load, leaving, result),
    )


@block
def _multiplier(
    clk: Sig, take: Sig, twiddle: Word, operand: Word, result: Word, overflow: Sig, plan: ProductPlan
) -> Block:
    """A twiddle is kept for the four beats of a group, one for each stream."""
    recoded, held = words(2, plan.twiddle_width)
    return (
        recode(twiddle, recoded, plan),
        register_word(clk, take, recoded, held),
        complex_multiplier(operand, held, result, overflow, plan),
    )
