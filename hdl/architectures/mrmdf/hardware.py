"""The MRMDF pipeline in MyHDL: the chain of modules, their bypasses and their clock gates."""

from dataclasses import replace

from myhdl import Constant, always_comb, block

from fftforge.hdl.architectures.mrmdf.constant_bank import constant_bank
from fftforge.hdl.architectures.mrmdf.early_twiddles import early_octant_twiddles, early_twiddles
from fftforge.hdl.architectures.mrmdf.plan import LANES, Kind, MrmdfPlan, Step
from fftforge.hdl.architectures.mrmdf.radix2 import shared_multiplier_stage
from fftforge.hdl.architectures.mrmdf.transpose import transpose, transpose_back
from fftforge.hdl.architectures.mrmdf.twiddles import (
    RomPort,
    TwiddleDemand,
    octant_twiddles,
    prefetched_twiddles,
    rom_ports,
    shared_rom,
)
from fftforge.hdl.arithmetic.constant import eighth_turn
from fftforge.hdl.arithmetic.multiplier import ProductPlan
from fftforge.hdl.arithmetic.twiddle import rom
from fftforge.hdl.pace import SELECT_NS
from fftforge.hdl.pipeline.across import lane_stage
from fftforge.hdl.pipeline.ends import pipeline_ends, size_mask
from fftforge.hdl.pipeline.entry import entry
from fftforge.hdl.pipeline.link import Link, Pipeline, link_register, staged
from fftforge.hdl.pipeline.rotator import Rotation, rotator
from fftforge.hdl.pipeline.schedule import halving, new_halve
from fftforge.hdl.pipeline.stage import feedback_stage
from fftforge.hdl.signals import Block, Context, Word, bit, constant, named, unsigned, words
from fftforge.hdl.spec import Spec
from fftforge.hdl.stream import Sink, Source
from fftforge.hdl.tech.cells import clock_gate, gated
from fftforge.hdl.wiring import bit_of, word_or_zero

__all__ = ["mrmdf_pipeline"]

# From the counter, through the ROM, to the recoded twiddle. The shared ROM's also pass a rotator.
_SHARED_TWIDDLE_NS, _OCTANT_TWIDDLE_NS = 17.0, 10.5
_TRANSPOSE_NS = 3 * SELECT_NS


@block
def mrmdf_pipeline(ctx: Context, source: Source, sink: Sink, spec: Spec, plan: MrmdfPlan) -> Block:
    pipe = Pipeline.inside(ctx, spec.size, varies=len(spec.sizes) > 1)
    # The size is the pipeline's own; every other mode input enters as a tag, and `streams` ends at M1.
    tags = {name: len(port) for name, port in source.mode.items() if name != "log2_size"}
    first = Link.of(pipe, spec.streams, spec.data_width, tags)
    transposed = Link.of(
        pipe, LANES, spec.data_width, {name: tags[name] for name in tags if name != "streams"}
    )
    parts = [named("m1", _first_module(pipe, first, transposed))]
    if not pipe.pace.fits(_TRANSPOSE_NS + plan.steps[0].stage.butterfly_ns + SELECT_NS * pipe.varies):
        parts.append(named("m1", link_register(pipe, transposed, transposed := transposed.like(pipe))))

    readers = [step for step in plan.steps if step.kind is Kind.SHARED_MULTIPLIERS]
    ports = {}
    if readers and spec.options["twiddle_rom"] == "shared":
        ports = rom_ports(readers, spec.twiddle_width)
        parts.append(
            named("rom", shared_rom(pipe, tuple(ports.values()), not pipe.pace.fits(_SHARED_TWIDDLE_NS)))
        )

    link, pending = None, None
    for step in plan.steps:
        if step.block_size in spec.sizes:
            before, link = link, transposed.like(pipe, step.stage.in_width)
            drop, ns = step.entry_drop, step.stage.butterfly_ns
            feed = entry(pipe, transposed, before, link, step.block_size, drop, spec.rounding, then_ns=ns)
            parts.append(named(f"{step.name}_entry", feed))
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
    return parts, named("ends", pipeline_ends(ctx, pipe, source, first, link, sink, requested_mask))


@block
def _first_module(pipe: Pipeline, first: Link, transposed: Link) -> Block:
    """Idle streams become zeros, which cannot overflow. A count that the core lacks means all its streams."""
    streams, zero = len(first.lanes), constant(0, first.width)
    lanes = (first.lanes[0], *words(streams - 1, first.width), *[Word(zero, zero)] * (LANES - streams))
    parts = [transpose(pipe, replace(first, lanes=lanes), transposed)]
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
    halve, rotation = new_halve(incoming, step.halving_sizes), step.rotation
    parts = [halving(pipe, incoming, step.stage.depth, step.halving_sizes, halve)]
    if step.kind is Kind.SHARED_MULTIPLIERS:
        position, (even, odd) = unsigned(len(pipe.frame_mask)), words(2, plan.product.twiddle_width)
        demand = TwiddleDemand(position, bit(), bit(), even, odd)
        parts.append(
            shared_multiplier_stage(pipe, incoming, outgoing, step.stage, plan.product, demand, halve)
        )
        if port is None and pipe.pace.fits(_OCTANT_TWIDDLE_NS):
            return parts, octant_twiddles(demand, step)
        if port is None:
            return parts, early_octant_twiddles(pipe, demand, step)
        supply = prefetched_twiddles if pipe.pace.fits(_SHARED_TWIDDLE_NS) else early_twiddles
        return parts, supply(pipe, demand, port, step, plan.twiddle_product)
    if rotation is None:
        turns = (None, None, None, Constant(True))
        return parts, lane_stage(pipe, incoming, outgoing, step.stage, quarter_turns=turns, halve=halve)

    quarter_turn, paired = bit() if pending else None, outgoing.like(pipe) if rotation.order > 4 else outgoing
    if pending:
        parts.append(bit_of(incoming.position, pending.quarter_turn_bit, quarter_turn))
    if step.kind is Kind.ACROSS_LANES:
        return (
            parts,
            lane_stage(pipe, incoming, paired, step.stage, quarter_turns=[quarter_turn] * LANES, halve=halve),
            _turn_odd_lanes(pipe, paired, outgoing, plan.product),
        )
    if rotation.order > 4:
        rotate = constant_bank if step.kind is Kind.CONSTANT_BANK else rotator
        parts.append(rotate(pipe, paired, outgoing, rotation, plan.product))
    return parts, feedback_stage(pipe, incoming, paired, step.stage, quarter_turn=quarter_turn, halve=halve)


@block
def _turn_odd_lanes(pipe: Pipeline, incoming: Link, outgoing: Link, plan: ProductPlan) -> Block:
    timeline, turn, lanes, flags = incoming.timeline(pipe), bit(), list(incoming.lanes), (bit(), bit())
    lanes[1::2] = words(2, incoming.width)
    odd = zip(incoming.lanes[1::2], lanes[1::2], flags, strict=True)
    return (
        bit_of(incoming.position, 2, turn),
        [eighth_turn(turn, *lane, plan, timeline) for lane in odd],
        staged(pipe, timeline, incoming, lanes, flags, outgoing),
    )


@block
def _gate_if_bypassed(pipe: Pipeline, clocked: Pipeline, step: Step) -> Block:
    in_use, place = bit(), step.stage.depth.bit_length() - 1

    @always_comb
    def decide() -> None:
        in_use.next = pipe.frame_mask[place]

    return decide, clock_gate(pipe, in_use, clocked)
