"""The MRMDF pipeline in MyHDL: the chain of modules, their bypasses and their clock gates."""

from dataclasses import replace
from functools import partial

from myhdl import always_comb, block

from fftforge.hdl.architectures.mrmdf.butterflies import far_lanes_stage, near_lanes_stage
from fftforge.hdl.architectures.mrmdf.constant_bank import constant_bank, deep_constant_bank
from fftforge.hdl.architectures.mrmdf.early_twiddles import early_twiddles
from fftforge.hdl.architectures.mrmdf.eighth_turns import eighth_turn_stage
from fftforge.hdl.architectures.mrmdf.lines import SHORTEST_FAR_LINE, line_between_registers
from fftforge.hdl.architectures.mrmdf.plan import LANES, Kind, MrmdfPlan, Step
from fftforge.hdl.architectures.mrmdf.radix2 import shared_multiplier_stage
from fftforge.hdl.architectures.mrmdf.skid import skid_buffer
from fftforge.hdl.architectures.mrmdf.transpose import transpose, transpose_back
from fftforge.hdl.architectures.mrmdf.twiddles import (
    RomPort,
    TwiddleDemand,
    octant_twiddles,
    prefetched_twiddles,
    rom_ports,
    shared_rom,
)
from fftforge.hdl.arithmetic.multiplier import ProductPlan
from fftforge.hdl.arithmetic.rounding import requantize_word
from fftforge.hdl.arithmetic.twiddle import rom
from fftforge.hdl.memory.delay import delay_line
from fftforge.hdl.pipeline.ends import pipeline_ends, size_mask
from fftforge.hdl.pipeline.entry import entry, size_is
from fftforge.hdl.pipeline.link import Link, Pipeline
from fftforge.hdl.pipeline.rotator import Rotation, quarter_turn_select, rotator
from fftforge.hdl.pipeline.schedule import SCHEDULE_TAG, scheduled_halving
from fftforge.hdl.pipeline.stage import feedback_stage
from fftforge.hdl.signals import Block, Context, Sig, Word, bit, constant, named, unsigned, words
from fftforge.hdl.spec import Spec
from fftforge.hdl.stream import Sink, Source
from fftforge.hdl.tech.cells import clock_gate, gated
from fftforge.hdl.wiring import any_of, connect, word_or_zero

__all__ = ["mrmdf_pipeline"]


@block
def mrmdf_pipeline(ctx: Context, source: Source, sink: Sink, spec: Spec, plan: MrmdfPlan) -> Block:
    pipe = Pipeline.inside(ctx, spec.size, varies=len(spec.sizes) > 1)
    # The size is the pipeline's own; every other mode input enters as a tag, and `streams` ends at M1.
    tags = {name: len(port) for name, port in source.mode.items() if name != "log2_size"}
    first = Link.of(pipe, spec.streams, spec.data_width, tags)
    transposed = Link.of(
        pipe, LANES, spec.data_width, {name: tags[name] for name in tags if name != "streams"}
    )
    parts = [named("m1", _first_module(pipe, first, transposed, spec.options["transpose"]))]

    readers = [step for step in plan.steps if step.kind is Kind.SHARED_MULTIPLIERS]
    ports = {}
    if readers and spec.options["twiddle_rom"] == "shared":
        ports = rom_ports(readers, spec.twiddle_width)
        parts.append(named("rom", shared_rom(pipe, tuple(ports.values()), plan.deep)))

    link, pending = None, None
    for step in plan.steps:
        if step.block_size in spec.sizes:
            before, link = link, transposed.like(pipe, step.stage.in_width)
            if pipe.varies:
                feed = entry(pipe, transposed, before, link, step.block_size, partial(_fit, step=step))
                parts.append(named(f"{step.name}_entry", feed))
            else:
                link = transposed.with_new_data(step.stage.in_width)
                parts.append(named(f"{step.name}_entry", _fit(transposed, link, step)))
        assert link is not None
        clocked = pipe
        if step.block_size > spec.min_size:
            clocked = gated(pipe)
            parts.append(named(f"{step.name}_gate", _gate_if_bypassed(pipe, clocked, step)))
        before, link = link, link.like(pipe, step.stage.out_width)
        parts.append(named(step.name, _module(clocked, before, link, step, plan, pending, ports.get(step))))
        pending = step.rotation if step.kind is Kind.FEEDBACK else None

    if plan.transposes_back:
        assert link is not None
        before, link = link, link.like(pipe)
        parts.append(named("m9", transpose_back(pipe, before, link)))
        link = replace(link, lanes=link.lanes[: spec.streams])
    requested_mask = unsigned(spec.log2_size) if pipe.varies else None
    if pipe.varies:
        parts.append(size_mask(source.mode["log2_size"], requested_mask, spec))
    if plan.deep:
        port, sink = sink, Sink(bit(), bit(), words(len(sink.lanes), sink.lanes[0].width), bit(), bit())
        parts.append(named("skid", skid_buffer(ctx, sink, port)))
    return parts, named("ends", pipeline_ends(ctx, pipe, source, first, link, sink, requested_mask))


