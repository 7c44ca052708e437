"""The frame's course: load, work, unload. While it works, the hand-over memory passes between two units."""

from dataclasses import dataclass

from myhdl import always, always_comb, block

from fftforge.hdl.architectures.fewbins.recombination import Recombiner
from fftforge.hdl.architectures.fewbins.request import Request
from fftforge.hdl.architectures.fewbins.transforms import Copier
from fftforge.hdl.signals import Block, Context, Sig, bit, wrapping
from fftforge.hdl.stream import Sink, Source
from fftforge.hdl.wiring import connect

__all__ = ["Course", "control"]


@dataclass(frozen=True, eq=False)
class Course:
    """`index` counts the beats of either stream, and in between the time buffer's words."""

    index: Sig
    first: Sig  # Waiting for a frame's first beat.
    takes: Sig  # An input beat moves.
    working: Sig
    stores: Sig  # A sample of the IFFT goes from the result register to the time buffer.
    unloads: Sig  # A result is read from its buffer.
    keeps: Sig  # The result register is loaded.
    flows: Sig  # The registers before it may move.

    @classmethod
    def of(cls, log2_size: int) -> "Course":
        return cls(wrapping(log2_size), bit(), bit(), bit(), bit(), bit(), bit(), bit())


@block
def control(
    ctx: Context,
    source: Source,
    sink: Sink,
    request: Request,
    course: Course,
    copier: Copier,
    unit: Recombiner,
    overflow: Sig,
    scaling_cycles: int,
) -> Block:
    """`scaling_cycles` counts the registers between a buffer and the result register."""
    loading, index, last_sample = source.ready, course.index, (1 << len(course.index)) - 1
    last, starts, done, ends = bit(), bit(), bit(), bit()
    unloading, flows, shown, shown_last, delivered = bit(), course.flows, bit(), bit(), bit()

    @always_comb
    def handshake() -> None:
        course.first.next = loading and index == 0
        course.takes.next = loading and source.valid
        flows.next = sink.ready or not sink.valid
        ends.next = sink.valid and sink.ready and sink.last

    @always_comb
    def find_last() -> None:
        if not course.working and request.live_inverse == loading:
            last.next = index == request.live_last_bin
        else:
            last.next = index == last_sample

    @always_comb
    def move() -> None:
        starts.next = course.takes and last
        course.unloads.next = unloading and flows
        course.keeps.next = (shown and flows) or (delivered and request.inverse)
        if request.inverse:
            done.next = course.stores and last
        else:
            done.next = unit.finished and unit.final

    @always(ctx.clk.posedge)
    def count() -> None:
        if ctx.rst:
            index.next = 0
        elif course.takes or course.unloads or course.stores or (copier.fetch and not request.inverse):
            index.next = index + 1
            if last:
                index.next = 0

    @always(ctx.clk.posedge)
    def phase() -> None:
        if ctx.rst or ends:
            loading.next = 1
            course.working.next = 0
            course.stores.next = 0
            unloading.next = 0
            sink.valid.next = 0
            sink.overflow.next = 0
        else:
            loading.next = loading and not starts
            course.working.next = starts or (course.working and not done)
            course.stores.next = delivered and request.inverse
            unloading.next = (course.working and done) or (unloading and not (flows and last))
            if flows:
                sink.valid.next = shown
            if overflow:
                sink.overflow.next = 1

    @always(ctx.clk.posedge)
    def mark_last() -> None:
        if flows:
            sink.last.next = shown_last

    return (
        handshake,
        find_last,
        move,
        count,
        phase,
        mark_last,
        _delayed(ctx, flows, unloading, shown, 1 + scaling_cycles),
        _delayed(ctx, flows, last, shown_last, 1 + scaling_cycles),
        _delayed(ctx, flows, copier.deliver, delivered, scaling_cycles),
        _turns(ctx, last, request, course, copier, unit),
    )


@block
def _delayed(ctx: Context, enable: Sig, flag: Sig, late: Sig, cycles: int) -> Block:
    if not cycles:
        return connect(flag, late)
    held = bit()

    @always(ctx.clk.posedge)
    def follow() -> None:
        if ctx.rst:
            held.next = 0
        elif enable:
            held.next = flag

    return follow, _delayed(ctx, enable, held, late, cycles - 1)


@block
def _turns(
    ctx: Context, last: Sig, request: Request, course: Course, copier: Copier, unit: Recombiner
) -> Block:
    """The unit that comes first fills the hand-over memory while it has input; the other empties it."""
    has_input, full = bit(), bit()

    @always_comb
    def grant() -> None:
        copier.may_fill.next = 0
        copier.may_empty.next = 0
        unit.may_run.next = 0
        if course.working and request.inverse:
            unit.may_run.next = has_input and not full
            copier.may_fill.next = full
            copier.may_empty.next = 1
        elif course.working:
            copier.may_fill.next = has_input
            copier.may_empty.next = not full
            unit.may_run.next = full

    @always(ctx.clk.posedge)
    def track() -> None:
        if not course.working:
            has_input.next = 1
            full.next = 0
        elif request.inverse:
            has_input.next = has_input and not (unit.finished and unit.final)
            full.next = unit.finished or (full and not copier.filled)
        else:
            has_input.next = has_input and not (copier.fetch and last)
            full.next = copier.emptied or (full and not unit.finished)

    return grant, track
