"""The SDF pipeline in MyHDL."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from myhdl import Constant, block

from fftforge.hdl.pace import MULTIPLEXER_NS
from fftforge.hdl.pipeline.across import lane_stage
from fftforge.hdl.pipeline.ends import pipeline_ends, size_mask
from fftforge.hdl.pipeline.entry import entry
from fftforge.hdl.pipeline.holding import DEEPEST_HOLDING_STAGE, holding_stage
from fftforge.hdl.pipeline.link import Link, Pipeline
from fftforge.hdl.pipeline.plan import SdfPlan, Step
from fftforge.hdl.pipeline.rotator import Rotation, resting_rotator, rotator
from fftforge.hdl.pipeline.schedule import halving, new_halve
from fftforge.hdl.pipeline.stage import feedback_stage
from fftforge.hdl.signals import Block, Context, Sig, bit, named, unsigned
from fftforge.hdl.spec import Spec
from fftforge.hdl.stream import Sink, Source
from fftforge.hdl.wiring import bit_of

__all__ = ["sdf_pipeline"]


@block
def sdf_pipeline(ctx: Context, source: Source, sink: Sink, spec: Spec, plan: SdfPlan) -> Block:
    """With `parallel` lanes, each has a share of the long lines, and the last stages pair the lanes."""
    parallel, style = spec.parallel, _style(spec, plan)
    pipe = Pipeline.inside(ctx, spec.size // parallel, varies=len(spec.sizes) > 1)
    tags = {name: len(port) for name, port in source.mode.items() if name != "log2_size"}
    first = Link.of(pipe, len(source.lanes), spec.data_width, tags)
    link, pending, ahead = first, None, None
    parts = []
    for index, step in enumerate(plan.steps):
        rotation, depth = step.rotation, step.stage.depth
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
            stage = partial(feedback_stage, registered=has_register)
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
    requested_mask = unsigned(len(pipe.frame_mask)) if pipe.varies else None
    if pipe.varies:
        parts.append(size_mask(source.mode["log2_size"], requested_mask, spec))
    return parts, named("ends", pipeline_ends(ctx, pipe, source, first, link, sink, requested_mask))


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
    lengths, depth = [size // parallel for size in step.halving_sizes], step.stage.depth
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
