"""The multi-stream pipeline in MyHDL."""

from dataclasses import replace

from myhdl import always_comb, block, concat

from fftforge.hdl.architectures.multistream.plan import MultistreamPlan
from fftforge.hdl.architectures.multistream.stage import dit_stage
from fftforge.hdl.arithmetic.twiddle import rom
from fftforge.hdl.pipeline.ends import pipeline_ends
from fftforge.hdl.pipeline.link import Link, Pipeline, select_link
from fftforge.hdl.signals import Block, Context, Sig, bit, named, unsigned
from fftforge.hdl.spec import Spec
from fftforge.hdl.stream import Sink, Source
from fftforge.hdl.tech.cells import clock_gate, gated
from fftforge.hdl.wiring import bit_of

__all__ = ["multistream_pipeline"]


@block
def multistream_pipeline(
    ctx: Context, source: Source, sink: Sink, spec: Spec, plan: MultistreamPlan
) -> Block:
    """A transform of 2**n points leaves after n stages, and the stages after those have no clock."""
    optional = len(spec.sizes) - 1
    always_used = spec.log2_size - optional
    pipe = replace(Pipeline.inside(ctx, spec.size, varies=optional > 0), strides=optional > 0)
    first = link = Link.of(pipe, 1, spec.data_width, {"inverse": 1} if spec.inverse else {})
    parts = []
    for index in range(always_used):
        before, link = link, link.like(pipe, plan.stages[index].out_width)
        parts.append(named(f"stage{index}", dit_stage(pipe, before, link, plan, index, spec.min_size)))
    if not optional:
        return parts, named("ends", pipeline_ends(ctx, pipe, source, first, link, sink))

    # Bit i says whether optional stage i is in use.
    requested_stages, stages = unsigned(optional), unsigned(optional)
    last = link
    for index in range(always_used, spec.log2_size):
        is_used, width = bit(), plan.stages[index].out_width
        before, link = link, link.like(pipe, width)
        shorter, last = last, link.like(pipe)
        parts += [
            bit_of(stages, index - always_used, is_used),
            named(f"stage{index}", _optional_stage(ctx, pipe, is_used, before, link, plan, index)),
            named(f"exit{index}", select_link(is_used, shorter, link, last)),
        ]
    requested_mask = unsigned(spec.log2_size)
    ends = pipeline_ends(ctx, pipe, source, first, last, sink, requested_mask, (requested_stages, stages))
    return (
        parts,
        named("mode", _decode(source, requested_mask, requested_stages, spec, plan)),
        named("ends", ends),
    )


@block
def _decode(source: Source, mask: Sig, stages: Sig, spec: Spec, plan: MultistreamPlan) -> Block:
    """A pair of size and streams that the core does not offer means the largest size, with one stream."""
    log2_size, log2_streams = source.mode["log2_size"], source.mode.get("log2_streams")
    request, parts = log2_size, []
    if log2_streams is not None:
        request = unsigned(len(log2_streams) + len(log2_size))

        @always_comb
        def join() -> None:
            request.next = concat(log2_streams, log2_size)

        parts.append(join)
    shapes = []
    for value in range(1 << len(request)):
        streams_bits, size_bits = divmod(value, 1 << len(log2_size))
        shape = (1 << size_bits, 1 << streams_bits)
        shapes.append(shape if shape in plan.shapes else plan.shapes[0])
    return (
        parts,
        rom(request, mask, [spec.size - spec.size // (size * streams) for size, streams in shapes]),
        rom(request, stages, [size // spec.min_size - 1 for size, _ in shapes]),
    )


@block
def _optional_stage(
    ctx: Context,
    pipe: Pipeline,
    is_used: Sig,
    incoming: Link,
    outgoing: Link,
    plan: MultistreamPlan,
    index: int,
) -> Block:
    """Has a clock only while a frame that needs it is in the pipeline, and during a reset."""
    # A stage that has drained is as a reset leaves it, so an empty pipeline's reset need not wake it.
    behind, runs = gated(replace(pipe, rst=ctx.rst)) if ctx.gates_clocks else pipe, bit()
    admitted = replace(incoming.with_new_data(), valid=bit(), overflow=incoming.overflow)
    word, passed, is_empty = incoming.lanes[0], admitted.lanes[0], pipe.rst

    @always_comb
    def decide() -> None:
        runs.next = is_used and not is_empty

    # Zeros keep an unused stage's multiplier still, which its stopped clock alone would not.
    @always_comb
    def isolate() -> None:
        admitted.valid.next = incoming.valid and is_used
        passed.re.next = 0
        passed.im.next = 0
        if is_used:
            passed.re.next = word.re
            passed.im.next = word.im

    # The self-test runs the clock of an empty pipeline, whose size is not yet set.
    stage = dit_stage(replace(behind, rst=pipe.rst), admitted, outgoing, plan, index, 2 << index)
    return decide, isolate, clock_gate(ctx, runs, behind), stage
