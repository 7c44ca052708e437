"""The twiddles of a deep pipeline, in which the shared ROM and the rotators each take an advance more.

They run that much further ahead. The first twiddles after a reset cannot be fetched so, and are constants.
"""

from myhdl import always, always_comb, block, modbv

from fftforge.hdl.architectures.mrmdf.plan import Step
from fftforge.hdl.architectures.mrmdf.split_sums import Split, join, split_constant_product
from fftforge.hdl.architectures.mrmdf.twiddles import RomPort, TwiddleDemand, span_address
from fftforge.hdl.arithmetic.multiplier import ProductPlan
from fftforge.hdl.arithmetic.twiddle import twiddles
from fftforge.hdl.pipeline.link import Pipeline
from fftforge.hdl.signals import Block, Sig, Word, bit, bits_for, unsigned, words
from fftforge.hdl.wiring import register, register_word, select_word

__all__ = ["early_twiddles"]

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
        re, im = twiddles(step.block_size, plan.twiddle_width)
        return int(re[exponent]), int(im[exponent])

    parts = [span_address(span, port.address, step), register(pipe.clk, pipe.advance, is_last, was_last)]
    if not step.rotates_twiddles:
        parts.append(_primed_register(pipe, fetch, port.pair[0], demand.even, power(0)))
        parts.append(_primed_register(pipe, fetch, port.pair[1], demand.odd, power(1)))
        return look_ahead, decide, parts

    fetched, (second, coming) = words(2, plan.twiddle_width), words(2, plan.twiddle_width)
    in_second, (re, im) = bit(), power(1)
    rotated = Split.of(plan.twiddle_width + 1, plan)
    held = rotated.like()

    @always_comb
    def locate() -> None:
        in_second.next = beat[2]

    parts += [
        [register_word(pipe.clk, fetch, *pair) for pair in zip(port.pair, fetched, strict=True)],
        _primed_register(pipe, starts_span, fetched[1], second, power(_GROUP)),
        select_word(in_second, fetched[0], second, coming),
        _primed_register(pipe, demand.take, coming, demand.even, power(0)),
        split_constant_product(demand.even, ((re, -im), (im, re)), rotated, plan),
        [
            register_word(pipe.clk, pipe.advance, *pair)
            for pair in zip(rotated.halves, held.halves, strict=True)
        ],
        join(held, demand.odd, bit(), plan),
    ]
    return look_ahead, decide, locate, parts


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