@block
def _first_module(pipe: Pipeline, first: Link, transposed: Link, form: str) -> Block:
    """Idle streams become zeros, which cannot overflow. A count that the core lacks means all its streams."""
    streams, zero = len(first.lanes), constant(0, first.width)
    lanes = (first.lanes[0], *words(streams - 1, first.width), *[Word(zero, zero)] * (LANES - streams))
    parts = [transpose(pipe, replace(first, lanes=lanes), transposed, form)]
    for lane in range(1, streams):
        count, in_use = first.tags["streams"], unsigned(1)
        parts.append(rom(count, in_use, [not 1 <= value <= lane for value in range(1 << len(count))]))
        parts.append(word_or_zero(in_use, first.lanes[lane], lanes[lane]))
    return parts


@block
def _module(
    pipe: Pipeline,
    incoming: Link,
    outgoing: Link,
    step: Step,
    plan: MrmdfPlan,
    pending: Rotation | None,
    port: RomPort | None,
) -> Block:
    """`pending` is a rotation before this step whose factor -j is still to be applied."""
    is_scheduled = SCHEDULE_TAG in incoming.tags
    halve, parts = bit() if is_scheduled or step.halving_sizes else None, []
    if is_scheduled:
        parts.append(scheduled_halving(incoming, step.stage.depth, halve))
    elif step.halving_sizes:
        parts.append(_size_is_one_of(pipe.frame_mask, step.halving_sizes, halve))
    if step.kind is Kind.SHARED_MULTIPLIERS:
        position, (even, odd) = unsigned(len(pipe.frame_mask)), words(2, plan.product.twiddle_width)
        demand = TwiddleDemand(position, bit(), bit(), even, odd)
        parts.append(
            shared_multiplier_stage(
                pipe, incoming, outgoing, step.stage, plan.product, demand, halve, plan.deep
            )
        )
        if port is None:
            return parts, octant_twiddles(demand, step)
        supply = early_twiddles if plan.deep else prefetched_twiddles
        return parts, supply(pipe, demand, port, step, plan.twiddle_product)
    if step.kind is Kind.ACROSS_LANES:
        if step.rotation is None:
            return parts, near_lanes_stage(pipe, incoming, outgoing, step.stage, halve)
        return parts, far_lanes_stage(pipe, incoming, outgoing, step.stage, plan.product, halve, plan.deep)

    assert step.rotation is not None
    quarter_turn = bit() if pending else None
    if pending:
        parts.append(quarter_turn_select(incoming, quarter_turn, pending))
    paired = outgoing
    if step.rotation.order > 4:
        paired = outgoing.like(pipe)
        if step.kind is Kind.CONSTANT_BANK:
            rotate = deep_constant_bank if plan.deep else constant_bank
        else:
            rotate = _deep_rotator if plan.deep else rotator
        parts.append(rotate(pipe, paired, outgoing, step.rotation, plan.product))
    line = line_between_registers if plan.deep and step.stage.depth >= SHORTEST_FAR_LINE else delay_line
    return parts, feedback_stage(
        pipe, incoming, paired, step.stage, quarter_turn=quarter_turn, halve=halve, line=line
    )


@block
def _deep_rotator(
    pipe: Pipeline, incoming: Link, outgoing: Link, rotation: Rotation, plan: ProductPlan
) -> Block:
    """`rotator` at order 8, in two advances. The exponent n * k is odd if both n and k are."""
    turn, time_bit, bin_bit = bit(), rotation.lowest_bit, rotation.lowest_bit + rotation.bits - 1

    @always_comb
    def decide() -> None:
        turn.next = incoming.position[time_bit] and incoming.position[bin_bit]

    return decide, eighth_turn_stage(pipe, incoming, outgoing, turn, range(LANES), plan)


@block
def _gate_if_bypassed(pipe: Pipeline, clocked: Pipeline, step: Step) -> Block:
    in_use, place = bit(), step.stage.depth.bit_length() - 1

    @always_comb
    def decide() -> None:
        in_use.next = pipe.frame_mask[place]

    return decide, clock_gate(pipe, in_use, clocked)


@block
def _size_is_one_of(frame_mask: Sig, sizes: frozenset[int], match: Sig) -> Block:
    matches = tuple(bit() for _ in sizes)
    pairs = zip(sorted(sizes), matches, strict=True)
    return any_of(matches, match), [size_is(frame_mask, size, found) for size, found in pairs]


@block
def _fit(transposed: Link, fitted: Link, step: Step) -> Block:
    """Gives input words the width and the binary point that the step expects. They cannot saturate."""
    parts = [connect(transposed.overflow, fitted.overflow)]
    for word, result in zip(transposed.lanes, fitted.lanes, strict=True):
        parts.append(requantize_word(word, result, bit(), drop=step.entry_drop, rounding=step.stage.rounding))
    return parts
