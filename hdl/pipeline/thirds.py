"""The stage of radix 3, which comes first. Since 3 and a power of two share no factor, no rotator follows it.

Of N = 3M samples it makes three frames of M. Frame j leads to the bins k with k mod 3 = j. The later stages
twist their twiddles, so that they give those bins in the bit-reversed order of k mod M.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from myhdl import always, always_comb, block, concat

from fftforge.hdl.arithmetic.butterfly import rounded_butterfly
from fftforge.hdl.arithmetic.constant import constant_products
from fftforge.hdl.arithmetic.multiplier import ProductPlan
from fftforge.hdl.arithmetic.rounding import requantize_word
from fftforge.hdl.arithmetic.timeline import Timeline, any_flag, timeline_registers
from fftforge.hdl.memory.delay import delay_line
from fftforge.hdl.pace import MULTIPLEXER_NS, SELECT_NS, adder_ns
from fftforge.hdl.pipeline.link import Link, Pipeline, count_thirds
from fftforge.hdl.pipeline.stage import StagePlan, StageTiming, choose, line_control
from fftforge.hdl.signals import Block, Context, Sig, Word, bit, unsigned, words
from fftforge.hdl.wiring import any_of, both, connect, cut, pack, register, register_word, select, unpack

__all__ = ["Loan", "root_three", "thirds_stage", "turn_step"]


def root_three(plan: ProductPlan) -> int:
    return round(3**0.5 * (1 << plan.fraction))


def turn_step(depth: int) -> int:
    """Sample n is input n * turn_step mod 3 of its butterfly."""
    return depth % 3


@dataclass(frozen=True, eq=False)
class Loan:
    """The stage's two lines, which serve another stage as one while `pipe.thirds` is low."""

    shift: Sig
    incoming: Sig
    outgoing: Sig

    @block
    def line(
        self, _: Context, shift: Sig, incoming: Sig, outgoing: Sig, depth: int, *, logic_ns: float
    ) -> Block:
        """Stands in for a `delay_line`."""
        return connect(shift, self.shift), connect(incoming, self.incoming), connect(self.outgoing, outgoing)


@block
def thirds_stage(
    pipe: Pipeline, incoming: Link, outgoing: Link, plan: StagePlan, product: ProductPlan, loan: Loan | None
) -> Block:
    """The first two thirds wait in a line each. With the last, the sums leave and the other results go in."""
    count, width = len(incoming.lanes), plan.line_width
    bits = max(2 * count * width, len(loan.incoming) if loan else 0)
    timing, saturated, flags = StageTiming.new(), bit(), tuple(bit() for _ in range(count))
    arriving, middle, end, overflow, late_overflow = *(unsigned(bits) for _ in range(3)), bit(), bit()
    oldest, older, waited = (
        words(count, plan.in_width),
        words(count, plan.in_width),
        words(count, plan.stored_width),
    )
    shift, turn = timing.shift, unsigned(3)
    parts = [
        _control(pipe, incoming, replace(outgoing, overflow=overflow), timing, saturated, turn, plan.depth),
        _packed(incoming.lanes, width, arriving),
        _unpacked(middle, width, older),
        _unpacked(end, width, oldest),
        _unpacked(end, width, waited),
        any_of(flags, saturated),
    ]
    for lane in zip(oldest, older, incoming.lanes, waited, outgoing.lanes, flags, strict=True):
        parts.append(_sum(pipe, timing, plan, *lane))
    if loan:
        parts += [
            any_of((shift, loan.shift), shift := bit()),
            select(pipe.thirds, loan.incoming, arriving, arriving := unsigned(bits)),
            cut(end, 0, loan.outgoing),
        ]

    # Any registers on the way to the other two results count towards the lines.
    timeline, late = Timeline(pipe.pace, last_cycle=plan.depth - 1), bit()
    results, late_flags = [words(count, plan.stored_width) for _ in range(2)], [bit() for _ in range(count)]
    for *operands, first, second, flag in zip(
        oldest, older, incoming.lanes, *results, late_flags, strict=True
    ):
        parts.append(_turned_sums(turn, operands, (first, second), flag, plan, product, timeline))
    parts.append(any_flag(timeline, late_flags, late))
    pairing, late, results, passing = timeline.step(
        MULTIPLEXER_NS, timing.pairing, late, results, (middle, arriving), gives=()
    )
    for computed, passed, line_end in zip(results, passing, (end, middle), strict=True):
        packed, written = unsigned(bits), unsigned(bits)
        parts += [
            _packed(computed, width, packed),
            select(pairing, passed, packed, written),
            delay_line(
                pipe, shift, written, line_end, plan.depth - timeline.cuts, logic_ns=plan.butterfly_ns
            ),
        ]
    return (
        parts,
        timeline_registers(pipe.clk, timeline, lambda _: shift),
        both(pairing, late, counted := bit()),
        register(pipe.clk, timing.load, counted, late_overflow),
        any_of((overflow, late_overflow), outgoing.overflow),
    )


