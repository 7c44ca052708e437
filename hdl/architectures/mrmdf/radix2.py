"""M2 to M6: a delay-feedback stage on four lanes that needs only two multipliers.

Lanes 0 and 1 have their differences multiplied on the way into the delay line, and lanes 2 and 3 on the way
out, so both multipliers work on every beat.
"""

from collections.abc import Sequence
from dataclasses import replace

from myhdl import always_comb, block

from fftforge.hdl.architectures.mrmdf.plan import LANES
from fftforge.hdl.architectures.mrmdf.twiddles import TwiddleDemand
from fftforge.hdl.arithmetic.butterfly import rounded_butterfly
from fftforge.hdl.arithmetic.multiplier import ProductPlan, complex_multiplier, recode
from fftforge.hdl.arithmetic.timeline import any_flag
from fftforge.hdl.memory.delay import delay_line
from fftforge.hdl.pipeline.link import Link, Pipeline, carry, link_register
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
    While pairing, the differences of lanes 0 and 1 change places with the sums of lanes 2 and 3 in front of
    that register, and change back after the multipliers. For each further advance that the multipliers
    take, the stage takes one more, and so many more words of the delay are registers.
    """
    width, block_bits = plan.out_width, plan.depth.bit_length()
    timing, saturated, paired = StageTiming.new(), bit(), bit()
    inner = replace(pipe, advance=bit())
    middle = outgoing.like(pipe)
    earlier, waited, storing, newest = words(LANES, plan.in_width), *(words(LANES, width) for _ in range(3))
    twiddles, results, flags = words(2, product.twiddle_width), words(2, width), (bit(), bit())

    @always_comb
    def ask() -> None:
        demand.position.next = middle.upcoming
        demand.take.next = timing.load and middle.upcoming[2:] == 0
        demand.waiting.next = middle.upcoming[block_bits:] == 0 and not timing.pairing

    parts = [
        stage_control(inner, incoming, middle, plan.depth, timing, saturated),
        _butterflies(pipe.clk, timing, plan, halve, earlier, incoming, waited, storing, middle, saturated),
        register(pipe.clk, timing.shift, timing.pairing, paired),
        _delay_by_one(pipe, timing.shift, storing, newest),
    ]
    for twiddle, held in zip((demand.even, demand.odd), twiddles, strict=True):
        parts.append(_hold_twiddle(pipe.clk, demand.take, twiddle, held, product))
    timeline, overflow = middle.timeline(pipe), bit()
    for signals in zip(middle.lanes[2:], twiddles, results, flags, strict=True):
        parts.append(complex_multiplier(*signals, product, timeline))
    parts.append(any_flag(timeline, (middle.overflow, *flags), overflow))
    multiplied = middle.after(timeline, (*middle.lanes[:2], *results), overflow)
    results, late = multiplied.lanes[2:], timeline.time_of(multiplied.overflow).cycle
    parts.append(carry(inner, timeline, middle, multiplied))
    for _ in range(late):
        parts.append(register(pipe.clk, timing.shift, paired, paired := bit()))
        parts.append(_delay_by_one(pipe, timing.shift, newest, newest := words(LANES, width)))
    twiddled = replace(multiplied, valid=bit(), lanes=(*multiplied.lanes[:2], *words(2, width)))
    if late:
        parts.append(
            _hold_in_gaps(pipe.advance, incoming, block_bits, multiplied.valid, inner.advance, twiddled.valid)
        )
    else:
        parts += [connect(pipe.advance, inner.advance), connect(multiplied.valid, twiddled.valid)]
    to_line = (*words(2, width), *newest[2:])
    line_in, line_out = unsigned(2 * LANES * width), unsigned(2 * LANES * width)
    for low, result in enumerate(results):
        parts += [
            select_word(paired, newest[low], result, to_line[low]),
            select_word(paired, result, newest[low], twiddled.lanes[low + 2]),
        ]
    parts += [
        pack(to_line, line_in),
        delay_line(pipe, timing.shift, line_in, line_out, plan.depth - 1 - late, logic_ns=plan.butterfly_ns),
        unpack(line_out, earlier),
        unpack(line_out, waited),
        link_register(pipe, twiddled, outgoing),
    ]
    return ask, parts


@block
def _hold_in_gaps(
    advance: Sig, incoming: Link, block_bits: int, valid: Sig, inner_advance: Sig, leaves: Sig
) -> Block:
    """A gap within a block stops the whole stage, as a product may be waiting for the line's next shift."""

    @always_comb
    def decide() -> None:
        runs = incoming.valid or incoming.position[block_bits:] == 0
        inner_advance.next = advance and runs
        leaves.next = valid and runs

    return decide


@block
def _butterflies(
    clk: Sig,
    timing: StageTiming,
    plan: StagePlan,
    halve: Sig | None,
    earlier: Sequence[Word],
    incoming: Link,
    waited: Sequence[Word],
    storing: Sequence[Word],
    outgoing: Link,
    saturated: Sig,
) -> Block:
    """Drives `storing` and the lanes of `outgoing`, of which 2 and 3 are the multipliers' operands."""
    totals, differences, leaving = (words(LANES, plan.out_width) for _ in range(3))
    to_leave, to_store = (*totals[:2], *differences[:2]), (*totals[2:], *differences[2:])
    flags = tuple(bit() for _ in range(LANES))
    parts = [any_of(flags, saturated)]
    for lane, later in enumerate(incoming.lanes):
        operands, results = (earlier[lane], later), (totals[lane], differences[lane])
        parts += [
            rounded_butterfly(operands, results, flags[lane], plan.drop, plan.rounding, halve=halve),
            select_word(timing.pairing, later, to_store[lane], storing[lane]),
            select_word(timing.pairing, waited[lane], to_leave[lane], leaving[lane]),
            register_word(clk, timing.load, leaving[lane], outgoing.lanes[lane]),
        ]
    return parts


@block
def _delay_by_one(pipe: Pipeline, shift: Sig, lanes: Sequence[Word], held: Sequence[Word]) -> Block:
    before, after = (unsigned(2 * LANES * lanes[0].width) for _ in range(2))
    return pack(lanes, before), delay_line(pipe, shift, before, after, 1), unpack(after, held)


@block
def _hold_twiddle(clk: Sig, take: Sig, twiddle: Word, held: Word, plan: ProductPlan) -> Block:
    """A twiddle is kept for the four beats of a group, one for each stream."""
    recoded = Word.of(plan.twiddle_width)
    return recode(twiddle, recoded, plan), register_word(clk, take, recoded, held)
