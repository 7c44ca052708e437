"""The R2MDC pipeline in MyHDL."""

from dataclasses import replace

from myhdl import always_comb, block

from fftforge.hdl.architectures.mdc.stage import commutator_stage, lower_rotator
from fftforge.hdl.arithmetic.rounding import requantize_word
from fftforge.hdl.pipeline.ends import pipeline_ends, size_mask
from fftforge.hdl.pipeline.link import Link, Pipeline, select_link
from fftforge.hdl.pipeline.plan import SdfPlan, Step
from fftforge.hdl.signals import Block, Context, Sig, Word, bit, constant, named, unsigned
from fftforge.hdl.spec import Spec
from fftforge.hdl.stream import Sink, Source
from fftforge.hdl.wiring import any_of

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
        block_size, width = 2 * step.stage.depth, step.stage.in_width
        if block_size in spec.sizes:
            previous, link = link, link.like(pipe, width) if index else link.with_new_data(width)
            if index:
                parts.append(named(f"entry{index}", _later_entry(pipe, first, previous, link, step)))
            elif pipe.varies:
                link = replace(link, valid=bit())
                parts.append(named("entry0", _entry(pipe, first, link, bit(), step)))
            else:
                parts.append(named("entry", _fit(first, link, step)))
        halve = bit() if step.halving_sizes else None
        if step.halving_sizes:
            parts.append(_size_is_among(pipe.frame_mask, step.halving_sizes, halve))
        before, link = link, Link.of(pipe, 2 * spec.streams, step.stage.out_width, tags)
        stage = commutator_stage(pairs, before, link, step.stage, turns=block_size <= 4, halve=halve)
        parts.append(named(f"stage{index}", stage))
        if block_size >= 8:
            lanes = [Word.of(link.width) if lane % 2 else word for lane, word in enumerate(link.lanes)]
            before, link = link, replace(link, lanes=lanes, overflow=bit())
            parts.append(
                named(f"rotator{index}", lower_rotator(pipe, before, link, block_size, plan.product))
            )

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


@block
def _size_is_among(frame_mask: Sig, sizes: frozenset[int], match: Sig) -> Block:
    bits = len(frame_mask)
    # A size shows as the bit in which its mask differs from the mask of half that size.
    wanted = sum(sizes) // 2

    @always_comb
    def compare() -> None:
        match.next = (frame_mask[bits:] ^ frame_mask[bits:1]) & wanted != 0

    return compare


@block
def _fit(first: Link, fitted: Link, step: Step) -> Block:
    flags = tuple(bit() for _ in first.lanes)
    return any_of(flags, fitted.overflow), [
        requantize_word(word, result, flag, drop=step.entry_drop, rounding=step.stage.rounding)
        for word, result, flag in zip(first.lanes, fitted.lanes, flags, strict=True)
    ]


@block
def _entry(pipe: Pipeline, first: Link, direct: Link, starts_here: Sig, step: Step) -> Block:
    """The input at the stage's word length, valid only at the stage's own size."""

    @always_comb
    def admit() -> None:
        direct.valid.next = first.valid and starts_here

    own_size = frozenset([2 * step.stage.depth])
    return admit, _size_is_among(pipe.frame_mask, own_size, starts_here), _fit(first, direct, step)


@block
def _later_entry(pipe: Pipeline, first: Link, previous: Link, link: Link, step: Step) -> Block:
    """Puts the input on the upper path, in place of the stage before."""
    direct, starts_here = replace(first.with_new_data(link.width), valid=bit()), bit()
    lanes = [word for pair in zip(direct.lanes, previous.lanes[1::2], strict=True) for word in pair]
    return (
        _entry(pipe, first, direct, starts_here, step),
        select_link(starts_here, previous, replace(direct, lanes=lanes), link),
    )