@block
def _control(
    pipe: Pipeline, incoming: Link, outgoing: Link, timing: StageTiming, saturated: Sig, turn: Sig, depth: int
) -> Block:
    """While pairing, bit r of `turn` is set if the arriving word is the butterfly's input r."""
    arriving, leaving, ring = unsigned(2), unsigned(2), unsigned(3)
    takes, draining, at_start, turns_up = bit(), bit(), bit(), turn_step(depth) == 1

    @always_comb
    def locate() -> None:
        takes.next = pipe.advance and incoming.valid
        timing.pairing.next = arriving[1]
        draining.next = leaving != 0
        at_start.next = incoming.position == 0 and arriving == 0
        turn.next = 0
        if arriving[1]:
            turn.next = ring

    @always(pipe.clk.posedge)
    def go_round() -> None:
        if pipe.rst:
            ring.next = 1
        elif takes and turns_up:
            ring.next = concat(ring[2:], ring[2])
        elif takes:
            ring.next = concat(ring[0], ring[3:1])

    return (
        locate,
        go_round,
        count_thirds(pipe.clk, pipe.rst, takes, incoming.position, pipe.frame_mask, True, arriving),
        count_thirds(pipe.clk, pipe.rst, timing.load, outgoing.upcoming, pipe.frame_mask, True, leaving),
        line_control(pipe, incoming, outgoing, timing, draining, at_start, saturated),
    )


@block
def _packed(lanes: Sequence[Word], width: int, bus: Sig) -> Block:
    widened, own = words(len(lanes), width), unsigned(2 * len(lanes) * width)
    pairs = zip(lanes, widened, strict=True)
    copies = [(connect(word.re, wide.re), connect(word.im, wide.im)) for word, wide in pairs]
    return copies, pack(widened, own), connect(own, bus)


@block
def _unpacked(bus: Sig, width: int, lanes: Sequence[Word]) -> Block:
    return cut(bus, 0, own := unsigned(2 * len(lanes) * width)), unpack(own, lanes)


@block
def _sum(
    pipe: Pipeline,
    timing: StageTiming,
    plan: StagePlan,
    a: Word,
    b: Word,
    c: Word,
    waited: Word,
    result: Word,
    flag: Sig,
) -> Block:
    exact, (total, chosen) = Word.of(plan.in_width + 2), words(2, plan.out_width)

    @always_comb
    def add() -> None:
        exact.re.next = a.re + b.re + c.re
        exact.im.next = a.im + b.im + c.im

    return (
        add,
        requantize_word(exact, total, flag, drop=plan.drop, rounding=plan.rounding),
        choose(timing.pairing, total, waited, plan.unstored_bits, chosen, False),
        register_word(pipe.clk, timing.load, chosen, result),
    )


@block
def _turned_sums(
    turn: Sig,
    operands: Sequence[Word],
    results: tuple[Word, Word],
    saturated: Sig,
    plan: StagePlan,
    product: ProductPlan,
    timeline: Timeline,
) -> Block:
    """Twice each is 2 z0 - z1 - z2, plus or minus -j sqrt 3 (z1 - z2)."""
    width, factor = plan.in_width, (root_three(product),)
    inputs, difference, (centre, spread) = words(3, width), Word.of(width + 1), words(2, width + 2)
    parts = []
    for place, word in enumerate(inputs):
        choices = [operands[(2 + place - newest) % 3] for newest in range(3)]
        parts.append(_one_of(*timeline.step(SELECT_NS + MULTIPLEXER_NS, turn, *choices, gives=(word,))))
    return (
        parts,
        _centre_and_difference(*timeline.step(adder_ns(width) + 1, *inputs, gives=(centre, difference))),
        constant_products((difference.re,), factor, spread.re, bit(), product, timeline),
        constant_products((difference.im,), factor, spread.im, bit(), product, timeline),
        rounded_butterfly(
            (centre, spread),
            results,
            saturated,
            plan.drop + plan.unstored_bits + 1,
            plan.rounding,
            timeline=timeline,
        ),
    )


@block
def _one_of(turn: Sig, a: Word, b: Word, c: Word, result: Word) -> Block:
    """Or zero, which keeps the adders still."""

    @always_comb
    def pick() -> None:
        result.re.next = 0
        result.im.next = 0
        if turn[0]:
            result.re.next = a.re
            result.im.next = a.im
        if turn[1]:
            result.re.next = b.re
            result.im.next = b.im
        if turn[2]:
            result.re.next = c.re
            result.im.next = c.im

    return pick


@block
def _centre_and_difference(a: Word, b: Word, c: Word, centre: Word, difference: Word) -> Block:
    @always_comb
    def add() -> None:
        centre.re.next = (a.re << 1) - b.re - c.re
        centre.im.next = (a.im << 1) - b.im - c.im
        difference.re.next = b.im - c.im
        difference.im.next = c.re - b.re

    return add
