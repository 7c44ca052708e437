"""The delay-feedback stage: one butterfly per lane, with the words that wait for it in a delay line."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain

from myhdl import always, always_comb, block, intbv

from fftforge.hdl.arithmetic.butterfly import (
    butterfly,
    butterfly_results,
    inverted_sum_butterfly,
    zero_unless,
)
from fftforge.hdl.arithmetic.rounding import requantize_word, rounding_ns
from fftforge.hdl.memory.delay import delay_line
from fftforge.hdl.pace import MULTIPLEXER_NS, SATURATION_NS, SELECT_NS, adder_ns
from fftforge.hdl.pipeline.link import Link, Pipeline, track_position
from fftforge.hdl.signals import Block, Sig, Word, bit, unsigned, words
from fftforge.hdl.spec import Rounding
from fftforge.hdl.wiring import (
    any_of,
    complement_word,
    connect,
    pack,
    register,
    register_word,
    select,
    unpack,
)

__all__ = ["StagePlan", "StageTiming", "choose", "feedback_stage", "line_control", "stage_control"]


@dataclass(frozen=True)
class StagePlan:
    """A stage that pairs words `depth` beats apart, and drops `drop` low bits of their sum.

    A difference waits in the delay line at `stored_width`, which may lack low bits of `out_width`.
    """

    depth: int
    in_width: int
    out_width: int
    stored_width: int
    drop: int
    rounding: Rounding

    @property
    def unstored_bits(self) -> int:
        return self.out_width - self.stored_width

    @property
    def line_width(self) -> int:
        return max(self.in_width, self.stored_width)

    @property
    def butterfly_ns(self) -> float:
        """From the operands to the choice of what leaves the stage."""
        rounding = rounding_ns(self.drop + self.unstored_bits, self.rounding)
        return SELECT_NS + adder_ns(self.in_width) + rounding + SATURATION_NS + MULTIPLEXER_NS


@dataclass(frozen=True, eq=False)
class StageTiming:
    """`pairing` is high in the second half of a block; `shift` moves the line; `load` takes an output."""

    pairing: Sig
    shift: Sig
    load: Sig

    @classmethod
    def new(cls) -> "StageTiming":
        return cls(bit(), bit(), bit())


@block
def stage_control(
    pipe: Pipeline,
    incoming: Link,
    outgoing: Link,
    depth: int,
    timing: StageTiming,
    saturated: Sig,
    *,
    registered: bool = True,
) -> Block:
    """Drives `timing` and all of `outgoing` but its lanes. `saturated` counts only while pairing."""
    phase, block_bits, draining, at_start = depth.bit_length() - 1, depth.bit_length(), bit(), bit()
    leaving = outgoing.upcoming if registered else outgoing.position

    @always_comb
    def locate() -> None:
        timing.pairing.next = incoming.position[phase]
        draining.next = leaving[phase]
        at_start.next = incoming.position[block_bits:] == 0

    return locate, line_control(
        pipe, incoming, outgoing, timing, draining, at_start, saturated, registered=registered
    )


@block
def line_control(
    pipe: Pipeline,
    incoming: Link,
    outgoing: Link,
    timing: StageTiming,
    draining: Sig,
    at_start: Sig,
    saturated: Sig,
    *,
    registered: bool = True,
) -> Block:
    """A `stage_control` that is given `timing.pairing`.

    While `draining`, the line's results are pushed out by the next block. Until that begins, the line runs
    on by itself, so the last frame needs no further input.
    """
    emit, pairs, early_overflow, overflow = bit(), bit(), bit(), bit()

    @always_comb
    def decide() -> None:
        moves = incoming.valid or (draining and at_start)
        timing.shift.next = pipe.advance and moves
        emit.next = moves and (draining or timing.pairing)

    @always_comb
    def enable() -> None:
        timing.load.next = pipe.advance and emit
        pairs.next = timing.shift and timing.pairing

    @always(pipe.clk.posedge)
    def remember() -> None:
        if pipe.rst:
            early_overflow.next = 0
        elif pipe.advance and incoming.valid:
            early_overflow.next = not timing.pairing and (early_overflow or incoming.overflow)

    # A flag waits for the block's own sums, since the words that leave earlier may be another frame's.
    @always_comb
    def flag() -> None:
        overflow.next = timing.pairing and (early_overflow or incoming.overflow or saturated)

    parts = [decide, enable, remember, flag, track_position(pipe, outgoing)]
    for name, tag in outgoing.tags.items():
        held = tag if registered else unsigned(len(tag))
        parts.append(register(pipe.clk, pairs, incoming.tags[name], held))
        if not registered:
            parts.append(select(timing.pairing, held, incoming.tags[name], tag))
    if not registered:
        return parts, connect(emit, outgoing.valid), connect(overflow, outgoing.overflow)

    @always(pipe.clk.posedge)
    def follow() -> None:
        if pipe.rst:
            outgoing.valid.next = 0
        elif pipe.advance:
            outgoing.valid.next = emit

    return parts, follow, register(pipe.clk, timing.load, overflow, outgoing.overflow)


@block
def feedback_stage(
    pipe: Pipeline,
    incoming: Link,
    outgoing: Link,
    plan: StagePlan,
    *,
    quarter_turn: Sig | None = None,
    halve: Sig | None = None,
    line: Callable[..., Block] = delay_line,
    registered: bool = True,
) -> Block:
    """Each block of 2 * depth beats leaves as its sums, then its differences, depth + 1 advances later.

    While `quarter_turn` is high, the later word of a pair is first multiplied by -j. While `halve` is high,
    one more bit is dropped. `line` stands in for `delay_line`. Unless `registered`, the output is
    combinational, and an advance earlier.
    """
    count, line_width = len(incoming.lanes), plan.line_width
    timing, saturated = StageTiming.new(), bit()
    to_line, from_line = unsigned(2 * count * line_width), unsigned(2 * count * line_width)
    storing, flags = words(count, line_width), tuple(bit() for _ in range(count))
    earlier, differences = words(count, plan.in_width), words(count, plan.stored_width)
    isolated = pipe.optimize == "energy" and pipe.pace.fits(SELECT_NS + plan.butterfly_ns)
    ends = (storing, earlier, differences)
    # With complements in the line, each gate around an isolated butterfly can be a small inverting one.
    written, *read = (words(count, end[0].width) if isolated else end for end in ends)
    parts = [
        stage_control(pipe, incoming, outgoing, plan.depth, timing, saturated, registered=registered),
        pack(written, to_line),
        line(pipe, timing.shift, to_line, from_line, plan.depth, logic_ns=plan.butterfly_ns),
        [unpack(from_line, end) for end in read],
        any_of(flags, saturated),
    ]
    if isolated:
        pairs = zip(chain(storing, *read), chain(written, earlier, differences), strict=True)
        parts += [complement_word(*pair) for pair in pairs]
    results = words(count, plan.out_width) if registered else outgoing.lanes
    for lane in zip(earlier, incoming.lanes, differences, storing, results, flags, strict=True):
        parts.append(_lane(timing.pairing, plan, quarter_turn, halve, *lane, isolated=isolated))
    if registered:
        for result, held in zip(results, outgoing.lanes, strict=True):
            parts.append(register_word(pipe.clk, timing.load, result, held))
    return parts


@block
def _lane(
    pairing: Sig,
    plan: StagePlan,
    quarter_turn: Sig | None,
    halve: Sig | None,
    earlier: Word,
    later: Word,
    waited: Word,
    storing: Word,
    result: Word,
    saturated: Sig,
    *,
    isolated: bool,
) -> Block:
    """If `isolated`, the butterfly gets zeros between pairs: it rests, and its results need no selecting."""
    exact_sum, exact_difference = butterfly_results(plan.in_width, turning=quarter_turn is not None)
    total, difference = Word.of(plan.out_width), Word.of(plan.stored_width)
    sum_saturated, difference_saturated = bit(), bit()
    lift, rounding = plan.unstored_bits, plan.rounding

    operands = (Word.of(earlier.width), Word.of(later.width)) if isolated else (earlier, later)

    return (
        [zero_unless(pairing, *pair) for pair in zip((earlier, later), operands, strict=True) if isolated],
        (inverted_sum_butterfly if isolated else butterfly)(
            *operands, exact_sum, exact_difference, quarter_turn
        ),
        requantize_word(exact_sum, total, sum_saturated, drop=plan.drop, rounding=rounding, halve=halve),
        requantize_word(
            exact_difference,
            difference,
            difference_saturated,
            drop=plan.drop + lift,
            rounding=rounding,
            halve=halve,
        ),
        any_of((sum_saturated, difference_saturated), saturated),
        choose(pairing, difference, later, 0, storing, isolated),
        choose(pairing, total, waited, lift, result, isolated),
    )


@block
def choose(pairing: Sig, computed: Word, passing: Word, lift: int, result: Word, isolated: bool) -> Block:
    """`computed` while `pairing`, else `passing` with `lift` more low bits."""
    width = result.width
    span, keeps = 1 << (width - 1), bool(isolated)

    @always_comb
    def pick() -> None:
        re = intbv(0, min=-span, max=span)
        im = intbv(0, min=-span, max=span)
        other = intbv(0, min=-span, max=span)
        re[:] = 0
        im[:] = 0
        if pairing or keeps:
            re[:] = computed.re
            im[:] = computed.im
        if not pairing:
            other[:] = passing.re << lift
            re[:] = re | other
            other[:] = passing.im << lift
            im[:] = im | other
        result.re.next = re
        result.im.next = im

    return pick
