"""The few-bins processor: three memories, with the small transforms and the recombination between them."""

from myhdl import always_comb, block, concat

from fftforge.hdl.architectures.fewbins.control import Course, control
from fftforge.hdl.architectures.fewbins.plan import FewBinsPlan
from fftforge.hdl.architectures.fewbins.recombination import Recombiner, recombination
from fftforge.hdl.architectures.fewbins.request import Request, read_request
from fftforge.hdl.architectures.fewbins.transforms import Copier, small_transforms
from fftforge.hdl.arithmetic.constant import constant_products
from fftforge.hdl.arithmetic.rounding import requantize_word
from fftforge.hdl.arithmetic.timeline import Timeline, any_flag, timeline_registers
from fftforge.hdl.engine.addresses import reverse_bits
from fftforge.hdl.engine.engine import single_port
from fftforge.hdl.memory.ram import RamPorts, ram
from fftforge.hdl.pace import MULTIPLEXER_NS, SELECT_NS
from fftforge.hdl.signals import Block, Context, Sig, Word, bit, bits_for, named, unsigned
from fftforge.hdl.stream import Sink, Source
from fftforge.hdl.wiring import any_of, pack, register_word, unpack

__all__ = ["fewbins_processor"]


@block
def fewbins_processor(ctx: Context, source: Source, sink: Sink, plan: FewBinsPlan) -> Block:
    schedule, sample, result = plan.schedule, source.lanes[0], sink.lanes[0]
    request, course = Request.of(source, schedule), Course.of(bits_for(schedule.size))
    copier, unit, inverse = Copier.of(plan.engine), Recombiner.of(plan), request.inverse
    from_time, from_handover, from_bins = map(Word.of, (plan.time_width, plan.handover_width, plan.bin_width))
    handover_overflow, result_overflow, overflow = bit(), bit(), bit()
    timeline = Timeline(ctx.pace)
    gain = _results(
        ctx, inverse, course, copier, from_bins, from_time, result, result_overflow, plan, timeline
    )
    return (
        named("mode", read_request(ctx.clk, course.first, source, request, schedule)),
        named("control", control(ctx, source, sink, request, course, copier, unit, overflow, timeline.cuts)),
        named(
            "control", any_of((copier.overflow, unit.overflow, handover_overflow, result_overflow), overflow)
        ),
        named("time", _time_buffer(ctx, request, course, copier, sample, result, from_time)),
        named("handover", _handover(ctx, inverse, copier, unit, from_handover, handover_overflow)),
        named("bins", _bin_buffer(ctx, request, course, unit, sample, from_bins, schedule.most_bins)),
        named("transforms", _route(inverse, from_time, from_handover, copier.incoming, sample.width)),
        named("transforms", small_transforms(ctx, request, copier, plan.engine)),
        named("recombination", _route(inverse, from_handover, from_bins, unit.operand, plan.handover_width)),
        named("recombination", _route(inverse, from_bins, from_handover, unit.earlier, plan.bin_width)),
        named("recombination", recombination(ctx, request, unit, plan)),
        named("gain", gain),
    )


@block
def _route(choice: Sig, if_low: Word, if_high: Word, result: Word, low_width: int) -> Block:
    """A choice between words of any width, whose values fit `result`, and `low_width` bits for `if_low`."""
    low, high = min(low_width, if_low.width), min(result.width, if_high.width)

    @always_comb
    def choose() -> None:
        if choice:
            result.re.next = if_high.re[high:].signed()
            result.im.next = if_high.im[high:].signed()
        else:
            result.re.next = if_low.re[low:].signed()
            result.im.next = if_low.im[low:].signed()

    return choose


@block
def _word_memory(ctx: Context, ports: RamPorts, written: Word, shown: Word) -> Block:
    return pack((written,), ports.write_data), ram(ctx, ports), unpack(ports.read_data, (shown,))


