"""The two ends of a pipeline: the stream handshakes, the frame's mode, and the IFFT's exchange of parts."""

from myhdl import always, always_comb, block

from fftforge.hdl.arithmetic.twiddle import rom
from fftforge.hdl.pipeline.link import Link, Pipeline, count_thirds, link_register, next_position
from fftforge.hdl.signals import Block, Context, Sig, Word, bit, constant, named, unsigned, wrapping
from fftforge.hdl.spec import Spec
from fftforge.hdl.stream import Sink, Source
from fftforge.hdl.wiring import both, connect, register, select, swap_parts

__all__ = ["pipeline_ends", "size_mask"]

_FRAME_COUNT_BITS = 4  # Fewer than 16 frames fit in a pipeline, or twice that with eight lanes.


@block
def size_mask(log2_size: Sig, mask: Sig, spec: Spec) -> Block:
    """The frame's beats, less one. A value that the core does not offer means the largest size."""
    sizes = (1 << value for value in range(1 << len(log2_size)))
    return rom(
        log2_size, mask, [(size if size in spec.sizes else spec.size) // spec.parallel - 1 for size in sizes]
    )


@block
def pipeline_ends(
    ctx: Context,
    pipe: Pipeline,
    source: Source,
    first: Link,
    last: Link,
    sink: Sink,
    requested_mask: Sig | None = None,
    setting: tuple[Sig, Sig] | None = None,
) -> Block:
    """Feeds `first` from `source` and `sink` from `last`, and drives `pipe`.

    Each tag of `first` is read from the mode input of that name, and the tag `inverse` makes a forward
    pipeline compute the IFFT. A pipeline that varies needs `requested_mask`, the frame mask that the mode
    inputs ask for. `setting` is a further pair of requested and current value that, like the mask, may
    change only while the pipeline is empty: a frame that asks for a change waits until then.
    """
    may_enter, is_first, starts, ends = bit(), bit(), bit(), bit()
    outlet = named("outlet", _outlet(ctx, pipe, last, sink, ends))
    if requested_mask is None:
        return named(
            "inlet", _inlet(ctx, pipe, source, first, pipe.frame_mask, None, is_first, starts)
        ), outlet
    entering, mask, idle = first.like(pipe), unsigned(len(pipe.frame_mask)), bit()
    requested, current = setting or (requested_mask, pipe.frame_mask)
    in_flight = wrapping(_FRAME_COUNT_BITS + (len(first.lanes) >= 8))

    @always(ctx.clk.posedge)
    def count_frames() -> None:
        if ctx.rst:
            in_flight.next = 0
        elif starts and not ends:
            in_flight.next = in_flight + 1
        elif ends and not starts:
            in_flight.next = in_flight - 1

    @always_comb
    def admit() -> None:
        idle.next = in_flight == 0
        pipe.rst.next = ctx.rst or in_flight == 0
        # Mode inputs mean nothing without `valid`, so they must not reach `ready` then.
        may_enter.next = 1
        if source.valid and in_flight != 0 and is_first:
            may_enter.next = requested_mask == pipe.frame_mask and requested == current

    parts = [
        register(ctx.clk, starts, requested_mask, pipe.frame_mask),
        select(idle, pipe.frame_mask, requested_mask, mask),
        named("inlet", _inlet(ctx, pipe, source, entering, mask, may_enter, is_first, starts)),
        named("inlet", link_register(pipe, entering, first, rst=ctx.rst)),
    ]
    if setting is not None:
        parts.append(register(ctx.clk, starts, requested, current))
    return count_frames, admit, outlet, parts


@block
def _inlet(
    ctx: Context,
    pipe: Pipeline,
    source: Source,
    link: Link,
    mask: Sig,
    may_enter: Sig | None,
    is_first: Sig,
    starts: Sig,
) -> Block:
    third = constant(0, 2) if pipe.thirds is None else unsigned(2)
    is_open = pipe.advance if may_enter is None else may_enter

    @always_comb
    def handshake() -> None:
        source.ready.next = pipe.advance and is_open
        link.valid.next = source.valid and pipe.advance and is_open
        link.overflow.next = 0

    @always_comb
    def place() -> None:
        is_first.next = link.position == 0 and third == 0
        starts.next = link.valid and link.position == 0 and third == 0

    @always(ctx.clk.posedge)
    def count() -> None:
        if ctx.rst:
            link.position.next = 0
        elif link.valid:
            link.position.next = link.upcoming

    parts = [next_position(pipe, link, mask)]
    if pipe.thirds is not None:
        parts.append(count_thirds(ctx.clk, ctx.rst, link.valid, link.position, mask, pipe.thirds, third))
    for name, tag in link.tags.items():
        parts.append(_first_beat_value(ctx.clk, starts, is_first, source.mode[name], tag))
    for word, entering in zip(source.lanes, link.lanes, strict=True):
        parts.append(_swap_if_inverse(link, word, entering))
    return handshake, place, count, parts


@block
def _first_beat_value(clk: Sig, starts: Sig, is_first: Sig, port: Sig, value: Sig) -> Block:
    held = unsigned(len(value))
    return register(clk, starts, port, held), select(is_first, held, port, value)


@block
def _swap_if_inverse(link: Link, word: Word, result: Word) -> Block:
    if "inverse" in link.tags:
        return swap_parts(link.tags["inverse"], word, result)
    return connect(word.re, result.re), connect(word.im, result.im)


@block
def _outlet(ctx: Context, pipe: Pipeline, link: Link, sink: Sink, ends: Sig) -> Block:
    overflowed, taken = bit(), bit()
    has_thirds, third = (False, constant(0, 2)) if pipe.thirds is None else (pipe.thirds, unsigned(2))

    @always_comb
    def handshake() -> None:
        pipe.advance.next = sink.ready or not link.valid
        sink.valid.next = link.valid
        sink.last.next = link.valid and link.position == pipe.frame_mask and (third == 2 or not has_thirds)
        sink.overflow.next = link.valid and (overflowed or link.overflow)

    @always_comb
    def notice_end() -> None:
        ends.next = sink.last and sink.ready

    @always(ctx.clk.posedge)
    def remember() -> None:
        if ctx.rst or ends:
            overflowed.next = 0
        elif sink.overflow:
            overflowed.next = 1

    parts = [_swap_if_inverse(link, *lane) for lane in zip(link.lanes, sink.lanes, strict=True)]
    if pipe.thirds is not None:
        parts += [
            both(link.valid, sink.ready, taken),
            count_thirds(ctx.clk, ctx.rst, taken, link.position, pipe.frame_mask, pipe.thirds, third),
        ]
    return handshake, notice_end, remember, parts
