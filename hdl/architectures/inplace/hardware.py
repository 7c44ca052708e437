"""The in-place processor between its two streams: load a frame, run the engine, unload."""

from dataclasses import dataclass

from myhdl import Constant, always, always_comb, block, intbv

from fftforge.hdl.architectures.inplace.shifts import block_shifts, scheduled_shifts
from fftforge.hdl.arithmetic.rounding import requantize_word
from fftforge.hdl.arithmetic.twiddle import rom
from fftforge.hdl.engine.addresses import reverse_bits
from fftforge.hdl.engine.engine import Access, Engine, engine
from fftforge.hdl.engine.plan import SMALLEST_UNDRAINED, EnginePlan
from fftforge.hdl.engine.sequencer import Job
from fftforge.hdl.signals import Block, Context, Sig, Word, bit, constant, named, signed, unsigned
from fftforge.hdl.spec import Spec
from fftforge.hdl.stream import Sink, Source
from fftforge.hdl.wiring import register, select

__all__ = ["inplace_processor"]


@dataclass(frozen=True, eq=False)
class _Frame:
    """The frame's mode, and how far its transfer has come."""

    inverse: Sig
    real: Sig
    log2_size: Sig
    first: Sig  # Waiting for a frame's first beat.
    last: Sig  # The beat being written or read is the last.
    second_half: Sig  # It is the odd one of two real samples that share a word.
    ends: Sig  # The last result is taken.


@block
def inplace_processor(ctx: Context, source: Source, sink: Sink, spec: Spec, plan: EnginePlan) -> Block:
    bits, size_bits = plan.address_bits, spec.log2_size.bit_length()
    first, parts, offered = bit(), [], dict(source.mode)
    if "log2_size" in offered:  # A size that the core does not offer means the largest.
        offered["log2_size"] = unsigned(size_bits)
        known = [value if 1 << value in spec.sizes else bits for value in range(1 << size_bits)]
        parts.append(named("mode", rom(source.mode["log2_size"], offered["log2_size"], known)))
    # The streams need the mode on a frame's first beat already; the engine can wait for the registers.
    held = {
        "inverse": Constant(False),
        "real_signal": Constant(False),
        "log2_size": constant(bits, size_bits),
    }
    live = dict(held)
    for name, port in offered.items():
        held[name], live[name] = (unsigned(size_bits) if name == "log2_size" else bit() for _ in range(2))
        parts.append(named("mode", register(ctx.clk, first, port, held[name])))
        parts.append(named("mode", select(first, held[name], port, live[name])))
    inverse, real, log2_size = held["inverse"], held["real_signal"], held["log2_size"]

    frame = _Frame(live["inverse"], live["real_signal"], live["log2_size"], first, bit(), bit(), bit())
    access = Access(bit(), bit(), unsigned(bits), bit(), Word.of(plan.width), Word.of(plan.width))
    if offered.keys() <= {"inverse"}:
        job = Job.of_fixed_size(bits, constant(bits - 1, size_bits), inverse, reverse=inverse)
    else:
        sizing = unsigned(size_bits), unsigned(bits), unsigned(size_bits)
        job = Job(bit(), *sizing, inverse, inverse, real, bit())
        parts.append(named("mode", _describe(log2_size, job)))
    status, shift, result = Engine.of(plan), unsigned(2), access.shown
    if plan.exponent_width:
        halve, result = bit(), Word.of(spec.data_width)
        parts += [
            named("scaling", block_shifts(ctx, job, status, frame.ends, shift, halve, sink.exponent)),
            # A pass leaves headroom, so this rounding cannot saturate.
            named(
                "outlet",
                requantize_word(access.shown, result, bit(), drop=0, rounding=plan.rounding, halve=halve),
            ),
        ]
    elif len(plan.shifts) > 1:
        parts.append(named("scaling", scheduled_shifts(ctx.clk, job, status, log2_size, shift, spec)))
    return (
        parts,
        named("transfer", _transfer(ctx, source, sink, frame, access, job.start, status)),
        named("inlet", _inlet(ctx.clk, source.lanes[0], frame, access, source.ready)),
        named("engine", engine(ctx, job, access, shift, status, plan)),
        named("outlet", _outlet(ctx.clk, result, frame, job, access.read, sink.lanes[0])),
    )


