"""The SDF pipeline in MyHDL."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from myhdl import Constant, always_comb, block

from fftforge.hdl.memory.delay import delay_line
from fftforge.hdl.pace import MULTIPLEXER_NS
from fftforge.hdl.pipeline.across import lane_stage
from fftforge.hdl.pipeline.ends import pipeline_ends, size_mask
from fftforge.hdl.pipeline.entry import entry
from fftforge.hdl.pipeline.holding import DEEPEST_HOLDING_STAGE, holding_stage
from fftforge.hdl.pipeline.link import Link, Pipeline, select_link
from fftforge.hdl.pipeline.plan import SdfPlan, Step
from fftforge.hdl.pipeline.rotator import Rotation, resting_rotator, rotator
from fftforge.hdl.pipeline.schedule import halving, new_halve
from fftforge.hdl.pipeline.stage import feedback_stage
from fftforge.hdl.pipeline.thirds import Loan, thirds_stage
from fftforge.hdl.signals import Block, Context, Sig, Word, bit, constant, named, unsigned
from fftforge.hdl.spec import Spec
from fftforge.hdl.stream import Sink, Source
from fftforge.hdl.wiring import bit_of, select

__all__ = ["sdf_pipeline"]

_SIZE_PORTS = ("log2_size", "three_quarters")


@block
def sdf_pipeline(ctx: Context, source: Source, sink: Sink, spec: Spec, plan: SdfPlan) -> Block:
    """With `parallel` lanes, each has a share of the long lines, and the last stages pair the lanes."""
    parallel, style = spec.parallel, _style(spec, plan)
    pipe = Pipeline.inside(ctx, (spec.size & -spec.size) // parallel, varies=len(spec.sizes) > 1)
    if plan.thirds:
        pipe = replace(pipe, thirds=bit() if pipe.varies else Constant(True))
    tags = {name: len(port) for name, port in source.mode.items() if name not in _SIZE_PORTS}
    first = Link.of(pipe, len(source.lanes), spec.data_width, tags)
    link, pending, ahead, thirds, loan = first, None, None, None, None
    parts = []
    if plan.thirds:
        if pipe.varies:
            bits = 2 * len(first.lanes) * plan.steps[0].stage.line_width
            loan = Loan(bit(), unsigned(bits), unsigned(bits))
        thirds = first.like(pipe, plan.thirds.stage.out_width)
        parts.append(_split_in_three(pipe, first, thirds, plan.thirds, plan, loan))
        # With its parts exchanged before and after, the pipeline twists by 1/3 and not by -1/3.
        link = thirds = replace(thirds, lanes=[Word(word.im, word.re) for word in thirds.lanes])
    for index, step in enumerate(plan.steps):
        rotation, depth = step.rotation, step.stage.depth
        if thirds and loan and 6 * depth == spec.thirds_size:
            parts.append(
                named(f"entry{index}", select_link(pipe.thirds, link, thirds, link := link.like(pipe)))
            )
        if 2 * depth in spec.sizes:
            before, link = link if index else None, first.like(pipe, step.stage.in_width)
            beats, ns = 2 * depth // parallel, step.stage.butterfly_ns
            feed = entry(pipe, first, before, link, beats, step.entry_drop, spec.rounding, then_ns=ns)
            parts.append(named(f"entry{index}" if pipe.varies else "entry", feed))
        before, link = link, link.like(pipe, step.stage.out_width)
        has_register = _has_register(rotation, style) or (depth == 1 and not _reaches_port(spec, plan))
        if _holds(depth, style):
            stage = partial(holding_stage, ahead=ahead)
        else:
            line = loan.line if loan and not index else delay_line
            stage = partial(feedback_stage, line=line, registered=has_register)
        parts.append(named(f"stage{index}", _stage(pipe, before, link, step, pending, stage, parallel)))
        pending = rotation if rotation and not rotation.is_general else None
        if rotation and rotation.order > 4:
            # A holding stage has registers of its own at its input.
            before, registered = link, not _holds(depth // 2, style)
            if has_register:
                link = link.like(pipe) if registered else link.with_new_data()
                rotate = partial(rotator, registered=registered, parallel=parallel)
            else:
                # The last rotation turns no even beat, so those can go round it.
                link, ahead = link.like(pipe), before if depth == 2 else None
                rotate = partial(resting_rotator, registered=registered, odd_beats_only=ahead is not None)
            parts.append(named(f"rotator{index}", rotate(pipe, before, link, rotation, plan.product)))
    if plan.thirds:
        swaps = pipe.thirds
        if "inverse" in link.tags:
            parts.append(_swaps_back(pipe.thirds, link.tags["inverse"], swaps := bit()))
        link = replace(link, tags={"inverse": swaps})
    requested_mask, setting = unsigned(len(pipe.frame_mask)) if pipe.varies else None, None
    if pipe.varies:
        parts.append(_requested_mask(source, requested_mask, spec))
    if loan:
        setting = source.mode["three_quarters"], pipe.thirds
    return parts, named("ends", pipeline_ends(ctx, pipe, source, first, link, sink, requested_mask, setting))


@block
def _split_in_three(
    pipe: Pipeline, first: Link, thirds: Link, step: Step, plan: SdfPlan, loan: Loan | None
) -> Block:
    stage, link = step.stage, first.like(pipe, step.stage.in_width)
    ns = stage.butterfly_ns
    feed = entry(
        pipe, first, None, link, stage.depth, step.entry_drop, stage.rounding, then_ns=ns, in_thirds=True
    )
    return named("radix3_entry", feed), named(
        "radix3", thirds_stage(pipe, link, thirds, stage, plan.product, loan)
    )


@block
def _swaps_back(thirds: Sig, inverse: Sig, swaps: Sig) -> Block:
    @always_comb
    def decide() -> None:
        swaps.next = thirds != inverse

    return decide


@block
def _requested_mask(source: Source, mask: Sig, spec: Spec) -> Block:
    if not spec.thirds_size:
        return size_mask(source.mode["log2_size"], mask, spec)
    whole, parts = constant(spec.size - 1, len(mask)), []
    if "log2_size" in source.mode:
        parts.append(size_mask(source.mode["log2_size"], whole := unsigned(len(mask)), spec))
    return parts, select(source.mode["three_quarters"], whole, constant(spec.size // 4 - 1, len(mask)), mask)


def _style(spec: Spec, plan: SdfPlan) -> str:
    """Which `optimize` places the registers. Those that leave some out need time for two stages in a row."""
    pace, butterfly = spec.pace, max(step.stage.butterfly_ns for step in plan.steps)
    fits = pace.fits(2 * butterfly)
    if spec.optimize == "energy":
        product = plan.product.multiplier_ns(max(step.stage.out_width for step in plan.steps))
        fits &= (
            spec.parallel == 1 and pace.fits(product + 2 * MULTIPLEXER_NS) and pace.fits_at_port(butterfly)
        )
    return spec.optimize if fits else "speed"


def _reaches_port(spec: Spec, plan: SdfPlan) -> bool:
    """Whether the last two stages have time to drive the output without a register."""
    return spec.pace.fits_at_port(sum(step.stage.butterfly_ns for step in plan.steps[-2:]))


def _holds(depth: int, style: str) -> bool:
    return style == "energy" and depth <= DEEPEST_HOLDING_STAGE


def _has_register(rotation: Rotation | None, style: str) -> bool:
    """Whether the stage before `rotation` ends in one. A `resting_rotator` brings its own."""
    if rotation is None or rotation.order == 4:
        return style == "speed"
    # Resting pays where the factor changes from beat to beat.
    return style != "energy" or rotation.lowest_bit > 0


@block
def _stage(
    pipe: Pipeline,
    incoming: Link,
    outgoing: Link,
    step: Step,
    pending: Rotation | None,
    stage: Callable[..., Block],
    parallel: int,
) -> Block:
    """`pending` is a rotation before this stage whose factor -j is still to be applied."""
    lengths, depth = {(size & -size) // parallel for size in step.halving_sizes}, step.stage.depth
    halve, quarter_turn = new_halve(incoming, lengths), None
    parts = [halving(pipe, incoming, depth, lengths, halve)]
    turning_samples = 1 << pending.quarter_turn_bit if pending else 0
    if turning_samples >= parallel:
        quarter_turn = bit()
        parts.append(bit_of(incoming.position, (turning_samples // parallel).bit_length() - 1, quarter_turn))
    if depth >= parallel:
        plan = replace(step.stage, depth=depth // parallel)
        return parts, stage(pipe, incoming, outgoing, plan, quarter_turn=quarter_turn, halve=halve)
    turns: list[Sig | None] = [
        Constant(True) if lane & turning_samples else quarter_turn for lane in range(parallel)
    ]
    return parts, lane_stage(pipe, incoming, outgoing, step.stage, quarter_turns=turns, halve=halve)