@block
def _time_buffer(
    ctx: Context, request: Request, course: Course, copier: Copier, sample: Word, result: Word, shown: Word
) -> Block:
    """The streams use it in order. A batch is every (N / M)-th word, in bit-reversed order."""
    bits, slot_bits = len(course.index), len(copier.slot)
    ports, written = single_port(1 << bits, 2 * shown.width), Word.of(shown.width)
    reversed_slot = unsigned(slot_bits)

    @always_comb
    def drive() -> None:
        ports.write.next = course.stores or (course.takes and not request.live_inverse)
        if request.inverse:
            ports.read.next = course.unloads
        else:
            ports.read.next = copier.fetch
        ports.read_address.next = course.index
        if course.working:
            ports.read_address.next = concat(reversed_slot, course.index[bits:slot_bits])

    return (
        drive,
        reverse_bits(course.index, reversed_slot),
        _route(course.stores, sample, result, written, sample.width),
        _word_memory(ctx, ports, written, shown),
    )


@block
def _handover(
    ctx: Context, inverse: Sig, copier: Copier, unit: Recombiner, shown: Word, overflow: Sig
) -> Block:
    ports = RamPorts.of(1 << len(copier.slot), 2 * shown.width)
    narrowed, written, saturated = Word.of(shown.width), Word.of(shown.width), bit()

    @always_comb
    def drive() -> None:
        overflow.next = copier.deliver and not inverse and saturated
        if inverse:
            ports.write.next = unit.update.enable
            ports.write_address.next = unit.update.slot
            ports.read.next = copier.fetch or unit.target.enable
            ports.read_address.next = unit.target.slot
            if copier.fetch:
                ports.read_address.next = copier.slot
        else:
            ports.write.next = copier.deliver
            ports.write_address.next = copier.delivered_slot
            ports.read.next = unit.source.enable
            ports.read_address.next = unit.source.slot

    return (
        drive,
        requantize_word(copier.outgoing, narrowed, saturated, drop=0, rounding="truncate"),
        _route(inverse, narrowed, unit.total, written, shown.width),
        _word_memory(ctx, ports, written, shown),
    )


@block
def _bin_buffer(
    ctx: Context, request: Request, course: Course, unit: Recombiner, sample: Word, shown: Word, depth: int
) -> Block:
    ports, written = RamPorts.of(max(2, depth), 2 * shown.width), Word.of(shown.width)
    bits = len(ports.read_address)

    @always_comb
    def drive() -> None:
        if course.working:
            ports.write.next = unit.update.enable and not request.inverse
            ports.write_address.next = unit.update.bin
            ports.read.next = unit.target.enable
            ports.read_address.next = unit.target.bin
            if request.inverse:
                ports.read.next = unit.source.enable
                ports.read_address.next = unit.source.bin
        else:
            ports.write.next = course.takes and request.live_inverse
            ports.write_address.next = course.index[bits:]
            ports.read.next = course.unloads and not request.inverse
            ports.read_address.next = course.index[bits:]

    return (
        drive,
        _route(course.working, sample, unit.total, written, sample.width),
        _word_memory(ctx, ports, written, shown),
    )


@block
def _results(
    ctx: Context,
    inverse: Sig,
    course: Course,
    copier: Copier,
    from_bins: Word,
    from_time: Word,
    result: Word,
    overflow: Sig,
    plan: FewBinsPlan,
    timeline: Timeline,
) -> Block:
    """Removes the CORDIC's gain and scales: bins on their way out, and samples on their way to the buffer."""
    grown = Word.of(max(plan.bin_width, plan.engine.width))
    scaled, chosen = Word.of(result.width), Word.of(result.width)
    replays, flags, saturated, factor = bit(), (bit(), bit()), bit(), (plan.gain_factor,)
    timeline.arrives(
        grown, ns=ctx.pace.read_ns(max(plan.schedule.batch, plan.schedule.most_bins)) + 2 * SELECT_NS
    )
    parts = [
        _route(inverse, from_bins, copier.outgoing, grown, from_bins.width),
        constant_products((grown.re,), factor, scaled.re, flags[0], plan.gain_product, timeline),
        constant_products((grown.im,), factor, scaled.im, flags[1], plan.gain_product, timeline),
        any_flag(timeline, flags, saturated),
        _route(replays, *timeline.step(MULTIPLEXER_NS, scaled, from_time, gives=(chosen,)), result.width),
    ]
    has_saturated = timeline.at(timeline.time_of(chosen).cycle, saturated)

    @always_comb
    def steer() -> None:
        replays.next = inverse and not course.working
        overflow.next = course.keeps and (course.working or not inverse) and has_saturated

    parts.append(timeline_registers(ctx.clk, timeline, lambda _: course.flows))
    return steer, parts, register_word(ctx.clk, course.keeps, chosen, result)
