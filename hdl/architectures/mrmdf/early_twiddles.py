"""Twiddles for a fast clock, at which the ROMs and the rotators each take more than an advance.

They run that much further ahead. The first twiddles after a reset cannot be fetched so, and are constants.
"""

from dataclasses import replace

from myhdl import always, always_comb, block, modbv

from fftforge.hdl.architectures.mrmdf.plan import Step
from fftforge.hdl.architectures.mrmdf.twiddles import (
    RomPort,
    TwiddleDemand,
    next_power,
    octant_twiddles,
    span_address,
)
from fftforge.hdl.arithmetic.multiplier import ProductPlan
from fftforge.hdl.arithmetic.timeline import Timeline, timeline_registers
from fftforge.hdl.arithmetic.twiddle import twiddles
from fftforge.hdl.pipeline.link import Pipeline
from fftforge.hdl.signals import Block, Sig, Word, bit, bits_for, unsigned, words, wrapping
from fftforge.hdl.wiring import connect, register, register_word, select_word

__all__ = ["early_octant_twiddles", "early_twiddles"]

_GROUP = 4  # Beats.


@block
def early_twiddles(
    pipe: Pipeline, demand: TwiddleDemand, port: RomPort, step: Step, plan: ProductPlan
) -> Block:
    """`prefetched_twiddles`, for a ROM that wants each address an advance before it serves it.

    The address is therefore that for the next beat. It is wrong only if the module then stays on the last
    beat of a span, and by that time the module has had its turn.
    """
    bits, low = bits_for(step.block_size), 3 if step.rotates_twiddles else 2
    lead, last = _GROUP if step.rotates_twiddles else 0, (1 << low) - 1
    reach = lead + 1 + (1 << low)
    beat, span = unsigned(low), unsigned(bits - low)
    is_last, was_last, starts_span, fetch = bit(), bit(), bit(), bit()

    @always_comb
    def look_ahead() -> None:
        position = modbv(0)[bits:]
        position[:] = demand.position[bits:] + lead
        beat.next = position[low:]
        is_last.next = position[low:] == last
        position[:] = demand.position[bits:] + reach
        span.next = position[bits:low]

    @always_comb
    def decide() -> None:
        due = demand.take or (beat != 0 and not (is_last and was_last))
        starts_span.next = demand.take and beat == 0
        fetch.next = pipe.advance and bool(port.served) and due

    def power(exponent: int) -> tuple[int, int]:
        return _power(step, plan.twiddle_width, exponent)

    parts = [span_address(span, port.address, step), register(pipe.clk, pipe.advance, is_last, was_last)]
    if not step.rotates_twiddles:
        parts.append(_primed_register(pipe, fetch, port.pair[0], demand.even, power(0)))
        parts.append(_primed_register(pipe, fetch, port.pair[1], demand.odd, power(1)))
        return look_ahead, decide, parts

    fetched, (second, coming) = words(2, plan.twiddle_width), words(2, plan.twiddle_width)
    # The odd twiddle has until the next group, and must itself come from a register.
    in_second, rotated, timeline = (
        bit(),
        Word.of(plan.twiddle_width),
        Timeline(pipe.pace, last_cycle=_GROUP - 2),
    )

    @always_comb
    def locate() -> None:
        in_second.next = beat[2]

    parts += [
        [register_word(pipe.clk, fetch, *pair) for pair in zip(port.pair, fetched, strict=True)],
        _primed_register(pipe, starts_span, fetched[1], second, power(_GROUP)),
        select_word(in_second, fetched[0], second, coming),
        _primed_register(pipe, demand.take, coming, demand.even, power(0)),
        next_power(demand.even, rotated, step.block_size, plan, timeline),
    ]
    odd = timeline.at(timeline.time_of(rotated).cycle + 1, rotated)
    parts += [connect(odd.re, demand.odd.re), connect(odd.im, demand.odd.im)]
    return look_ahead, decide, locate, parts, timeline_registers(pipe.clk, timeline, lambda _: pipe.advance)


@block
def early_octant_twiddles(pipe: Pipeline, demand: TwiddleDemand, step: Step) -> Block:
    """`octant_twiddles`, looked up a group ahead."""
    even, odd = words(2, demand.even.width)
    ahead = replace(demand, position=wrapping(len(demand.position)), even=even, odd=odd)

    @always_comb
    def look_ahead() -> None:
        ahead.position.next = demand.position + _GROUP

    return (
        look_ahead,
        octant_twiddles(ahead, step),
        _primed_register(pipe, demand.take, even, demand.even, _power(step, even.width, 0)),
        _primed_register(pipe, demand.take, odd, demand.odd, _power(step, even.width, 1)),
    )


def _power(step: Step, width: int, exponent: int) -> tuple[int, int]:
    re, im = twiddles(step.block_size, width)
    return int(re[exponent]), int(im[exponent])


@block
def _primed_register(pipe: Pipeline, enable: Sig, word: Word, held: Word, first: tuple[int, int]) -> Block:
    re, im = first

    @always(pipe.clk.posedge)
    def load() -> None:
        if pipe.rst:
            held.re.next = re
            held.im.next = im
        elif enable:
            held.re.next = word.re
            held.im.next = word.im

    return load
