"""The banked processor in MyHDL."""

from myhdl import always, always_comb, block, concat

from fftforge.hdl.architectures.banked.control import Schedule, controller
from fftforge.hdl.architectures.banked.datapath import datapath
from fftforge.hdl.architectures.banked.exponent import block_exponent
from fftforge.hdl.architectures.banked.memory import Access, skewed_banks
from fftforge.hdl.architectures.banked.plan import BLOCK_SHIFTS, LAYERS, BankedPlan
from fftforge.hdl.arithmetic.twiddle import rom
from fftforge.hdl.framing.block_scaling import scale_down
from fftforge.hdl.signals import Block, Context, Sig, Word, bit, named, unsigned, words
from fftforge.hdl.stream import Sink, Source
from fftforge.hdl.wiring import connect, register, select, select_word, swap_parts

__all__ = ["banked_processor"]


@block
def banked_processor(ctx: Context, source: Source, sink: Sink, plan: BankedPlan) -> Block:
    now, access = Schedule.new(), Access.new()
    sample, total, difference, written, shown, opposite = words(6, plan.width)
    shift, saturated, overflowed = unsigned(2), bit(), bit()
    if plan.shifts is None:
        shifts = tuple(each for layers in BLOCK_SHIFTS for each in layers)
        last, result = unsigned(2), Word.of(sink.lanes[0].width)
        scaling = [
            named(
                "scaling",
                block_exponent(ctx.clk, now, access, written, difference, shift, last, sink.exponent),
            ),
            named("fit", scale_down(last, (shown,), (result,), plan.product.rounding)),
        ]
    else:
        shifts, result, scaling = (
            plan.shifts,
            shown,
            [named("scaling", _fixed_shift(now, shift, plan.shifts))],
        )

    @always(ctx.clk.posedge)
    def remember() -> None:
        overflowed.next = not now.loading and (overflowed or saturated)

    @always_comb
    def flag() -> None:
        sink.overflow.next = sink.valid and overflowed

    return (
        remember,
        flag,
        named(
            "control",
            controller(ctx, source, sink, now, access, plan.lag, pauses=plan.shifts is None or plan.lag > 2),
        ),
        scaling,
        named("ends", _ends(ctx.clk, now, source, sample, result, sink)),
        select_word(now.loading, total, sample, written),
        named("memory", skewed_banks(ctx, access, written, difference, shown, opposite)),
        named(
            "datapath",
            datapath(ctx, now, (shown, opposite), (total, difference), shift, shifts, saturated, plan),
        ),
    )


@block
def _fixed_shift(now: Schedule, shift: Sig, shifts: tuple[int, ...]) -> Block:
    step = unsigned(3)

    @always_comb
    def locate() -> None:
        step.next = concat(now.group[3], now.layer)

    return locate, rom(step, shift, [*shifts[:LAYERS], shifts[LAYERS - 1], *shifts[LAYERS:]])


@block
def _ends(clk: Sig, now: Schedule, source: Source, sample: Word, result: Word, sink: Sink) -> Block:
    """For the IFFT, exchanges the parts of each word on its way in and out."""
    entering, leaving = source.lanes[0], sink.lanes[0]
    if "inverse" not in source.mode:
        pairs = ((entering, sample), (result, leaving))
        return [(connect(word.re, to.re), connect(word.im, to.im)) for word, to in pairs]
    requested, held, inverse = source.mode["inverse"], bit(), bit()
    return (
        register(clk, now.opens, requested, held),
        select(now.opens, held, requested, inverse),
        swap_parts(inverse, entering, sample),
        swap_parts(held, result, leaving),
    )