@block
def _describe(log2_size: Sig, job: Job) -> Block:
    """The engine's job. A real transform runs it at half the size."""
    size_bits, bits = len(log2_size), len(job.stride)
    half, drained = 1 << (bits - 1), SMALLEST_UNDRAINED.bit_length() - 1
    every = (1 << size_bits) - 1

    @always_comb
    def decode() -> None:
        stages = intbv(0)[size_bits:]
        last = intbv(0)[size_bits:]
        stride = intbv(0)[bits:]
        stages[:] = log2_size
        if job.real:
            stages[:] = (log2_size - 1) & every
        last[:] = (stages - 1) & every
        stride[:] = half
        job.log2_size.next = stages
        job.last_stage.next = last
        job.stride.next = stride >> last
        job.drain.next = job.real or log2_size < drained

    return decode


@block
def _transfer(
    ctx: Context, source: Source, sink: Sink, frame: _Frame, access: Access, start: Sig, status: Engine
) -> Block:
    """The handshakes, and one counter that walks the frame in and then out."""
    loading, unloading = source.ready, bit()
    moves, spectrum, index = bit(), bit(), unsigned(len(access.address) + 1)
    following, at_start = unsigned(len(index)), bit()

    @always_comb
    def handshake() -> None:
        frame.first.next = loading and at_start
        access.read.next = unloading and not status.busy and (sink.ready or not sink.valid)
        frame.ends.next = sink.valid and sink.ready and sink.last

    @always_comb
    def side() -> None:
        spectrum.next = frame.inverse == loading

    @always_comb
    def move() -> None:
        moves.next = access.read or (loading and source.valid)
        start.next = loading and source.valid and frame.last
        # The first of two real samples waits for the second.
        access.write.next = loading and source.valid and (spectrum or frame.second_half or not frame.real)

    @always(ctx.clk.posedge)
    def step() -> None:
        if ctx.rst or (moves and frame.last):
            index.next = 0
            at_start.next = 1
        elif moves:
            index.next = following
            at_start.next = 0

    @always(ctx.clk.posedge)
    def phase() -> None:
        if ctx.rst or frame.ends:
            loading.next = 1
            unloading.next = 0
            sink.valid.next = 0
            sink.last.next = 0
            sink.overflow.next = 0
        else:
            if start:
                loading.next = 0
                unloading.next = 1
            if access.read:
                unloading.next = not frame.last
                sink.last.next = frame.last
            sink.valid.next = access.read or (sink.valid and not sink.ready)
            if status.overflow:
                sink.overflow.next = 1

    return handshake, side, move, step, phase, _walk(frame, spectrum, index, following, access)


@block
def _walk(frame: _Frame, spectrum: Sig, index: Sig, following: Sig, access: Access) -> Block:
    """Bins lie in natural order, a stride apart. Samples lie in bit-reversed order."""
    bits = len(access.address)
    size, every = 1 << bits, (2 << bits) - 1
    complex_place, real_place = unsigned(bits), unsigned(bits)

    @always_comb
    def walk() -> None:
        step = intbv(0)[bits + 1 :]
        total = intbv(0)[bits + 1 :]
        place = intbv(0)[bits:]
        step[:] = 1
        if spectrum:
            step[:] = size
            step[:] = step >> frame.log2_size
            if frame.real:
                step[:] = (step << 1) & every
        total[:] = (index + step) & every
        following.next = total
        frame.second_half.next = index[0]
        access.by_half.next = spectrum and frame.real
        place[:] = index[bits:]
        if not spectrum:
            frame.last.next = (total >> frame.log2_size) != 0
            place[:] = complex_place
            if frame.real:
                place[:] = real_place
        elif frame.real:
            frame.last.next = index[bits]
            if index[bits]:  # Bin N/2 has the spare word of bank 1.
                place[0] = 1
                place[bits - 1] = 1
        else:
            frame.last.next = total[bits]
        access.address.next = place

    return walk, reverse_bits(index, complex_place), reverse_bits(index, real_place, low=1)


@block
def _inlet(clk: Sig, sample: Word, frame: _Frame, access: Access, loading: Sig) -> Block:
    earlier, is_earlier = signed(sample.width), bit()

    @always_comb
    def arrange() -> None:
        is_earlier.next = loading and frame.real and not frame.second_half
        access.written.re.next = sample.re
        access.written.im.next = sample.im
        if frame.real and not frame.inverse:
            access.written.re.next = earlier
            access.written.im.next = sample.re
        elif frame.real and (frame.first or frame.last):  # Bins 0 and N/2 of a real signal are real.
            access.written.im.next = 0

    return arrange, register(clk, is_earlier, sample.re, earlier)


@block
def _outlet(clk: Sig, word: Word, frame: _Frame, job: Job, read: Sig, result: Word) -> Block:
    second_half = bit()

    @always_comb
    def arrange() -> None:
        result.re.next = word.re
        result.im.next = word.im
        if job.real and job.reverse:
            result.im.next = 0
            if second_half:
                result.re.next = word.im

    return arrange, register(clk, read, frame.second_half, second_half)
