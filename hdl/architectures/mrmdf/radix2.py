"""M2 to M6: a delay-feedback stage on four lanes that needs only two multipliers.

Lanes 0 and 1 have their differences multiplied on the way into the delay line, and lanes 2 and 3 on the way
out, so both multipliers work on every beat.
"""

from collections.abc import Sequence
from dataclasses import replace

from myhdl import always_comb, block

from fftforge.hdl.architectures.mrmdf.butterflies import scaled_butterfly
from fftforge.hdl.architectures.mrmdf.lines import line_with_read_register
from fftforge.hdl.architectures.mrmdf.plan import LANES
from fftforge.hdl.architectures.mrmdf.split_sums import Split, join, split_product
from fftforge.hdl.architectures.mrmdf.twiddles import TwiddleDemand
from fftforge.hdl.arithmetic.multiplier import ProductPlan, complex_multiplier, recode
from fftforge.hdl.memory.delay import delay_line
from fftforge.hdl.pipeline.link import Link, Pipeline, link_register
from fftforge.hdl.pipeline.stage import StagePlan, StageTiming, stage_control
from fftforge.hdl.signals import Block, Sig, Word, bit, unsigned, words
from fftforge.hdl.wiring import any_of, pack, register, register_word, select_word, unpack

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
    deep: bool = False,
) -> Block:
    """Each block leaves as its sums, then its twiddled differences, depth + 2 advances later.

    The first word of the delay is a register, which keeps the butterflies out of the multipliers' path.
    While pairing, the differences of lanes 0 and 1 change places with the sums of lanes 2 and 3 in front of
    that register, and change back after the multipliers. If `deep`, the multipliers take an advance
    more, and the second and the last word of the delay are registers too.
    """
    width, block_bits = plan.out_width, plan.depth.bit_length()
    timing, saturated, paired = StageTiming.new(), bit(), bit()
    inner = replace(pipe, advance=bit()) if deep else pipe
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
    multipliers = zip(middle.lanes[2:], twiddles, results, flags, strict=True)
    if deep:
        late, was_paired, older, leaves = middle.like(pipe), bit(), words(LANES, width), bit()
        late = replace(late, lanes=late.lanes[:2])
        sums, held_sums = list(middle.lanes[:2]), list(late.lanes)
        for operand, twiddle, result, flag in multipliers:
            split, held_split = (Split.of(width + 1, product) for _ in range(2))
            sums, held_sums = [*sums, *split.halves], [*held_sums, *held_split.halves]
            parts += [
                split_product(operand, twiddle, split, product),
                join(held_split, result, flag, product),
            ]
        parts += [
            _hold_in_gaps(pipe.advance, incoming, block_bits, late.valid, inner.advance, leaves),
            link_register(inner, replace(middle, lanes=tuple(sums)), replace(late, lanes=tuple(held_sums))),
            register(pipe.clk, timing.shift, paired, was_paired),
            _delay_by_one(pipe, timing.shift, newest, older),
        ]
        multiplied, paired, newest = replace(late, valid=leaves), was_paired, older
    else:
        parts += [complex_multiplier(*signals, product) for signals in multipliers]
        multiplied = middle

    twiddled = replace(multiplied, lanes=(*multiplied.lanes[:2], *words(2, width)), overflow=bit())
    to_line = (*words(2, width), *newest[2:])
    line_in, line_out = unsigned(2 * LANES * width), unsigned(2 * LANES * width)
    line = line_with_read_register if deep else delay_line
    for low, result in enumerate(results):
        parts += [
            select_word(paired, newest[low], result, to_line[low]),
            select_word(paired, result, newest[low], twiddled.lanes[low + 2]),
        ]
    parts += [
        pack(to_line, line_in),
        line(pipe, timing.shift, line_in, line_out, plan.depth - 1 - deep),
        unpack(line_out, earlier),
        unpack(line_out, waited),
        any_of((multiplied.overflow, *flags), twiddled.overflow),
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
        results = (totals[lane], differences[lane], flags[lane])
        parts += [
            scaled_butterfly(earlier[lane], later, *results, plan, halve=halve),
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
