"""The SDF pipeline in MyHDL."""

from collections.abc import Callable
from functools import partial

from myhdl import block

from fftforge.hdl.arithmetic.rounding import requantize_word
from fftforge.hdl.pipeline.ends import pipeline_ends, size_mask
from fftforge.hdl.pipeline.entry import entry, size_is
from fftforge.hdl.pipeline.holding import DEEPEST_HOLDING_STAGE, holding_stage
from fftforge.hdl.pipeline.link import Link, Pipeline
from fftforge.hdl.pipeline.plan import SdfPlan, Step
from fftforge.hdl.pipeline.rotator import Rotation, quarter_turn_select, resting_rotator, rotator
from fftforge.hdl.pipeline.schedule import SCHEDULE_TAG, scheduled_halving
from fftforge.hdl.pipeline.stage import feedback_stage
from fftforge.hdl.signals import Block, Context, bit, named, unsigned
from fftforge.hdl.spec import Spec
from fftforge.hdl.stream import Sink, Source
from fftforge.hdl.wiring import any_of

__all__ = ["sdf_pipeline"]


@block
def sdf_pipeline(ctx: Context, source: Source, sink: Sink, spec: Spec, plan: SdfPlan) -> Block:
    pipe = Pipeline.inside(ctx, spec.size, varies=len(spec.sizes) > 1)
    tags = {name: len(port) for name, port in source.mode.items() if name != "log2_size"}
    first = Link.of(pipe, spec.streams, spec.data_width, tags)
    link, pending, ahead = first, None, None
    parts = []
    for index, step in enumerate(plan.steps):
        if 2 * step.stage.depth in spec.sizes:
            before, link = link, first.like(pipe, step.stage.in_width)
            if not pipe.varies:
                link = first.with_new_data(step.stage.in_width)
                parts.append(named("entry", _fit(first, link, step)))
            else:
                previous, size, fit = (
                    before if index else None,
                    2 * step.stage.depth,
                    partial(_fit, step=step),
                )
                parts.append(named(f"entry{index}", entry(pipe, first, previous, link, size, fit)))
        rotation, depth = step.rotation, step.stage.depth
        before, link = link, link.like(pipe, step.stage.out_width)
        if _holds(depth, spec.optimize):
            stage = partial(holding_stage, ahead=ahead)
        else:
            stage = partial(feedback_stage, registered=_has_register(rotation, spec.optimize))
        parts.append(named(f"stage{index}", _stage(pipe, before, link, step, pending, stage)))
        pending = rotation if rotation and not rotation.is_general else None
        if rotation and rotation.order > 4:
            # A holding stage has registers of its own at its input.
            before, registered = link, not _holds(depth // 2, spec.optimize)
            if _has_register(rotation, spec.optimize):
                link = link.like(pipe) if registered else link.with_new_data()
                rotate = partial(rotator, registered=registered)
            else:
                # The last rotation turns no even beat, so those can go round it.
                link, ahead = link.like(pipe), before if depth == 2 else None
                rotate = partial(resting_rotator, registered=registered, odd_beats_only=ahead is not None)
            parts.append(named(f"rotator{index}", rotate(pipe, before, link, rotation, plan.product)))
    requested_mask = unsigned(spec.log2_size) if pipe.varies else None
    if pipe.varies:
        parts.append(size_mask(source.mode["log2_size"], requested_mask, spec))
    return parts, named("ends", pipeline_ends(ctx, pipe, source, first, link, sink, requested_mask))


def _holds(depth: int, optimize: str) -> bool:
    return optimize == "energy" and depth <= DEEPEST_HOLDING_STAGE


def _has_register(rotation: Rotation | None, optimize: str) -> bool:
    """Whether the stage before `rotation` ends in one. A `resting_rotator` brings its own."""
    if rotation is None or rotation.order == 4:
        return optimize == "speed"
    # Resting pays where the factor changes from beat to beat.
    return optimize != "energy" or rotation.lowest_bit > 0


@block
def _stage(
    pipe: Pipeline,
    incoming: Link,
    outgoing: Link,
    step: Step,
    pending: Rotation | None,
    stage: Callable[..., Block],
) -> Block:
    """`pending` is a rotation before this stage whose factor -j is still to be applied."""
    quarter_turn = bit() if pending else None
    is_scheduled = SCHEDULE_TAG in incoming.tags
    halve = bit() if is_scheduled or step.halving_sizes else None
    parts = [stage(pipe, incoming, outgoing, step.stage, quarter_turn=quarter_turn, halve=halve)]
    if pending:
        parts.append(quarter_turn_select(incoming, quarter_turn, pending))
    if is_scheduled:
        parts.append(scheduled_halving(incoming, step.stage.depth, halve))
    elif step.halving_sizes:
        matches = tuple(bit() for _ in step.halving_sizes)
        for size, match in zip(sorted(step.halving_sizes), matches, strict=True):
            parts.append(size_is(pipe.frame_mask, size, match))
        parts.append(any_of(matches, halve))
    return parts


@block
def _fit(first: Link, fitted: Link, step: Step) -> Block:
    """Brings input words to the stage's word length."""
    flags = tuple(bit() for _ in first.lanes)
    parts = [any_of(flags, fitted.overflow)]
    for word, result, flag in zip(first.lanes, fitted.lanes, flags, strict=True):
        parts.append(requantize_word(word, result, flag, drop=step.entry_drop, rounding=step.stage.rounding))
    return parts
