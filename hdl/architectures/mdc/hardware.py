"""The R2MDC pipeline in MyHDL."""

from dataclasses import replace

from myhdl import always_comb, block

from fftforge.hdl.architectures.mdc.stage import commutator_stage, lower_rotator
from fftforge.hdl.pace import SELECT_NS
from fftforge.hdl.pipeline.ends import pipeline_ends, size_mask
from fftforge.hdl.pipeline.entry import entry
from fftforge.hdl.pipeline.link import Link, Pipeline
from fftforge.hdl.pipeline.plan import SdfPlan
from fftforge.hdl.pipeline.schedule import halving, new_halve
from fftforge.hdl.signals import Block, Context, Sig, Word, bit, constant, named, unsigned
from fftforge.hdl.spec import Spec
from fftforge.hdl.stream import Sink, Source

__all__ = ["mdc_pipeline"]


@block
def mdc_pipeline(ctx: Context, source: Source, sink: Sink, spec: Spec, plan: SdfPlan) -> Block:
    """A smaller transform enters at a later stage, whose upper delay line then holds its first half."""
    pipe = Pipeline.inside(ctx, spec.size, varies=len(spec.sizes) > 1)
    tags = {"inverse": 1} if spec.inverse else {}
    first = Link.of(pipe, spec.streams, spec.data_width, tags)
    # After the first stage a beat is a pair of words, so frames are half as long.
    pair_mask = unsigned(spec.log2_size) if pipe.varies else constant(spec.size // 2 - 1, spec.log2_size)
    pairs = replace(pipe, frame_mask=pair_mask)
    parts, requested_mask = [], None
    if pipe.varies:
        requested_mask = unsigned(spec.log2_size)
        parts.append(size_mask(source.mode["log2_size"], requested_mask, spec))
        parts.append(_halved(pipe.frame_mask, pair_mask))

    link = first
    for index, step in enumerate(plan.steps):
        block_size, stage_ns = 2 * step.stage.depth, step.stage.butterfly_ns + SELECT_NS
        if block_size in spec.sizes:
            previous, link = link if index else None, link.like(pipe, step.stage.in_width)
            feed = entry(
                pipe, first, previous, link, block_size, step.entry_drop, spec.rounding, then_ns=stage_ns
            )
            parts.append(named(f"entry{index}" if pipe.varies else "entry", feed))
        halve = new_halve(link, step.halving_sizes)
        parts.append(halving(pipe, link, step.stage.depth, step.halving_sizes, halve))
        before, link = link, Link.of(pipe, 2 * spec.streams, step.stage.out_width, tags)
        stage = commutator_stage(pairs, before, link, step.stage, turns=block_size <= 4, halve=halve)
        parts.append(named(f"stage{index}", stage))
        if block_size >= 8:
            lanes = [Word.of(link.width) if lane % 2 else word for lane, word in enumerate(link.lanes)]
            ns = plan.product.multiplier_ns(link.width) + SELECT_NS * pipe.varies + stage_ns
            registered = not pipe.pace.fits(ns)
            before, link = link, link.like(pipe) if registered else replace(link, lanes=lanes, overflow=bit())
            rotate = lower_rotator(pairs, before, link, block_size, plan.product, registered=registered)
            parts.append(named(f"rotator{index}", rotate))

    last = replace(link, position=unsigned(spec.log2_size))
    return (
        parts,
        _later_word(link.position, last.position),
        named("ends", pipeline_ends(ctx, pipe, source, first, last, sink, requested_mask)),
    )


@block
def _halved(mask: Sig, result: Sig) -> Block:
    @always_comb
    def halve() -> None:
        result.next = mask >> 1

    return halve


@block
def _later_word(pair: Sig, position: Sig) -> Block:
    @always_comb
    def locate() -> None:
        position.next = (pair << 1) | 1

    return locate
