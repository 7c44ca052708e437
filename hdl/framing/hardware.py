"""The framing in MyHDL: the inlet, the architecture, the queue of notes beside it, and the output side."""

from dataclasses import replace

from myhdl import Constant, always_comb, block

from fftforge.hdl.framing.block_scaling import block_exponent, scale_down
from fftforge.hdl.framing.buffer import frame_buffer
from fftforge.hdl.framing.inlet import inlet
from fftforge.hdl.framing.notes import Notes, Progress, note_queue
from fftforge.hdl.framing.plan import FramingPlan, Shape
from fftforge.hdl.framing.positions import bin_index, count_beats
from fftforge.hdl.framing.request import Request, read_request
from fftforge.hdl.framing.slices import sink_like, sink_slice, source_like, source_slice
from fftforge.hdl.signals import Block, Context, Sig, bit, constant, named, unsigned, words
from fftforge.hdl.stream import Sink, Source
from fftforge.hdl.wiring import cut

__all__ = ["framing"]


@block
def framing(ctx: Context, source: Source, sink: Sink, plan: FramingPlan) -> Block:
    spec, core, request = plan.spec, plan.inner, Request(plan)
    short = bit() if spec.input_tlast else constant(0, 1)
    newest = Notes(request.shape.value, request.start, short)
    oldest, parts = newest.like(), []

    results = replace(sink, bin_index=None, short_frame=None)
    if plan.buffered:
        results = Sink(bit(), bit(), words(core.output_lanes, core.output_width), bit(), bit())
    if spec.cyclic_prefix and spec.parallel > 1:  # From here on it counts beats.
        prefix = unsigned(spec.log2_size)
        parts.append(cut(source.mode["cyclic_prefix"], spec.parallel.bit_length() - 1, prefix))
        source = replace(source, mode={**source.mode, "cyclic_prefix": prefix})
    samples, computed, is_fast = source, results, ctx.pace.needs_port_registers
    if newest.varying() or spec.cyclic_prefix:
        mode = dict(source.mode)
        if spec.cyclic_prefix:
            mode = {name: unsigned(len(port)) for name, port in mode.items()}
        lanes = words(core.input_lanes, spec.data_width) if spec.input_tlast else source.lanes
        samples = Source(bit(), bit(), lanes, {name: mode[name] for name in core.mode_ports()})
        progress = Progress(bit() if newest.varying() else Constant(True), bit(), bit(), bit())
        parts.append(named("request", read_request(mode, request)))
        parts.append(named("inlet", inlet(ctx, source, samples, mode, request.last, progress, short)))
        if newest.varying():
            parts.append(named("notes", note_queue(ctx, progress, newest, oldest, plan.most_frames)))
            parts.append(_last_taken(results, progress.leaves))
        if is_fast:
            skid = len(spec.sizes) > 1
            parts.append(
                named("inlet", source_slice(ctx, samples, samples := source_like(samples), skid=skid))
            )
    if is_fast and plan.buffered:
        parts.append(named("results", sink_slice(ctx, computed := sink_like(results), results)))
    parts.append(named("core", core.hardware(ctx, samples, computed)))
    return parts, named("outlet", _outlet(ctx, results, sink, oldest, plan, request.shapes))


@block
def _last_taken(sink: Sink, taken: Sig) -> Block:
    @always_comb
    def notice() -> None:
        taken.next = sink.valid and sink.ready and sink.last

    return notice


@block
def _outlet(
    ctx: Context, results: Sink, sink: Sink, notes: Notes, plan: FramingPlan, shapes: list[Shape]
) -> Block:
    position, first, parts = unsigned(plan.spec.log2_size), notes.start, []
    if plan.spare_bits:
        port, sink = sink, replace(sink, lanes=words(len(sink.lanes), plan.inner.output_width))
        parts.append(scale_down(sink.exponent, sink.lanes, port.lanes, plan.spec.rounding))
        if ctx.pace.needs_port_registers:
            port, sink = sink, sink_like(sink)
            parts.append(sink_slice(ctx, sink, port))
        parts.append(block_exponent(ctx, results, sink.exponent, plan.spare_bits))
    if plan.buffered:
        # The buffer's position already counts from the start, and so it holds no note of that.
        first = constant(0, 1)
        arriving, notes = notes, replace(notes.like(), start=first)
        parts.append(
            named("buffer", frame_buffer(ctx, results, sink, arriving, notes, position, plan, shapes))
        )
    elif plan.spec.bin_index:
        parts.append(count_beats(ctx, sink, position))
    if plan.spec.bin_index:
        orders = [shape.index_order for shape in shapes]
        parts.append(bin_index(notes.shape, position, first, sink.bin_index, orders))
    if plan.spec.input_tlast:
        parts.append(_flag_short(sink, notes.short, sink.short_frame))
    return parts


@block
def _flag_short(sink: Sink, short: Sig, flag: Sig) -> Block:
    @always_comb
    def show() -> None:
        flag.next = sink.valid and sink.last and short != 0

    return show
